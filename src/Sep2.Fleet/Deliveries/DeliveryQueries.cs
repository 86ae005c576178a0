namespace Sep2.Fleet;

/// <summary>What became of a control on a device. It is worked out for the device as it was then.</summary>
public sealed class DeliveryQueries(PastFleets past, IFleetStore store, ModeSupport support, TimeProvider clock)
{
    /// <summary>The control's deliveries to the devices whose id sorts after this one, in that order.</summary>
    public async IAsyncEnumerable<Delivery> ListAsync(Control control, string? afterDevice)
    {
        var fleet = past.During(control);
        await foreach (var device in fleet.ReachedByAsync(control, afterDevice))
        {
            yield return await OfAsync(fleet, control, device, await store.RecordOfAsync(control, device.Key));
        }
    }

    /// <summary>The delivery of each of the controls to one device.</summary>
    public async IAsyncEnumerable<Delivery> OfAsync(IReadOnlyList<Control> controls, Key device)
    {
        var fleet = past.During(Interval.Around(controls.Select(control => control.Lifetime())));
        var found = await fleet.FindAsync(device) ?? throw FleetException.NotFound("device", device);
        foreach (var control in controls)
        {
            yield return await OfAsync(fleet, control, found, await store.RecordOfAsync(control, device));
        }
    }

    /// <summary>A device that has said nothing is pending, unsupported or superseded. Those are derived here and never stored.</summary>
    public async ValueTask<Delivery> OfAsync(PastFleet fleet, Control control, PastDevice device, DeliveryRecord record)
    {
        var entry = device.AtEndOf(control);
        var report = record.Deciding;
        var gap = support.GapOf(entry, control);
        var state = report?.State ?? DeliveryState.Pending;
        var winner = report?.SupersededBy;

        // Capability bitmaps are often incomplete, so a device's own word on the control counts for more.
        if (gap is not null && (gap.NeverSent || state is DeliveryState.Pending or DeliveryState.Delivered))
        {
            (state, winner) = (DeliveryState.Unsupported, null);
        }
        else if (
            report is null
            && entry.Device.Link.Protocol == LinkProtocol.Sep2
            && await WinnerOfWithheldAsync(fleet, control, device) is { } withheldFor
        )
        {
            (state, winner) = (DeliveryState.Superseded, withheldFor.Id);
        }

        return new(device.Id, state, report?.Time ?? control.Created.Time)
        {
            Code = report?.Code,
            Reason = winner is null ? gap?.Reason ?? report?.Reason : $"Control '{winner}' overrides it.",
            SupersededBy = winner,
        };
    }

    /// <summary>
    /// A 2030.5 client settles controls of one mode by itself, and reports the loser. What loses in any other way is
    /// withheld from it, so no report will come.
    /// </summary>
    private async ValueTask<Control?> WinnerOfWithheldAsync(PastFleet fleet, Control control, PastDevice device)
    {
        var run = control.Effective().Clip(device.Registered).Until(clock.GetUtcNow().WholeSeconds().AddSeconds(1));
        if (control.Binding || control.Cancelled is not null || run.IsEmpty)
        {
            return null;
        }

        var state = await fleet.ContestAsync(device, control, run.End.AddSeconds(-1));
        if (state.IsInForce(control) || state.WinnerOver(control) is not { } winner)
        {
            return null;
        }

        // A control that was hidden before it began may never be listed, and a series may say either of the two.
        var wasHidden = winner.Program() == control.Program() && winner.Created.Time < control.Interval.Start;
        var wasListed =
            winner.CompetesOpenlyWith(control) && !wasHidden && !(await fleet.SegmentsOfAsync(device, run)).Any();
        return wasListed ? null : winner;
    }
}
