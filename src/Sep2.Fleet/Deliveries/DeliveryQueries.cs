namespace Sep2.Fleet;

public sealed class DeliveryQueries(
    DeviceIndex deviceIndex,
    ProgramIndex programIndex,
    IFleetStore store,
    ModeSupport support,
    Timelines timelines,
    TimeProvider clock
)
{
    /// <summary>The devices that the control reaches or has reached, in order of id.</summary>
    public IEnumerable<DeviceEntry> ReachedBy(Control control, string? afterDevice)
    {
        var candidates = control.Device is { } only
            ? new[] { deviceIndex.Find(only.Key) }
                .OfType<DeviceEntry>()
                .Where(entry => string.CompareOrdinal(entry.Device.Id.ToString(), afterDevice) > 0)
            : deviceIndex.After(afterDevice).Where(entry => entry.Device.Created.Time < control.LatestEnd());
        return candidates.Where(entry =>
            entry.Device.Role != DeviceRole.Aggregator && programIndex.Of(entry).WasReachedBy(control, entry.Key)
        );
    }

    /// <summary>A device that has said nothing is pending, unsupported or superseded. Those are derived here and never stored.</summary>
    public async Task<Delivery> OfAsync(Control control, DeviceEntry entry)
    {
        var reports = await store.ReadArchiveAsync(new(DeliveryReport.FolderOf(control, entry.Key)));
        var report = Deciding(reports.Cast<DeliveryReport>());
        var gap = support.GapOf(entry, control);
        var state = report?.State ?? DeliveryState.Pending;
        var winner = report?.SupersededBy;

        // Capability bitmaps are often incomplete, so a device's own word on the control counts for more.
        if (gap is not null && (gap.NeverSent || state is DeliveryState.Pending or DeliveryState.Delivered))
        {
            (state, winner) = (DeliveryState.Unsupported, null);
        }
        else if (report is null && WinnerOfWithheld(control, entry) is { } withheldFor)
        {
            (state, winner) = (DeliveryState.Superseded, withheldFor.Id);
        }

        return new(entry.Device.Id, state, report?.Time ?? control.Created.Time)
        {
            Code = report?.Code,
            Reason = winner is null ? gap?.Reason ?? report?.Reason : $"Control '{winner}' overrides it.",
            SupersededBy = winner,
        };
    }

    // Clients acknowledge receipt again after a restart; that must not undo "started".
    internal static DeliveryReport? Deciding(IEnumerable<DeliveryReport> reports) =>
        reports.MaxBy(report => (report.State != DeliveryState.Delivered, report.Time, report.State));

    /// <summary>
    /// A 2030.5 client settles controls of one mode by itself, and reports the loser. What loses in any other way is
    /// withheld from it, so no report will come.
    /// </summary>
    private Control? WinnerOfWithheld(Control control, DeviceEntry entry)
    {
        var run = control.Effective().Until(clock.GetUtcNow().WholeSeconds().AddSeconds(1));
        if (entry.Device.Link.Protocol != LinkProtocol.Sep2 || control.Cancelled is not null || run.IsEmpty)
        {
            return null;
        }

        var state = timelines.At(entry, run.End.AddSeconds(-1), control.Segment is null ? [] : [control]);
        if (state.IsInForce(control) || state.WinnerOver(control) is not { } winner)
        {
            return null;
        }

        // A control that was hidden before it began may never be listed, and a series may say either of the two.
        var wasHidden = winner.Program() == control.Program() && winner.Created.Time < control.Interval.Start;
        return winner.CompetesOpenlyWith(control) && !wasHidden && entry.Series.Count == 0 ? null : winner;
    }
}
