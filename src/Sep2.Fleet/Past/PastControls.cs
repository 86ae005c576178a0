namespace Sep2.Fleet;

/// <summary>The controls that bear on a window, whether they are still in memory or only on disk.</summary>
internal sealed class PastControls
{
    private readonly Func<Key, ControlSet> _ofDevice;
    private readonly Func<Key, ControlSet> _ofProgram;

    private PastControls(Func<Key, ControlSet> ofDevice, Func<Key, ControlSet> ofProgram) =>
        (_ofDevice, _ofProgram) = (ofDevice, ofProgram);

    /// <summary>For a window so recent that none of its controls has left memory.</summary>
    public static PastControls InMemory(ControlIndex controlIndex, GroupTree groups) =>
        new(controlIndex.Of, groups.ControlsOf);

    public static async Task<PastControls> ReadAsync(History history, Interval window)
    {
        // A control that does not resume may have been ended by one that was over before the window.
        List<Control> controls;
        Interval read;
        do
        {
            read = window;
            controls = await history
                .ControlsAsync(read.Start)
                .Select(found => found.Control)
                .Where(control => control.Interval.Start < read.End)
                .ToListAsync();
            window = controls.WindowBearingOn(read);
        } while (window != read);

        var byOwner = controls
            .GroupBy(control => control.Device?.Key ?? control.Program())
            .ToDictionary(
                owned => owned.Key,
                owned => owned.Aggregate(ControlSet.Empty, (set, control) => set.With(control))
            );
        ControlSet Of(Key owner) => byOwner.GetValueOrDefault(owner, ControlSet.Empty);
        return new(Of, Of);
    }

    /// <inheritdoc cref="DeviceOrders.ControlsBearingOn(DevicePrograms, DateTimeOffset)"/>
    public List<Control> BearingOn(PastDevice device, DateTimeOffset time)
    {
        var sets = device
            .Programs.EverAssigned.Select(group => group.Key)
            .Append(DeviceProgram.FleetKey)
            .Select(_ofProgram)
            .Prepend(_ofDevice(device.Key));
        return DeviceOrders.ControlsBearingOn(from => sets.SelectMany(set => set.EndingAfter(from)), time);
    }
}
