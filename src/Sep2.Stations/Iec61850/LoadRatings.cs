namespace Sep2.Stations;

/// <summary>What a group's members can draw. It turns a limit on the group's consumption into one limit for each member.</summary>
internal sealed class LoadRatings
{
    private readonly decimal[] _ascendingW;
    private readonly int _members;

    /// <param name="absorbW">Each member's rating for drawing power, which is 0 where it has none.</param>
    public LoadRatings(IReadOnlyCollection<decimal> absorbW)
    {
        _ascendingW = [.. absorbW.Where(watts => watts > 0).Order()];
        _members = absorbW.Count;
    }

    public static LoadRatings None { get; } = new([]);

    public static LoadRatings Of(IEnumerable<DeviceEntry> members) =>
        new([.. members.Select(entry => entry.LeastRatings().AbsorbW())]);

    public bool IsSameAs(LoadRatings other) =>
        ReferenceEquals(this, other) || (_members == other._members && _ascendingW.SequenceEqual(other._ascendingW));

    /// <summary>The highest limit, the same for each member, under which they together draw no more than the group may.</summary>
    public decimal LimitForEach(decimal groupW)
    {
        // Without any rating, each member may be a load.
        if (_ascendingW.Length == 0)
        {
            return decimal.Floor(groupW / Math.Max(1, _members));
        }

        // A member that cannot use an equal part leaves the rest of it to the larger ones.
        var (leftW, sharers) = (groupW, _ascendingW.Length);
        foreach (var ratedW in _ascendingW)
        {
            if (sharers == 1 || ratedW >= leftW / sharers)
            {
                break;
            }

            leftW -= ratedW;
            sharers--;
        }

        return decimal.Floor(leftW / sharers);
    }
}
