namespace Sep2.Fleet;

/// <summary>
/// Finds the controls that a 2030.5 member is served as part of its shares. Their own events would have to be cut anew
/// at each revision, and a client could not tell which of the two wins.
/// </summary>
internal static class Displacement
{
    /// <param name="open">The member's controls that have not ended.</param>
    /// <param name="affected">The controls that lose to the shares, or that bind their mode.</param>
    /// <param name="shares">In order of time.</param>
    /// <returns>With those that were displaced before and are still in memory, since an event never comes back.</returns>
    public static IReadOnlyList<Key> Of(
        ControlIndex controlIndex,
        OrderSeries before,
        List<Control> open,
        IReadOnlyList<Control> affected,
        List<Segment> shares
    )
    {
        var displaced = before
            .Displaced.Select(known => known.Value)
            .Where(key => controlIndex.Find(key) is not null)
            .ToList();
        if (open.Count == 0)
        {
            return displaced;
        }

        var isLimit =
            before.Modes.Any(known => known.Value == Mode.MaxLimWPct)
            || shares.Exists(share => share.Values[Mode.MaxLimWPct] is not null);
        var candidates = open.FindAll(control => control.Cancelled is null && CanMeetShare(control, isLimit));
        var sharedTime = new IntervalSet(shares.Select(share => share.Interval));
        var direct = displaced.Concat(affected.Select(control => control.Key)).ToHashSet();
        var found = candidates.FindAll(control =>
            direct.Contains(control.Key) || (control.Binding && sharedTime.Overlaps(control.Interval))
        );

        // Whatever overlaps a displaced set-point could no longer be ranked against it by a client, so it follows.
        for (var count = -1; count != found.Count; )
        {
            count = found.Count;
            var time = new IntervalSet(found.Where(control => !control.Binding).Select(control => control.Interval));
            found =
            [
                .. found.UnionBy(candidates.Where(control => time.Overlaps(control.Interval)), control => control.Key),
            ];
        }

        return [.. displaced.Union(found.Select(control => control.Key))];
    }

    private static bool CanMeetShare(Control control, bool isLimit) =>
        control.Binding || control.Modes.Modes.Any(mode => mode.IsRealSetPoint || (isLimit && mode == Mode.MaxLimWPct));
}
