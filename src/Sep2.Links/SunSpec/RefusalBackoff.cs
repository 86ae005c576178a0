namespace Sep2.Links;

/// <summary>When a value that the device has refused is written again. Each attempt may wear its flash, and disturb its own modes.</summary>
internal static class RefusalBackoff
{
    private const int MostDoublings = 6;

    /// <param name="period">The time after which any mode is compared with the device.</param>
    /// <param name="refusals">How often in a row the device has refused this value.</param>
    public static TimeSpan After(TimeSpan period, int refusals) =>
        period * (1 << Math.Clamp(refusals - 1, 0, MostDoublings));
}
