using System.IO.Pipelines;
using Microsoft.Extensions.Logging;
using Sep2.Iec104;

namespace Sep2.Stations;

/// <summary>A group as a controlled station.</summary>
internal sealed class Iec104Station(OrderPort port, Iec104StationOptions options, TimeProvider clock, ILogger log)
    : IStationProtocol
{
    private readonly List<Iec104Point> _points =
    [
        .. options.Points.UnionBy(Iec104Point.Defaults, point => point.Address).OrderBy(point => point.Address.Value),
    ];

    private List<RedundantMasters>? _groups;

    public string Name => "iec104";

    public IReadOnlyList<PointRow> Points =>
        field ??= [
            .. Rows()
                .Where(row => !options.ReadOnly || row.Direction == "monitor")
                .OrderBy(row => (row.Address.Length, row.Address)),
        ];

    private List<Iec104Point> Monitored => _points.FindAll(point => !point.IsCommand);

    private List<RedundantMasters> Groups =>
        LazyInitializer.EnsureInitialized(ref _groups, () =>
            [
                .. options.RedundancyGroups.Select(
                    (_, index) => new RedundantMasters(index, port.Plant, options, Monitored, clock, log)
                ),
            ]
        );

    public Task RunAsync(CancellationToken stop) => Task.WhenAll(Groups.Select(group => group.RunAsync(stop)));

    public async Task<string> ServeAsync(IDuplexPipe pipe, Master master, CancellationToken stop)
    {
        var redundant = options.RedundancyGroupOf(master) is { } index ? Groups[index] : null;
        var monitor = redundant?.Monitor ?? new Iec104Monitor(port.Plant, options, Monitored, clock);
        var link = options.Link with
        {
            Group = redundant?.Group,
            ReadOnly = options.ReadOnly,
            OnRefused = request =>
                log.Refused(
                    options.Name,
                    $"{request.Type} at {request.Station}/{request.Address}",
                    master.Name,
                    request.Reason
                ),
        };
        using var watch = redundant is null ? port.Plant.Watch() : null;
        await using var station = new ControlledStation(
            pipe,
            new Iec104Handler(port, options, _points, monitor, master.Name, clock),
            link,
            clock
        );
        using var ended = CancellationTokenSource.CreateLinkedTokenSource(stop);

        // A redundancy group reports for all of its connections.
        var reporting = watch is null
            ? Task.Delay(Timeout.Infinite, ended.Token)
            : ReportAsync(station, monitor, watch, ended.Token);
        await Task.WhenAny(station.Closed, reporting);
        await ended.CancelAsync();
        await reporting.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return station.Closed.IsCompleted
            ? (await station.Closed).Message
            : reporting.Exception?.GetBaseException().Message ?? "The server is stopping.";
    }

    // What a full queue or a stopped transfer keeps back is not queued: the value of that time goes out later instead.
    private async Task ReportAsync(
        ControlledStation station,
        Iec104Monitor monitor,
        PlantWatch watch,
        CancellationToken cancel
    )
    {
        while (await watch.WaitAsync(cancel))
        {
            if (station.IsStarted)
            {
                await monitor.ReportAsync(changes => station.TrySend(options.CommonAddress, changes));
            }
        }
    }

    private IEnumerable<PointRow> Rows()
    {
        PointRow Row(ObjectAddress address, bool monitored, string types, string value) =>
            new($"{options.CommonAddress}", $"{address}", monitored ? "monitor" : "control", types, value, null, "", 1);

        foreach (var point in _points)
        {
            var types = point switch
            {
                { IsCommand: false } => "M_ME_TF_1",
                { IsSwitch: true } => "C_SC_NA_1 C_SC_TA_1",
                _ => "C_SE_NC_1 C_SE_TC_1",
            };
            yield return Row(point.Address, !point.IsCommand, types, point.Value) with
            {
                Device = point.Device,
                Unit = point.Unit,
                Scale = point.Scale,
            };
        }

        yield return Row(options.Schedule.Word1Address, false, "C_BO_TA_1", "scheduleWord1");
        yield return Row(options.Schedule.Word2Address, false, "C_BO_TA_1", "scheduleWord2");
        yield return Row(options.Schedule.ReplyAddress, true, "M_BO_TB_1", "scheduleReply");
        if (options.Schedule.ModeAddress is { } mode)
        {
            yield return Row(mode, false, "C_SC_NA_1 C_SC_TA_1", "scheduleMode");
        }
    }
}
