using System.Collections.Concurrent;

namespace Sep2.Fleet;

/// <summary>Says which controls have so many devices that their results are kept in the store, instead of judged on request.</summary>
public sealed class KeptControls(DeviceIndex deviceIndex, GroupMembers members, ComplianceOptions options) : IIndex
{
    private readonly ConcurrentDictionary<Key, Control> _shared = new();

    /// <summary>The controls in memory that are for a group or the fleet.</summary>
    internal IEnumerable<Control> Shared => _shared.Select(pair => pair.Value);

    internal bool IsLarge(Control control)
    {
        if (control.Device is not null || deviceIndex.Count <= options.MostOnRequest)
        {
            return false;
        }

        return control.Group is not { } group || members.Of(group.Key).Count > options.MostOnRequest;
    }

    void IIndex.Apply(Commit commit)
    {
        foreach (var (control, deleted) in commit.WritesOf<Control>().Where(write => write.Record.Device is null))
        {
            if (deleted)
            {
                _shared.TryRemove(control.Key, out _);
            }
            else
            {
                _shared[control.Key] = control;
            }
        }
    }
}

/// <param name="MostOnRequest">A control with up to so many devices is judged when somebody asks.</param>
public sealed record ComplianceOptions(int MostOnRequest = 250);
