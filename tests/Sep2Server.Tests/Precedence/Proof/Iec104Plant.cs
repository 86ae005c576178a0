using System.Collections.Concurrent;
using System.IO.Pipelines;
using Sep2.Iec104;

namespace Sep2Server.Tests.Precedence.Proof;

/// <summary>A 104 plant that has either command points or a schedule.</summary>
internal sealed class Iec104Plant(ModelDevice device, ProofServer server, bool takesSchedule)
    : LinkedPlant(device, server),
        IStationHandler
{
    private const int TargetW = 1,
        MaxLimWPct = 2,
        LoadLimW = 3,
        Connect = 4;

    // A limit that was released to the rating would stay there when the rating is raised.
    private const int NoLimitW = 1_000_000;

    private readonly ScheduleReceiver _receiver = new(new(), server.Rig.Clock);
    private readonly ConcurrentQueue<ScheduleEntry> _entries = [];
    private readonly ConcurrentDictionary<int, double?> _points = [];

    public IReadOnlyCollection<CommonAddress> Stations { get; } = [new(1)];

    // The timers outlast every jump of the clock.
    protected override string Link =>
        $""" "protocol": "iec104", "t1": 60000, "t3": 60000, "pollSeconds": 86400, {Means}""";

    protected override PlantCommands Commands =>
        new(
            takesSchedule ? ScheduledPercent / 100 * Device.MaxW : _points.GetValueOrDefault(TargetW),
            _points.GetValueOrDefault(MaxLimWPct) / 100 * Device.MaxW,
            _points.GetValueOrDefault(LoadLimW),
            _points.GetValueOrDefault(Connect) != 0
        );

    private string Means =>
        takesSchedule
            ? """ "schedule": {}"""
            : $$"""
                "points": {"targetW": {"address": {{TargetW}}, "release": {{Device.FreeRunningW}} },
                "maxLimWPct": {{MaxLimWPct}}, "loadLimW": {"address": {{LoadLimW}}, "release": {{NoLimitW}} },
                "connect": {{Connect}} }
                """;

    private double? ScheduledPercent
    {
        get
        {
            var now = Server.Rig.Clock.GetUtcNow();
            var covering = _entries.Where(entry => entry.Start <= now && now < entry.Start + entry.Duration);
            return covering.Select(entry => (double?)entry.Percent).LastOrDefault();
        }
    }

    public ValueTask<IReadOnlyList<PointValue>?> InterrogateAsync(
        CommonAddress station,
        int group,
        CancellationToken cancel
    ) => new([]);

    public ValueTask<PointValue?> ReadAsync(CommonAddress station, ObjectAddress address, CancellationToken cancel) =>
        default;

    public Refusal? Check(CommonAddress station, Command command) => null;

    public ValueTask<CommandResult> ExecuteAsync(CommonAddress station, Command command, CancellationToken cancel)
    {
        var result = Take(command);
        Server.Signal.Raise();
        return new(result);
    }

    protected override async Task ServeAsync(IDuplexPipe connection, CancellationToken stop)
    {
        var link = new LinkOptions { T1 = TimeSpan.FromHours(48), T3 = TimeSpan.FromHours(48) };
        await using var station = new ControlledStation(connection, this, new() { Link = link }, Server.Rig.Clock);
        await station.Closed.WaitAsync(stop);
    }

    private CommandResult Take(Command command)
    {
        if (!takesSchedule)
        {
            _points[(int)command.Address.Value] = command.Value;
            return CommandResult.Done;
        }

        var step = _receiver.Receive(command);
        if (step.Entry is { } entry)
        {
            _entries.Enqueue(entry);
        }

        return step.Result;
    }
}
