namespace Sep2.Links;

/// <summary>
/// A restraining command leaves even while the store fails, and its record is lost if the server is killed then.
/// The orders themselves are on disk, so whoever drives the device next can tell what may have left.
/// </summary>
internal static class UnrecordedCommands
{
    /// <summary>The restraining settings that have applied together at some time since the ledger was last settled.</summary>
    public static List<ModeSet> Of(LinkedDevice device, IModeCarrier driver, FleetState fleet, DateTimeOffset now)
    {
        var unsettled = new Interval(Follower.LedgerOf(device).Settled, now.AddTicks(1));
        if (unsettled.IsEmpty)
        {
            return [];
        }

        bool MayHaveLeft(ModeSetting setting) =>
            Restraint.IsPossible(setting) && driver.WhyNot(device.Entry, setting) is null;
        return
        [
            .. Timeline
                .Of(fleet.ProgramsOf(device.Entry), unsettled)
                .Select(entry => entry.Modes.Where(MayHaveLeft))
                .Where(modes => !modes.IsEmpty)
                .Distinct(),
        ];
    }
}
