using System.Collections.Concurrent;

namespace Sep2.Fleet;

/// <summary>Every control in memory.</summary>
public sealed class ControlIndex : IIndex
{
    private readonly ConcurrentDictionary<Key, Control> _byKey = new();
    private readonly ConcurrentDictionary<Id<Control>, Control> _byId = new();
    private readonly ConcurrentDictionary<Key, ControlSet> _byDevice = new();
    private volatile ImmutableSortedSet<(long Sequence, int Index, Key Key)> _inOrder = [];
    private volatile ControlSet _binding = ControlSet.Empty;

    /// <summary>The binding controls, whomever they are for.</summary>
    public ControlSet Binding => _binding;

    public Control? Find(Key key) => _byKey.GetValueOrDefault(key);

    public Control? Find(Id<Control> id) => _byId.GetValueOrDefault(id);

    /// <summary>The controls that name this device: its own, and those narrowed to it.</summary>
    public ControlSet Of(Key device) => _byDevice.GetValueOrDefault(device, ControlSet.Empty);

    /// <summary>The controls that were created after <paramref name="previous"/>, oldest first.</summary>
    public IEnumerable<Control> After(Control? previous) =>
        (previous is null ? _inOrder : _inOrder.After(PlaceOf(previous)))
            .Select(place => Find(place.Key))
            .OfType<Control>();

    void IIndex.Apply(Commit commit)
    {
        if (commit.WritesOf<Control>().Any())
        {
            var byDeletion = commit.WritesOf<Control>().ToLookup(write => write.Deleted, write => write.Record);
            Apply([.. byDeletion[false]]);
            Remove(byDeletion[true]);
        }
    }

    private void Apply(IReadOnlyCollection<Control> controls)
    {
        foreach (var control in controls)
        {
            _byKey[control.Key] = _byId[control.Id] = control;
            if (control.Binding)
            {
                _binding = _binding.With(control);
            }
        }

        _inOrder = _inOrder.Union(controls.Select(PlaceOf));

        // One swap for each device, so that a poll never sees half of a schedule.
        foreach (
            var ofDevice in controls
                .Where(control => control.Device is not null)
                .GroupBy(control => control.Device!.Key)
        )
        {
            _byDevice[ofDevice.Key] = ofDevice.Aggregate(Of(ofDevice.Key), (set, control) => set.With(control));
        }
    }

    private void Remove(IEnumerable<Control> controls)
    {
        foreach (var control in controls)
        {
            _inOrder = _inOrder.Remove(PlaceOf(control));
            _binding = _binding.Without(control);
            _byKey.TryRemove(control.Key, out _);
            _byId.TryRemove(control.Id, out _);
            if (control.Device is { Key: var device } && (_byDevice[device] = Of(device).Without(control)).IsEmpty)
            {
                _byDevice.TryRemove(device, out _);
            }
        }
    }

    private static (long Sequence, int Index, Key Key) PlaceOf(Control control) =>
        (control.Created.Sequence, control.Index, control.Key);
}
