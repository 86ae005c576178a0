namespace Sep2.Fleet;

/// <summary>
/// The power that standing grants hold, for each device and group. It is for one change, and follows what that change
/// decides. Flows in opposite directions never offset each other, since either may fail to happen.
/// </summary>
internal sealed class GrantedPower(ReservationIndex index, DateTimeOffset now)
{
    private readonly Dictionary<(Key Holder, PowerFlow Flow), SortedDictionary<DateTimeOffset, long>> _changes = [];

    public void Add(Reservation reservation) => Book(reservation, 1);

    public void Remove(Reservation reservation) => Book(reservation, -1);

    /// <param name="holder">A device or a group.</param>
    public List<PowerStep> Of(Key holder, PowerFlow flow, Interval window)
    {
        var steps = new List<PowerStep>();
        var (start, watts) = (window.Start, 0L);
        foreach (var (time, change) in ChangesOf(holder, flow).TakeWhile(change => change.Key < window.End))
        {
            if (time > start)
            {
                steps.Add(new(new(start, time), watts));
                start = time;
            }

            watts += change;
        }

        steps.Add(new(new(start, window.End), watts));
        return steps;
    }

    private static void Book(SortedDictionary<DateTimeOffset, long> changes, Reservation reservation, int sign)
    {
        if (reservation.Standing() is { } terms)
        {
            var watts = sign * (long)Math.Abs(terms.PowerW);
            changes[terms.Interval.Start] = changes.GetValueOrDefault(terms.Interval.Start) + watts;
            changes[terms.Interval.End] = changes.GetValueOrDefault(terms.Interval.End) - watts;
        }
    }

    private void Book(Reservation reservation, int sign)
    {
        foreach (var holder in reservation.Groups.Append(reservation.Device.Key))
        {
            Book(ChangesOf(holder, reservation.Flow()), reservation, sign);
        }
    }

    private SortedDictionary<DateTimeOffset, long> ChangesOf(Key holder, PowerFlow flow)
    {
        if (!_changes.TryGetValue((holder, flow), out var changes))
        {
            _changes[(holder, flow)] = changes = [];
            foreach (var reservation in index.Of(holder, now).Where(reservation => reservation.Flow() == flow))
            {
                Book(changes, reservation, 1);
            }
        }

        return changes;
    }
}
