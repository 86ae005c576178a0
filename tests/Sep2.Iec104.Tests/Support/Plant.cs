namespace Sep2.Iec104.Tests;

/// <summary>A station at common address 1 that takes every command at the addresses 100 to 299, and schedules.</summary>
internal sealed class Plant(TimeProvider clock) : IStationHandler
{
    private readonly ScheduleReceiver _schedules = new(new(), clock);

    public IReadOnlyCollection<CommonAddress> Stations { get; } = [new(1)];

    public List<PointValue> Points { get; } = [new(TypeId.M_ME_NC_1, new(1), -1500.5)];

    public List<Command> Executed { get; } = [];

    public List<ScheduleEntry> Schedule { get; } = [];

    /// <summary>Awaited inside each interrogation and execution.</summary>
    public Func<Task> Work { get; set; } = () => Task.CompletedTask;

    public async ValueTask<IReadOnlyList<PointValue>?> InterrogateAsync(
        CommonAddress station,
        int group,
        CancellationToken cancel
    )
    {
        await Work();
        return group == 0 ? Points : null;
    }

    public ValueTask<IReadOnlyList<PointValue>?> InterrogateCountersAsync(
        CommonAddress station,
        int group,
        CounterRequest request,
        CancellationToken cancel
    ) => new([new PointValue(TypeId.M_IT_NA_1, new(9), 123456) { Sequence = 3 }]);

    public ValueTask<PointValue?> ReadAsync(CommonAddress station, ObjectAddress address, CancellationToken cancel) =>
        new(Points.Cast<PointValue?>().FirstOrDefault(point => point?.Address == address));

    public Refusal? Check(CommonAddress station, Command command) =>
        command.Address.Value is < 100 or > 299 ? Refusal.UnknownObjectAddress
        : command.Type == TypeId.C_SE_NC_1 && command.Value > 1e6 ? Refusal.Declined
        : null;

    public async ValueTask<CommandResult> ExecuteAsync(CommonAddress station, Command command, CancellationToken cancel)
    {
        await Work();
        if (!_schedules.Handles(command))
        {
            Executed.Add(command);
            return CommandResult.Done;
        }

        var step = _schedules.Receive(command);
        Schedule.AddRange(step.Entry is { } entry ? [entry] : []);
        return step.Result;
    }

    public ValueTask<bool> SynchronizeClockAsync(
        CommonAddress station,
        DateTimeOffset time,
        CancellationToken cancel
    ) => new(true);
}
