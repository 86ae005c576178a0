namespace Sep2.OpenAdr;

/// <summary>Sites that the same events reach. Their orders are worked out once.</summary>
internal sealed class Cohort
{
    private readonly Cohort? _wider;
    private readonly IGrouping<Selection, LiveEvent>? _added;

    private Cohort(Cohort? wider, IGrouping<Selection, LiveEvent>? added) => (_wider, _added) = (wider, added);

    public List<DeviceEntry> Sites { get; } = [];

    public IEnumerable<LiveEvent> Events
    {
        get
        {
            for (var cohort = this; cohort._added is not null; cohort = cohort._wider!)
            {
                foreach (var live in cohort._added)
                {
                    yield return live;
                }
            }
        }
    }

    /// <summary>Each site that any of the events reaches is in exactly one.</summary>
    public static List<Cohort> Of(IEnumerable<LiveEvent> events)
    {
        var unreached = new Cohort(null, null);
        var cohorts = new Dictionary<DeviceEntry, Cohort>();
        foreach (var same in events.GroupBy(live => live.Selection))
        {
            var narrower = new Dictionary<Cohort, Cohort>();
            foreach (var site in same.Key.Sites)
            {
                var before = cohorts.GetValueOrDefault(site, unreached);
                if (!narrower.TryGetValue(before, out var after))
                {
                    narrower[before] = after = new(before, same);
                }

                cohorts[site] = after;
            }
        }

        foreach (var (site, cohort) in cohorts)
        {
            cohort.Sites.Add(site);
        }

        return [.. cohorts.Values.Distinct()];
    }

    /// <summary>The named groups that lie wholly within it, and its other sites one by one.</summary>
    /// <param name="within">The VTN's group, in whose program a single site gets its order.</param>
    public List<Recipient> Recipients(FleetView fleet, Group within)
    {
        var rest = Sites.ToHashSet();
        var recipients = new List<Recipient>();
        var named = Events.SelectMany(live => live.Selection.Groups).DistinctBy(group => group.Key);
        foreach (var group in named.OrderByDescending(group => fleet.MembersOf(group).Count).ThenBy(group => group.Key))
        {
            if (fleet.MembersOf(group) is { Count: > 0 } members && members.All(rest.Contains))
            {
                rest.ExceptWith(members);
                recipients.Add(RecipientOf(group));
            }
        }

        return [.. recipients, .. rest.Select(site => RecipientOf(within, site))];
    }

    public static Recipient RecipientOf(Group group, DeviceEntry? site = null) =>
        new(new(group.Key, group.Id), site is null ? null : new(site.Key, site.Device.Id));
}
