namespace Sep2.Fleet;

public sealed class ReservationPolicyCommands(
    GroupIndex groupIndex,
    ReservationPolicyIndex policyIndex,
    FleetWriter writer
)
{
    private const double MaxCapacityW = 1e12;

    /// <param name="policy">Its group is replaced by the one that is named.</param>
    public Task SetAsync(Requester actor, Id<Group> id, ReservationPolicy policy) => writer.CommitAsync(actor, change =>
        {
            var group = Named(change, id);
            RequireCapacity(policy.ImportCapacityW, "importCapacityW");
            RequireCapacity(policy.ExportCapacityW, "exportCapacityW");
            var before = policyIndex.Of(group.Key);
            var after = policy with { Group = group.Key, Changed = before?.Changed ?? default };
            if (after == before)
            {
                return;
            }

            change.RequireExisting(group);
            change.Put(after);
            var detail =
                $"decided by {after.DecidedBy}; import {Watts(after.ImportCapacityW)}; export {Watts(after.ExportCapacityW)}";
            change.Audit(new("reservationPolicy.set", detail) { Group = id });
        });

    /// <summary>The grants that have been given stand. Deleting twice is harmless.</summary>
    public Task DeleteAsync(Requester actor, Id<Group> id) => writer.CommitAsync(actor, change =>
        {
            if (policyIndex.Of(Named(change, id).Key) is { } policy)
            {
                change.Delete(policy);
                change.Audit(new("reservationPolicy.deleted", "") { Group = id });
            }
        });

    private static string Watts(double? capacityW) => capacityW is null ? "unlimited" : $"up to {capacityW} W";

    private static void RequireCapacity(double? capacityW, string field)
    {
        if (capacityW is not (null or (>= 0 and <= MaxCapacityW)))
        {
            throw FleetException.Invalid(
                field,
                $"{field} is {capacityW}, but a capacity is a magnitude from 0 to 10^12."
            );
        }
    }

    private Group Named(Change change, Id<Group> id) =>
        groupIndex.Tree.Find(id, change.Scope) ?? throw FleetException.NotFound("group", id);
}
