namespace Sep2.Admin;

/// <summary>What a file of prices has changed, and how it was read.</summary>
internal sealed record PriceImport : PriceRevisionView
{
    private const int PricesShown = 12;

    public PriceImport(List<SeriesEdit> edits, bool isChanged, bool dryRun, List<string> notes)
        : base(isChanged, dryRun ? true : null)
    {
        Start = DateTimeOffset.FromUnixTimeSeconds(edits[0].Start);
        IntervalSeconds = edits[0].IntervalSeconds;
        Intervals = edits[0].Prices.Count;
        First = edits.ToDictionary(
            edit => $"{edit.Field}s",
            edit => new PriceListJson([.. edit.Prices.Take(PricesShown)])
        );
        Notes = notes;
    }

    public DateTimeOffset Start { get; }

    public long IntervalSeconds { get; }

    public int Intervals { get; }

    /// <summary>The first twelve prices of each column, per kWh.</summary>
    public IReadOnlyDictionary<string, PriceListJson> First { get; }

    public IReadOnlyList<string> Notes { get; }
}
