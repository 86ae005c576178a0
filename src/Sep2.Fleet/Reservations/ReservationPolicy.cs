using System.Collections.Concurrent;

namespace Sep2.Fleet;

/// <summary>Lets the members of a group, and of the groups below it, reserve flows. It is deleted with its group.</summary>
[StoredAs("reservationPolicy")]
public sealed record ReservationPolicy(Key Group, ReservationDecider DecidedBy) : LiveRecord
{
    /// <summary>The most that the members' grants may draw together. Null is no limit.</summary>
    public double? ImportCapacityW { get; init; }

    /// <summary>The most that the members' grants may inject together. Null is no limit.</summary>
    public double? ExportCapacityW { get; init; }

    public override string Path() => $"group/{Group}/reservation-policy";

    internal double? CapacityW(PowerFlow flow) => flow == PowerFlow.Draw ? ImportCapacityW : ExportCapacityW;
}

public enum ReservationDecider
{
    /// <summary>The server answers each request at once.</summary>
    Server,

    /// <summary>A request waits until a user of the API grants or denies it.</summary>
    Derms,
}

public sealed class ReservationPolicyIndex : IIndex
{
    private readonly ConcurrentDictionary<Key, ReservationPolicy> _byGroup = new();
    private volatile bool _isEmpty = true;

    public bool IsEmpty => _isEmpty;

    public ReservationPolicy? Of(Key group) => _byGroup.GetValueOrDefault(group);

    /// <summary>The policies of a device's groups and of their ancestors. All of them apply.</summary>
    public IEnumerable<ReservationPolicy> Of(DevicePrograms programs) =>
        programs.Current.Skip(1).Select(program => Of(program.Key)).OfType<ReservationPolicy>();

    void IIndex.Apply(Commit commit)
    {
        foreach (var write in commit.Writes)
        {
            switch (write)
            {
                case { Record: ReservationPolicy policy, Deleted: false }:
                    _byGroup[policy.Group] = policy;
                    _isEmpty = false;
                    break;
                case { Record: ReservationPolicy policy }:
                    Remove(policy.Group);
                    break;
                case { Record: Group group, Deleted: true }:
                    Remove(group.Key);
                    break;
            }
        }
    }

    private void Remove(Key group)
    {
        _byGroup.TryRemove(group, out _);
        _isEmpty = _byGroup.IsEmpty;
    }
}
