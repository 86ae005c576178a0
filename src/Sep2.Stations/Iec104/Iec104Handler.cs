using Sep2.Iec104;
using Refusal = Sep2.Iec104.Refusal;

namespace Sep2.Stations;

/// <summary>Answers one master's requests from the plant.</summary>
internal sealed class Iec104Handler(
    OrderPort port,
    Iec104StationOptions options,
    List<Iec104Point> points,
    Iec104Monitor monitor,
    string master,
    TimeProvider clock
) : IStationHandler
{
    private readonly ScheduleReceiver _schedules = new(options.Schedule, clock);

    public IReadOnlyCollection<CommonAddress> Stations { get; } = [options.CommonAddress];

    public async ValueTask<IReadOnlyList<PointValue>?> InterrogateAsync(
        CommonAddress station,
        int group,
        CancellationToken cancel
    ) =>
        group == 0
            ?
            [
                .. (await monitor.AnswerAsync()).Select(value =>
                    options.UntimedInterrogation ? value.WithoutTime() : value
                ),
            ]
            : null;

    public async ValueTask<PointValue?> ReadAsync(
        CommonAddress station,
        ObjectAddress address,
        CancellationToken cancel
    ) => await monitor.AnswerAsync(address) is [var value] ? value : null;

    // Many masters go no further until this is confirmed. Our clock stays as it is, so a wrong time is refused.
    public ValueTask<bool> SynchronizeClockAsync(
        CommonAddress station,
        DateTimeOffset time,
        CancellationToken cancel
    ) => new((time - clock.GetUtcNow()).Duration() <= options.Link.MaxCommandAge);

    public Refusal? Check(CommonAddress station, Command command)
    {
        var type = command.Type.WithoutTimeTag();
        if (command.Address == options.Schedule.Word1Address || command.Address == options.Schedule.Word2Address)
        {
            return _schedules.Handles(command) ? null : Refusal.UnknownType;
        }

        // Schedules always apply, so their mode can be turned on and not off.
        if (command.Address == options.Schedule.ModeAddress)
        {
            if (type != TypeId.C_SC_NA_1)
            {
                return Refusal.UnknownType;
            }

            if (command.Value == 1)
            {
                return null;
            }

            return Refusal.Declined;
        }

        if (PointAt(command.Address) is not { IsCommand: true } point)
        {
            return Refusal.UnknownObjectAddress;
        }

        // Some masters have only set-points to send, so a release takes those too.
        var isRightType = point.IsSwitch ? type == TypeId.C_SC_NA_1 : type == TypeId.C_SE_NC_1;
        if (!isRightType && !(point.IsRelease && type == TypeId.C_SE_NC_1))
        {
            return Refusal.UnknownType;
        }

        return point.RefusalOf(port, command.Value) is null ? null : Refusal.Declined;
    }

    public async ValueTask<CommandResult> ExecuteAsync(CommonAddress station, Command command, CancellationToken cancel)
    {
        if (_schedules.Handles(command))
        {
            return await ReceiveAsync(_schedules.Receive(command));
        }

        var refusal = PointAt(command.Address) is { } point
            ? await point.OrderAsync(port, master, command.Value)
            : null;
        return refusal is null ? CommandResult.Done : CommandResult.Refused(refusal.Reason);
    }

    private Iec104Point? PointAt(ObjectAddress address) => points.Find(point => point.Address == address);

    private async Task<CommandResult> ReceiveAsync(Sep2.Iec104.ScheduleStep step)
    {
        var (fault, what) = (step.Fault, "an entry");
        if (step.Entry is var (start, duration, percent))
        {
            var (_, inject, absorb, _, _) = port.Plant.Ratings;
            var rating = (double)(inject > 0 ? inject : absorb);
            what = $"{percent} % from {start.Rfc3339()} for {duration.TotalMinutes} min";
            fault =
                rating == 0
                    ? "the group has no rating to take a share of"
                    : await port.ScheduleAsync(
                        master,
                        Mode.TargetW,
                        [(new(start, start + duration), rating * percent / 100)]
                    );
        }
        else if (fault is null)
        {
            return step.Result;
        }

        await port.AuditAsync(
            master,
            "schedule.transfer",
            $"from {master} to station {options.Name}: {what}: {(fault is null ? "confirmed" : $"refused: {fault}")}"
        );
        return fault is null ? step.Result : CommandResult.Refused(fault);
    }
}
