using Sep2.Fleet;

namespace Sep2.Field;

/// <summary>What a battery asks for in order to fill up, like a parked vehicle.</summary>
internal static class ChargingNeed
{
    // A battery that is nearly full does not ask again for every small loss.
    private const double LeastGapPct = 10;

    private static readonly TimeSpan Window = TimeSpan.FromHours(6);

    /// <param name="powerW">As a magnitude.</param>
    /// <returns>Null if it is full enough, or one of the values is unknown.</returns>
    public static FlowTerms? Of(
        DateTimeOffset now,
        double wantedPct,
        double? chargePct,
        double? maxWh,
        double? powerW
    ) =>
        (wantedPct - chargePct, maxWh, powerW) is (> LeastGapPct and var gapPct, > 0, > 0)
            ? new(new(now, now + Window), -powerW.Value, -Math.Round(gapPct / 100 * maxWh.Value))
            : null;
}
