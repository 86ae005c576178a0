using System.IO.Pipelines;
using Microsoft.Extensions.Logging;
using Sep2.Dnp3;

namespace Sep2.Stations;

/// <summary>A group as an outstation. The plant's changes become events from the server's start, also while no master is connected.</summary>
internal sealed class Dnp3Station : IStationProtocol
{
    private const int RestPerWork = 4;

    private static readonly TimeSpan MaxRest = TimeSpan.FromSeconds(1);

    private readonly OrderPort _port;
    private readonly Dnp3StationOptions _options;
    private readonly ILogger _log;
    private readonly Dictionary<(PointType, ushort), Dnp3Point> _outputs;
    private readonly Outstation _outstation;
    private readonly Dnp3Monitor _monitor;

    public Dnp3Station(OrderPort port, Dnp3StationOptions options, TimeProvider clock, ILogger log)
    {
        _port = port;
        _options = options;
        _log = log;
        _outputs = options.Points.Where(point => point.IsOutput).ToDictionary(point => point.Address);
        _outstation = new(
            [.. options.Points.Select(point => point.Definition)],
            options.Outstation with
            {
                OnOverflow = master => log.EventsOverflowed(options.Name, master, options.Outstation.EventLimit),
            },
            clock
        );
        _monitor = new(port.Plant, options, _outstation, clock, log);
    }

    public string Name => "dnp3";

    public IReadOnlyList<PointRow> Points =>
        field ??= [
            .. _options
                .Points.OrderBy(point => point.Address)
                .Select(point => point.ToRow(_options.Outstation.Link.Outstation)),
        ];

    public async Task RunAsync(CancellationToken stop)
    {
        foreach (var note in _options.Notes)
        {
            _log.PointMapNoted(_options.Name, note);
        }

        using var watch = _port.Plant.Watch();
        do
        {
            var began = TimeProvider.System.GetTimestamp();
            await _monitor.RefreshAsync();

            // With thousands of points, the members' readings would otherwise keep one core busy.
            var rest = TimeProvider.System.GetElapsedTime(began) * RestPerWork;
            await Task.Delay(rest < MaxRest ? rest : MaxRest, TimeProvider.System, stop);
        } while (await watch.WaitAsync(stop));
    }

    public async Task<string> ServeAsync(IDuplexPipe pipe, Master master, CancellationToken stop)
    {
        var closed = await _outstation.ServeAsync(
            pipe,
            _options.RedundancyGroupOf(master) is { } group ? $"redundancy group {group}" : master.Identity,
            new Dnp3Handler(_port, _outputs, _monitor, _options.Name, master.Name, _log),
            cause => _log.OctetsDropped(_options.Name, master.Name, cause),
            stop
        );
        return closed.Message;
    }
}
