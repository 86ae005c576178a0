namespace Sep2.Admin;

/// <summary>What a file of envelopes has changed, and how it was read.</summary>
internal sealed record EnvelopeImport : PublicationView
{
    private const int SitesShown = 5;
    private const int ValuesShown = 12;

    public EnvelopeImport(EnvelopePublication publication, EnvelopeOutcome outcome, bool dryRun, List<string> notes)
        : base(outcome, dryRun)
    {
        Start = publication.Start;
        IntervalSeconds = publication.IntervalSeconds;
        Intervals = publication.Intervals();
        First = [.. publication.Sites.Take(SitesShown).Select(site => SampleOf(publication, site))];
        Notes = notes;
    }

    public DateTimeOffset Start { get; }

    public long IntervalSeconds { get; }

    /// <summary>From the start to the end of the last row.</summary>
    public long Intervals { get; }

    /// <summary>The first twelve values of the first five sites.</summary>
    public IReadOnlyList<SiteSample> First { get; }

    public IReadOnlyList<string> Notes { get; }

    private static SiteSample SampleOf(EnvelopePublication publication, SiteLimits site) =>
        new(
            site.Name,
            publication.StartOf(site),
            site.Limits.ToDictionary(limit => limit.Mode.Name, limit => limit.Values.Take(ValuesShown).ToArray())
        );

    internal sealed record SiteSample(string Site, DateTimeOffset Start, IReadOnlyDictionary<string, long?[]> Limits);
}
