using System.Collections.Concurrent;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Connections.Features;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Sep2.Tls;

namespace Sep2.Stations;

/// <summary>One station's masters: who they are, how many, and their coming and going.</summary>
internal sealed class Station
{
    public const int MaxMasters = 64;

    private readonly ConcurrentDictionary<ConnectionContext, string> _masters = new();
    private readonly Plant _plant;
    private readonly IStationProtocol _protocol;
    private readonly ILogger _log;

    public Station(StationOptions options, IServiceProvider services)
    {
        (_plant, _log) = (new(options, services), services.GetRequiredService<ILogger<Station>>());
        _protocol = options.Serve(_plant, services);
    }

    public StationOptions Options => _plant.Options;

    public StationStatus Status =>
        new(
            Options.Name,
            _protocol.Name,
            Options.Group,
            Options.ReadOnly,
            [.. _masters.Values.Order(StringComparer.Ordinal)],
            _protocol.Points
        )
        {
            WriteIcd = _protocol.WriteIcd,
        };

    public async Task RunAsync(CancellationToken stop)
    {
        using (_protocol as IDisposable)
        {
            await _protocol.RunAsync(stop);
        }
    }

    public async Task ServeAsync(ConnectionContext connection)
    {
        var certificate = connection.Features.Get<ITlsPeerFeature>()?.Certificate;
        var proof = certificate is null ? "" : $" {certificate} {certificate.Fingerprint}";
        var (master, identity) = (
            $"master:{connection.RemoteEndPoint}{proof}",
            $"master:{(connection.RemoteEndPoint as System.Net.IPEndPoint)?.Address}{proof}"
        );
        _masters[connection] = master;
        try
        {
            if (_masters.Count > MaxMasters)
            {
                _log.MasterLeft(Options.Name, master, $"{MaxMasters} masters are connected already.");
                return;
            }

            _log.MasterCame(Options.Name, master);
            await _plant.AuditAsync(master, "station.connected", $"station {Options.Name}");
            var reason = await _protocol.ServeAsync(
                connection.Transport,
                new(master, identity),
                connection.Features.Get<IConnectionLifetimeNotificationFeature>()?.ConnectionClosedRequested ?? default
            );
            _log.MasterLeft(Options.Name, master, reason);
            await _plant.AuditAsync(master, "station.disconnected", $"station {Options.Name}: {reason}");
        }
        finally
        {
            _masters.TryRemove(connection, out _);
        }
    }
}

internal sealed class StationDirectory(IEnumerable<StationOptions> options, IServiceProvider services)
    : BackgroundService,
        IStationDirectory
{
    private readonly List<Station> _stations =
    [
        .. options
            .OrderBy(station => station.Name, StringComparer.Ordinal)
            .Select(station => new Station(station, services)),
    ];

    public IEnumerable<StationStatus> All => _stations.Select(station => station.Status);

    public Station this[string name] => _stations.Single(station => station.Options.Name == name);

    protected override Task ExecuteAsync(CancellationToken stoppingToken) =>
        Task.WhenAll(_stations.Select(station => station.RunAsync(stoppingToken)));
}
