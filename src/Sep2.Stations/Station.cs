using System.Collections.Concurrent;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Connections.Features;
using Microsoft.Extensions.Logging;
using Sep2.Tls;

namespace Sep2.Stations;

/// <summary>One station's masters: who they are, how many, and their coming and going.</summary>
internal sealed class Station
{
    public const int MaxMasters = 64;

    private readonly ConcurrentDictionary<ConnectionContext, string> _masters = new();
    private readonly OrderPort _port;
    private readonly IStationProtocol _protocol;
    private readonly ILogger _log;

    public Station(StationOptions options, OrderPorts ports, TimeProvider clock, ILoggerFactory logs)
    {
        Options = options;
        _port = ports.Open(options);
        _protocol = options.Serve(_port, clock, logs);
        _log = logs.CreateLogger<Station>();
    }

    public StationOptions Options { get; }

    public bool HasMasters => !_masters.IsEmpty;

    /// <summary>At any time since the server's start.</summary>
    public bool HasHadMasters { get; private set; }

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
        var master = $"master:{connection.RemoteEndPoint}{proof}";
        var address = (connection.RemoteEndPoint as System.Net.IPEndPoint)?.Address;
        var identity = $"master:{address}{proof}";
        _masters[connection] = master;
        HasHadMasters = true;
        try
        {
            if (_masters.Count > MaxMasters)
            {
                _log.MasterLeft(Options.Name, master, $"{MaxMasters} masters are connected already.");
                return;
            }

            _log.MasterCame(Options.Name, master);
            await _port.AuditAsync(master, "station.connected", $"station {Options.Name}");
            var reason = await _protocol.ServeAsync(
                connection.Transport,
                new(master, identity) { Address = address },
                connection.Features.Get<IConnectionLifetimeNotificationFeature>()?.ConnectionClosedRequested ?? default
            );
            _log.MasterLeft(Options.Name, master, reason);
            await _port.AuditAsync(master, "station.disconnected", $"station {Options.Name}: {reason}");
        }
        finally
        {
            _masters.TryRemove(connection, out _);
        }
    }
}
