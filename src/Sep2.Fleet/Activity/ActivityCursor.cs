using System.Globalization;

namespace Sep2.Fleet;

/// <summary>A place in the <see cref="IActivityLog"/>. The default is the place before the first item that was ever written.</summary>
/// <param name="Batch">Batches are numbered from 1, without gaps.</param>
/// <param name="Items">How many items of that batch lie before the place.</param>
/// <param name="Token">Tells the batch from one with the same number that was written after a backup was restored.</param>
public readonly record struct ActivityCursor(long Batch, int Items, int Token)
{
    private const int Length = 28;

    /// <summary>Reads what <see cref="ToString"/> wrote.</summary>
    public static ActivityCursor? Parse(string? text)
    {
        const NumberStyles Hex = NumberStyles.AllowHexSpecifier;
        return
            text?.Length == Length
            && long.TryParse(text.AsSpan(0, 12), Hex, CultureInfo.InvariantCulture, out var batch)
            && int.TryParse(text.AsSpan(12, 8), Hex, CultureInfo.InvariantCulture, out var items)
            && int.TryParse(text.AsSpan(20), Hex, CultureInfo.InvariantCulture, out var token)
            && items >= 0
            ? new(batch, items, token)
            : null;
    }

    /// <summary>The texts of one log's cursors sort in the order of the log.</summary>
    public override string ToString() => $"{Batch:x12}{Items:x8}{Token:x8}";
}
