using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Sep2.Stations;

internal sealed class StationDirectory(
    IEnumerable<StationOptions> options,
    OrderPorts ports,
    TimeProvider clock,
    ILoggerFactory logs
) : BackgroundService, IStationDirectory
{
    private readonly List<Station> _stations =
    [
        .. options
            .OrderBy(station => station.Name, StringComparer.Ordinal)
            .Select(station => new Station(station, ports, clock, logs)),
    ];

    public IEnumerable<StationStatus> All => _stations.Select(station => station.Status);

    public IReadOnlyList<Station> Running => _stations;

    public Station this[string name] => _stations.Single(station => station.Options.Name == name);

    protected override Task ExecuteAsync(CancellationToken stoppingToken) =>
        Task.WhenAll(_stations.Select(station => station.RunAsync(stoppingToken)));
}
