namespace Sep2.Fleet;

/// <summary>Checks an order, and makes the schedule that it asks for.</summary>
public sealed class ScheduleBuilder(DeviceIndex deviceIndex, GroupIndex groupIndex, GroupMembers members)
{
    /// <summary>A month of five-minute values.</summary>
    public const int MaxSteps = 10_000;

    /// <summary>Steps times members, for one schedule: a day of quarter hours for 10,000 members.</summary>
    public const int MaxShares = 1_000_000;

    private static readonly TimeSpan Horizon = TimeSpan.FromDays(366);

    /// <summary>The steps that one schedule of real power may have in a group with so many members.</summary>
    public static int MostTargetsFor(int members) => Math.Clamp(MaxShares / Math.Max(1, members), 1, MaxSteps);

    internal Schedule Build(Change change, ScheduleOrder order, Key key, Id<Schedule> id)
    {
        var group = groupIndex.Tree.Named(order.Group, "group", change.Scope);
        CompanyOrderRules.RequireRankOf(change.Scope, group, "group");
        change.RequireExisting(group);
        Text.Validate(order.Description, "description");
        RequireSteps(order, group);
        var schedule = new Schedule(key, id, new(group.Key, group.Id), order.Mode, [.. order.Steps])
        {
            Daily = order.Daily,
            MeritOrder = [.. order.MeritOrder.Select(member => MemberOf(group, member, change.Scope))],
            Description = order.Description,
            Station = order.Station?.Name,
            Primacy = order.Station?.Primacy,
            Binding = order.Station?.Binding ?? false,
            OrderedBy = change.Actor,
            Request = order.Request,
        };
        if (order.MeritOrder.Distinct().Count() < order.MeritOrder.Count)
        {
            throw FleetException.Invalid("meritOrder", "It names a device twice.");
        }

        RequireTimes(schedule, change.Time);
        return schedule;
    }

    private static void RequireTimes(Schedule schedule, DateTimeOffset now)
    {
        var span = schedule.Span();
        var endOfValues = schedule.Steps[^1].Interval.End;
        if (schedule.Daily is { } daily && !TimeZoneInfo.TryFindSystemTimeZoneById(daily.TimeZone, out _))
        {
            throw FleetException.Invalid("daily.timeZone", "Give an IANA time zone, such as Europe/Berlin.");
        }

        if (schedule.Daily is not null && endOfValues - span.Start > TimeSpan.FromDays(1))
        {
            throw FleetException.Invalid("valuesW", "The values of a daily schedule cover at most 24 hours.");
        }

        if (span.IsEmpty)
        {
            throw FleetException.Invalid("daily.until", "It is not after the start.");
        }

        if (span.End <= now)
        {
            throw FleetException.Invalid(
                "start",
                $"The schedule would have ended at {span.End.Rfc3339()}; it is {now.Rfc3339()} now."
            );
        }

        var isTooLong = endOfValues < DateTimeOffset.MaxValue && endOfValues - span.Start > Horizon;
        if (isTooLong || (span.Start - now).Duration() > Horizon)
        {
            throw FleetException.Invalid(
                "start",
                "A schedule starts within a year of now, and its values cover at most a year."
            );
        }
    }

    private void RequireSteps(ScheduleOrder order, Group group)
    {
        if (order.Steps.Count is 0 or > MaxSteps)
        {
            throw FleetException.Invalid("valuesW", $"A schedule has 1 to {MaxSteps} values, not {order.Steps.Count}.");
        }

        if (order.Mode == Mode.TargetW && (long)order.Steps.Count * members.Of(group.Key).Count > MaxShares)
        {
            throw FleetException.LimitReached(
                "valuesW",
                $"A schedule has at most {MaxShares} shares, which is its values times the group's members. Send it in parts."
            );
        }

        foreach (var (index, (interval, value)) in order.Steps.Index())
        {
            var setting = order.Mode.Set(value);
            var fault = order.Mode.Refuses(setting.Value)
                ?? (
                    interval.IsEmpty || (index > 0 && interval.Start < order.Steps[index - 1].Interval.End)
                        ? "The intervals are empty or out of order."
                        : null
                );
            if (fault is not null)
            {
                throw FleetException.Invalid($"valuesW[{index}]", fault);
            }

            if (!order.KeepMinimum && order.Station is not { Binding: true })
            {
                LawfulMinimum.Require(members.Of(group.Key), new([setting]));
            }
        }
    }

    private Reference<Device> MemberOf(Group group, Id<Device> id, Scope scope) =>
        deviceIndex.Named(id, "meritOrder", scope).Device is var device && groupIndex.Tree.IsMember(device, group.Key)
            ? new(device.Key, device.Id)
            : throw FleetException.Invalid("meritOrder", $"Device '{id}' is not a member of group '{group.Id}'.");
}
