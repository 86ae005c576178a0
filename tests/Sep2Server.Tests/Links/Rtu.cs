using System.Collections.Concurrent;
using System.IO.Pipelines;
using Sep2.Iec104;

namespace Sep2Server.Tests.Links;

/// <summary>A 104 plant controller with the common addresses 1 and 2. It reports the set-point at 2001 as its power at 1001.</summary>
internal sealed class Rtu(TimeProvider clock) : IStationHandler
{
    /// <summary>For the link. The timers outlast every jump of the clock.</summary>
    public const string Protocol = """ "protocol": "iec104", "t1": 60000, "t3": 60000, "pollSeconds": 86400""";

    private readonly ScheduleReceiver _schedules = new(new(), clock);

    public IReadOnlyCollection<CommonAddress> Stations { get; } = [new(1), new(2)];

    public ControlledStation Station { get; private set; } = null!;

    public ConcurrentQueue<string> Commands { get; } = [];

    public ConcurrentQueue<ScheduleEntry> Entries { get; } = [];

    /// <summary>The group of all its connections, if they have one.</summary>
    public RedundancyGroup? Group { get; init; }

    public double Highest { get; set; } = 1e6;

    public string Heard => string.Join(", ", Commands);

    /// <summary>The newest entry that covers the time.</summary>
    public double? PercentAt(DateTimeOffset time) =>
        Entries
            .Where(entry => entry.Start <= time && time < entry.Start + entry.Duration)
            .Select(entry => (double?)entry.Percent)
            .LastOrDefault();

    public async Task ServeAsync(IDuplexPipe pipe, CancellationToken stop)
    {
        await using var station = Station = new(
            pipe,
            this,
            new()
            {
                Group = Group,
                Link = new() { T1 = TimeSpan.FromHours(48), T3 = TimeSpan.FromHours(48) },
            },
            clock
        );
        await ((Task)station.Closed.WaitAsync(stop)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    public void Send(double value, Quality quality = Quality.Good, DateTimeOffset? time = null, ushort station = 1) =>
        Assert.True(
            Station.TrySend(
                new(station),
                [new(time is null ? TypeId.M_ME_NC_1 : TypeId.M_ME_TF_1, new(1001), value, quality, time)]
            )
        );

    public ValueTask<IReadOnlyList<PointValue>?> InterrogateAsync(
        CommonAddress station,
        int group,
        CancellationToken cancel
    ) => new([new PointValue(TypeId.M_ME_TF_1, new(1001), 1.5 * station.Value, Time: clock.GetUtcNow().AddDays(-3))]);

    public ValueTask<PointValue?> ReadAsync(CommonAddress station, ObjectAddress address, CancellationToken cancel) =>
        default;

    public Refusal? Check(CommonAddress station, Command command) =>
        !_schedules.Handles(command) && command.Value > Highest ? Refusal.Declined : null;

    public ValueTask<CommandResult> ExecuteAsync(CommonAddress station, Command command, CancellationToken cancel)
    {
        if (_schedules.Handles(command))
        {
            var step = _schedules.Receive(command);
            if (step.Entry is { } entry)
            {
                Entries.Enqueue(entry);
            }

            return new(step.Result);
        }

        Commands.Enqueue($"{station}/{command.Address}={command.Value}");
        if (command.Address.Value == 2001 && Group is null)
        {
            Send(command.Value, station: station.Value);
        }

        return new(CommandResult.Done);
    }
}
