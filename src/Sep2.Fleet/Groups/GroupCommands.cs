namespace Sep2.Fleet;

public sealed class GroupCommands(
    DeviceIndex deviceIndex,
    GroupIndex groupIndex,
    ControlIndex controlIndex,
    SeriesIndex seriesIndex,
    ScheduleIndex scheduleIndex,
    CurveIndex curveIndex,
    StoreFeed feed,
    LawfulMinimumRules lawfulMinimum,
    EventGroupRules eventRules,
    FieldChanges fieldChanges,
    FleetWriter writer
)
{
    /// <param name="describe">Builds the group from the groups that exist.</param>
    public Task<Creation<Group>> CreateAsync(Requester actor, Func<GroupTree, Group> describe) =>
        writer.CommitAsync(actor, change =>
        {
            var (sequence, groups) = (feed.Sequence, groupIndex.Tree);
            var group = describe(groups);
            if (groups.Find(group.Id) is { } existing)
            {
                ScopedLookups.RequireOwnId(change.Scope.IncludesGroup(existing.Key), group.Id);
                return Creation.Repeated(existing, existing.Request, group.Request, $"Group '{group.Id}'");
            }

            Put(change, groups, sequence, group, "group.created");
            return new(group, IsNew: true);
        });

    public Task<Group> UpdateAsync(Requester actor, Id<Group> id, Func<GroupTree, Group, Group> edit) =>
        writer.CommitAsync(actor, change => Update(change, id, edit));

    internal Group Update(Change change, Id<Group> id, Func<GroupTree, Group, Group> edit)
    {
        var (sequence, groups) = (feed.Sequence, groupIndex.Tree);
        var before = groups.Find(id, change.Scope) ?? throw FleetException.NotFound("group", id);
        var edited = edit(groups, before);
        var after = edited with
        {
            FormerPlacements = before.FormerPlacements.RememberIfChanged(before.Placement, edited.Placement),
            FormerDefaults = before.FormerDefaults.RememberIfChanged(before.DefaultControl, edited.DefaultControl),
        };

        if (after != before)
        {
            Put(change, groups, sequence, after, "group.updated");
        }

        return after;
    }

    public Task DeleteAsync(Requester actor, Id<Group> id) => writer.CommitAsync(actor, change =>
        {
            var (sequence, groups) = (feed.Sequence, groupIndex.Tree);
            var group = groups.Find(id, change.Scope) ?? throw FleetException.NotFound("group", id);
            CompanyGroupRules.RequireOwnPlacement(change, groups, group, field: null);
            if (groups.All.FirstOrDefault(other => other.Placement.Parent == group.Key) is { } child)
            {
                throw FleetException.Conflict(
                    null,
                    $"Group '{id}' is the parent of '{child.Id}'. Move or delete that first."
                );
            }

            if (deviceIndex.Memberships.Of([group.Key]) is [var member, ..])
            {
                throw FleetException.Conflict(
                    null,
                    $"Group '{id}' still has members, such as '{member.Device.Id}'. Take them out first."
                );
            }

            var open = scheduleIndex
                .AllOf(group.Key)
                .FirstOrDefault(schedule =>
                    schedule.StatusAt(change.Time) is ScheduleStatus.Scheduled or ScheduleStatus.Active
                );
            if (open is not null)
            {
                var name = change.Scope.Includes(open) ? $"Schedule '{open.Id}'" : "A schedule";
                throw FleetException.Conflict(null, $"{name} of group '{id}' has not ended. Cancel it first.");
            }

            // A former member learns that a control is withdrawn only from the group's program.
            if (
                controlIndex
                    .After(null)
                    .FirstOrDefault(c => c.Group?.Key == group.Key && c.LatestEnd() > change.Time) is
                { } control
            )
            {
                var name = change.Scope.Includes(control) ? $"Control '{control.Id}'" : "A control";
                throw FleetException.Conflict(
                    null,
                    $"{name} of group '{id}' stays listed until {control.LatestEnd().Rfc3339()}. Delete the group after that."
                );
            }

            var sharesEnd = seriesIndex.WithSharesIn(group.Key).Max(entry => entry.SeriesOf(group.Key)?.End) ?? 0;
            if (DateTimeOffset.FromUnixTimeSeconds(sharesEnd) is var listedUntil && listedUntil > change.Time)
            {
                throw FleetException.Conflict(
                    null,
                    $"Shares of group '{id}' stay listed until {listedUntil.Rfc3339()}. Delete the group after that."
                );
            }

            foreach (var kind in new[] { typeof(Group), typeof(Device), typeof(Control), typeof(Schedule) })
            {
                change.Require(new Guard.Unchanged(kind, sequence));
            }

            eventRules.RequireFreeToDelete(change, group, sequence);
            change.Delete(group);
            change.Audit(new("group.deleted", "") { Group = id, Changes = fieldChanges.Between(group, null) });
        });

    private void Put(Change change, GroupTree groups, long sequence, Group group, string action)
    {
        Text.Validate(group.Name, "name");
        Text.Validate(group.Fsa, "fsa");
        group.Rates.Validate();
        ModeRules.Require(change, curveIndex, group.DefaultControl);
        var parent = groups.Find(group.Placement.Parent);
        if (parent is not null)
        {
            var ancestors = groups.WithAncestors([parent.Key]);
            if (ancestors.ContainsKey(group.Key))
            {
                throw FleetException.Invalid("parent", $"Group '{group.Id}' would be its own ancestor.");
            }

            var isMoved = groups.Find(group.Key) is { } before && before.Placement.Parent != parent.Key;
            if (ancestors.Count + (isMoved ? groups.LevelsFrom(group.Key) : 1) > GroupTree.MaxDepth)
            {
                throw FleetException.Invalid("parent", $"The tree of groups has at most {GroupTree.MaxDepth} levels.");
            }

            // Two moves at once could close a cycle that neither sees.
            change.Require(
                groups.Find(group.Key) is null
                    ? new Guard.Exists(parent.Path())
                    : new Guard.Unchanged(typeof(Group), sequence)
            );
        }

        CompanyGroupRules.Require(change, groups, group);
        lawfulMinimum.Require(group, change);
        change.Put(group);
        change.Audit(
            new(
                action,
                $"primacy {group.Placement.Primacy}; parent {parent?.Id.ToString() ?? "none"}; default: {group.DefaultControl}"
            )
            {
                Group = group.Id,
                Changes = fieldChanges.Between(groups.Find(group.Key), group),
            }
        );
    }
}
