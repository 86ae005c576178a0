namespace Sep2.Stations;

/// <summary>A group as one plant, whatever the protocol: its ratings, totals and limits. The group need not exist yet.</summary>
internal sealed class Plant(
    Id<Group> groupId,
    DeviceIndex deviceIndex,
    GroupIndex groupIndex,
    GroupMembers members,
    GroupTotals totals,
    Dispatcher dispatcher,
    Timelines timelines,
    LatestReadings latest,
    Presence presence,
    TimeProvider clock
)
{
    /// <summary>It is null while the group does not exist.</summary>
    public Group? Group => groupIndex.Tree.Find(groupId);

    public IReadOnlyList<DeviceEntry> Members => Group is { } group ? members.Of(group.Key) : [];

    /// <summary>What the enabled members are rated for, together.</summary>
    public GroupRatings Ratings => Group is { } group ? totals.RatingsOf(group.Key) : GroupRatings.None;

    /// <summary>The target that runs now, and how far it is met.</summary>
    public Allotment? Running =>
        clock.GetUtcNow() is var now && Group is { } group
            ? dispatcher.AllotmentsOf(group.Key).FirstOrDefault(allotment => allotment.Interval.Contains(now))
            : null;

    /// <summary>
    /// The value that holds for the whole group now, from whichever source. Where nothing is ordered, a switch is 1,
    /// <c>maxLimWPct</c> is 100, and any other mode is null.
    /// </summary>
    public decimal? InForce(Mode mode)
    {
        if (Group is not { } group)
        {
            return null;
        }

        if (mode == Mode.TargetW)
        {
            return Running?.TargetW;
        }

        return timelines.NowIn(group)[mode] switch
        {
            ModeValue.Amount amount => amount.Value,
            ModeValue.Switch(false) => 0,
            _ when mode.Kind == ModeKind.Switch => 1,
            _ => mode == Mode.MaxLimWPct ? 100 : null,
        };
    }

    /// <summary>The totals are null while the group does not exist.</summary>
    public async Task<Totals?> TotalsAsync() => Group is { } group ? await totals.NowAsync(group.Key) : null;

    /// <summary>The reading is null unless the device is a member and has a value.</summary>
    public async Task<Reading?> ReadAsync(Id<Device> member, Quantity quantity) =>
        deviceIndex.Find(member) is { } entry && IsMember(entry) ? await totals.NowAsync(entry, quantity) : null;

    /// <summary>It is null unless the device is a member.</summary>
    public bool? IsOnline(Id<Device> member) =>
        deviceIndex.Find(member) is { } entry && IsMember(entry) ? presence.IsOnline(entry) : null;

    /// <summary>Tells a connection when to look at the plant again. Dispose of it afterwards.</summary>
    public PlantWatch Watch() => new(latest, device => deviceIndex.Find(device) is { } entry && IsMember(entry), clock);

    private bool IsMember(DeviceEntry entry) => Group is { } group && groupIndex.Tree.IsMember(entry.Device, group.Key);
}
