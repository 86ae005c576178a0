namespace Sep2.Fleet;

/// <inheritdoc cref="MemberRule"/>
public sealed record MemberRuleRequest(
    Tag? Tag,
    IReadOnlyList<ConnectionPointId> ConnectionPointIds,
    bool OpenToCompanies
);

/// <summary>How many devices a change to a rule brings into its group, and how many it takes out.</summary>
public sealed record MemberChange(int Joined, int Left);

/// <summary>A rule and all the memberships that it changes are one commit.</summary>
public sealed class MemberRuleCommands(
    DeviceIndex deviceIndex,
    GroupIndex groupIndex,
    MemberRuleIndex ruleIndex,
    ConnectionPointCheck check,
    SiteOptions options,
    SitePlacers placers,
    DeviceCommands devices,
    StoreFeed feed,
    FleetWriter writer
)
{
    private const int MaxNamed = 50;

    public Task<MemberChange> SetAsync(Requester actor, Id<Group> id, MemberRuleRequest request, bool dryRun)
    {
        var (tag, points, _) = request;
        if (tag is null && points.Count == 0)
        {
            throw FleetException.Invalid("tag", "A rule has a tag, connectionPointIds or both. DELETE removes it.");
        }

        if (points.Count > MemberRule.MaxConnectionPoints)
        {
            throw FleetException.LimitReached(
                "connectionPointIds",
                $"A rule has at most {MemberRule.MaxConnectionPoints} connection points. Split the group into groups below it."
            );
        }

        foreach (var (index, point) in points.Index())
        {
            if (options.Strict && check.DoubtAbout(point) is { } doubt)
            {
                throw FleetException.Invalid($"connectionPointIds[{index}]", doubt);
            }
        }

        var distinct = request with { ConnectionPointIds = [.. points.DistinctBy(point => point.Canonical())] };
        return writer.CommitAsync(actor, change => Replace(dryRun ? change.Draft() : change, id, distinct));
    }

    /// <summary>The members that the rule has brought leave the group.</summary>
    public Task DeleteAsync(Requester actor, Id<Group> id) =>
        writer.CommitAsync(actor, change => Replace(change, id, new(null, [], OpenToCompanies: false)));

    private static string Describe(MemberRule? before, MemberRule after, MemberChange members)
    {
        static string Named(List<ConnectionPointId> points) =>
            points.Count == 0
                ? "none"
                : $"{string.Join(", ", points.Take(MaxNamed))}{(points.Count > MaxNamed ? $", … ({points.Count} in all)" : "")}";

        var old = before?.ConnectionPointIds ?? [];
        return $"tag {after.Tag?.ToString() ?? "none"}, which was {before?.Tag?.ToString() ?? "none"}; "
            + $"connection points added: {Named([.. after.ConnectionPointIds.Except(old)])}; "
            + $"removed: {Named([.. old.Except(after.ConnectionPointIds)])}; "
            + $"{(after.OpenToCompanies ? "open" : "closed")} to companies; "
            + $"{members.Joined} devices joined and {members.Left} left";
    }

    private MemberChange Replace(Change change, Id<Group> id, MemberRuleRequest request)
    {
        // A device that is registered, tagged or moved meanwhile would be missed.
        change.Require(new Guard.Unchanged(typeof(Device), feed.Sequence));
        change.Require(new Guard.Unchanged(typeof(ConnectionPointMark), feed.Sequence));
        var placer = placers.For(change);
        var group = groupIndex.Tree.Find(id) ?? throw FleetException.NotFound("group", id);
        var before = ruleIndex.Of(group.Key);
        var rule = new MemberRule(group.Key, request.Tag, [.. request.ConnectionPointIds])
        {
            OpenToCompanies = request.OpenToCompanies,
            Changed = before?.Changed ?? default,
        };
        var isEmpty = rule is { Tag: null, ConnectionPointIds: [] };
        if (before?.SaysTheSameAs(rule) ?? isEmpty)
        {
            return new(0, 0);
        }

        change.RequireExisting(group);
        if (isEmpty)
        {
            change.Delete(rule);
        }
        else
        {
            change.Put(rule);
        }

        var matching = Matching(rule);
        var joining = matching.Where(entry => !entry.Device.Groups.Contains(group.Key)).ToList();
        var leaving = deviceIndex
            .Memberships.Of([group.Key])
            .Where(entry => entry.Device.IsInByRule(group.Key) && !matching.Contains(entry))
            .ToList();
        var members = new MemberChange(joining.Count, leaving.Count);
        change.Audit(new("group.memberRule", Describe(before, rule, members)) { Group = id });
        foreach (var entry in joining.Concat(leaving))
        {
            var device = entry.Device;
            devices.PutAmongMany(change, device, () =>
                placer.UnderChangedRule(device, group.Key, matching.Contains(entry))
            );
        }

        return members;
    }

    private HashSet<DeviceEntry> Matching(MemberRule rule)
    {
        var tagged = rule.Tag is { } tag ? deviceIndex.All.Where(entry => entry.Device.Tags?.Has(tag) == true) : [];
        return
        [
            .. rule
                .ConnectionPointIds.SelectMany(deviceIndex.Holding)
                .Concat(tagged)
                .Where(entry => entry.Device.Role != DeviceRole.Aggregator),
        ];
    }
}
