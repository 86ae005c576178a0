namespace Sep2.Links;

/// <summary>Whether a controller has missed something. It is derived from the fleet, so a restart forgets no wake-up.</summary>
internal static class MissedChanges
{
    /// <summary>The latest change that concerns the controller or a device behind it, unless it has been served since.</summary>
    /// <param name="served">When its last working tunnel opened, if that was since our start.</param>
    /// <param name="horizon">How far ahead devices are told of their envelopes.</param>
    public static Stamp? Latest(
        DeviceIndex deviceIndex,
        ProgramIndex programIndex,
        DeviceEntry controller,
        Stamp? served,
        DateTimeOffset now,
        TimeSpan horizon
    )
    {
        var since = served?.Time ?? controller.LastSeen;
        var protocol = controller.Device.Link.Protocol;
        return deviceIndex
            .ManagedBy(controller.Key)
            .Select(device => deviceIndex.Find(device.Key))
            .Append(controller)
            .OfType<DeviceEntry>()
            .Where(entry => entry.Device.Enabled && protocol != LinkProtocol.Forward)
            .SelectMany(entry =>
                Changes(entry.Device, programIndex.Of(entry), protocol, since, now)
                    .Concat(
                        entry.Series.SelectMany(series =>
                            SeriesChanges.Of(series, since, now, horizon, isDriven: protocol != LinkProtocol.Sep2)
                        )
                    )
            )
            .Where(change =>
                served is { } known && change.Sequence > 0 ? change.Sequence > known.Sequence : !(change.Time <= since)
            )
            .Select(change => (Stamp?)change)
            .MaxBy(change => (change!.Value.Time, change.Value.Sequence));
    }

    private static IEnumerable<Stamp> Changes(
        Device device,
        DevicePrograms programs,
        LinkProtocol protocol,
        DateTimeOffset? since,
        DateTimeOffset now
    )
    {
        // A default that was removed matters only to a device that may have had it.
        foreach (var program in programs.Current.Where(program => since is not null || !program.DefaultControl.IsEmpty))
        {
            yield return program.Group?.Changed ?? device.Changed;
        }

        // A 2030.5 client runs its events by itself. Any other device must be told when one starts and ends.
        var driven = protocol != LinkProtocol.Sep2;
        foreach (
            var control in programs
                .ControlsEndingAfter(driven ? since ?? now : now)
                .Where(control => programs.WasReachedBy(control, device.Key))
        )
        {
            yield return control.Changed;
            var run = control.Effective();
            foreach (
                var edge in new[] { run.Start, run.End }.Where(edge => driven && run.Start < run.End && edge <= now)
            )
            {
                yield return new(0, edge);
            }
        }
    }
}
