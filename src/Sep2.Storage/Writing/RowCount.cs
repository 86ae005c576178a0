namespace Sep2.Storage;

/// <summary>Estimates the work of a change in rows, of which LiteDB writes about five in a millisecond.</summary>
internal static class RowCount
{
    /// <summary>What one turn writes. A change of more than twice this is prepared aside.</summary>
    public const int PerTurn = 100;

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
