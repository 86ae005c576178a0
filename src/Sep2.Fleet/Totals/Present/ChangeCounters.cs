namespace Sep2.Fleet;

/// <summary>
/// Counts changes to devices by the first hexadecimal digits of their keys. A <see cref="SumTree"/> thus finds its parts
/// that are out of date, and a change costs the same however many groups the device is in.
/// </summary>
internal sealed class ChangeCounters
{
    public const int MaxDigits = 4;

    private readonly int[][] _byDigits =
    [
        .. Enumerable.Range(0, MaxDigits + 1).Select(digits => new int[1 << (4 * digits)]),
    ];
    private int _ofAll;

    /// <summary>Call it after the change.</summary>
    public void Count(Key device)
    {
        for (var digits = MaxDigits; digits >= 0; digits--)
        {
            Interlocked.Increment(ref _byDigits[digits][device.Prefix(4 * digits)]);
        }
    }

    public void CountAll() => Interlocked.Increment(ref _ofAll);

    /// <summary>Read it before the state that it is to cover.</summary>
    public int Of(int digits, int prefix) => Volatile.Read(ref _byDigits[digits][prefix]) + Volatile.Read(ref _ofAll);
}
