namespace Sep2.Links;

/// <summary>
/// A restraining command leaves even while the store fails, and its record is lost if the server is killed then.
/// The orders themselves are on disk, so whoever drives the device next can tell what may have left.
/// </summary>
internal static class UnrecordedCommands
{
    /// <summary>The restraining settings that have applied together at some time since the progress record was last settled.</summary>
    public static List<ModeSet> Of(LinkedDevice device, Timelines timelines, DateTimeOffset now)
    {
        var progress = Follower.ProgressOf(device);
        var unsettled = new Interval(progress.Settled, now.AddTicks(1));
        if (unsettled.IsEmpty)
        {
            return [];
        }

        bool MayHaveLeft(AppliedMode applied)
        {
            // A default that the progress record knows has its record. It may be in a reserve, beside another client's schedules.
            var isRecordedDefault = applied.Order.Control is null && progress.Touched.Contains(applied.Setting.Mode);
            return !isRecordedDefault && Restraint.IsPossible(applied.Setting);
        }

        return
        [
            .. timelines
                .Of(device.Entry, unsettled)
                .Select(state => new ModeSet(state.Applied.Where(MayHaveLeft).Select(applied => applied.Setting)))
                .Where(modes => !modes.IsEmpty)
                .Distinct(),
        ];
    }
}
