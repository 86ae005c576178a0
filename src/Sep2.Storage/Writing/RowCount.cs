namespace Sep2.Storage;

/// <summary>Estimates the work of a change in rows. One takes some microseconds, or a tenth of a millisecond if it must be read first.</summary>
internal static class RowCount
{
    /// <summary>What one turn writes. A change of more than twice this is prepared aside.</summary>
    public const int PerTurn = 100;

    /// <summary>What small changes that have gathered write together, with one sync.</summary>
    public const int PerBatch = 4 * PerTurn;

    /// <summary>A live record also has its claims.</summary>
    public const int PerWrite = 2;

    // Readings and current documents are packed, many to a row.
    private const double PackedPerRow = 50;

    public static double Of(Change change)
    {
        var documents = change.Archived.Count(record => CurrentDocuments.Of(record) is not null);
        return (PerWrite * change.Writes.Count)
            + change.Discarded.Count
            + (change.Archived.Count - documents)
            + ((documents + change.Readings.Count + change.Seen.Count) / PackedPerRow);
    }
}
