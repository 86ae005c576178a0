namespace Sep2.Fleet;

/// <summary>The counts over the <see cref="ResultPage"/>s of one control. It is written with them.</summary>
/// <param name="End">The control's latest end, by which the records expire.</param>
/// <param name="IsFinal">The control was over by <paramref name="AsOf"/>. Only late readings and reports change it then.</param>
/// <param name="Tally">Packed by <see cref="ComplianceTally"/>.</param>
[StoredAs("resultSummary")]
internal sealed record ResultSummary(
    Reference<Control> Control,
    DateTimeOffset End,
    DateTimeOffset AsOf,
    bool IsFinal,
    byte[] Tally
) : ArchivedRecord
{
    public const string Folder = "result-summary/";

    public static string PathOf(Key control, DateTimeOffset end) => $"{Folder}{end.UtcTicks:x16}-{control}";

    public override string Path() => PathOf(Control.Key, End);

    public override Lane Lane() => Fleet.Lane.Telemetry;
}

/// <summary>The results of one control from a position up to that of the next page.</summary>
/// <param name="End">The control's latest end, by which the records expire.</param>
/// <param name="From">A <see cref="DeviceResult.Position"/>. It is empty for the first page.</param>
/// <param name="Results">Packed by <see cref="FindingFormat"/>.</param>
[StoredAs("resultPage")]
internal sealed record ResultPage(Key Control, DateTimeOffset End, string From, byte[] Results) : ArchivedRecord
{
    public const string Folder = "result-page/";

    public static string FolderOf(Key control, DateTimeOffset end) => $"{Folder}{end.UtcTicks:x16}-{control}/";

    public static string NameOf(string from) => $"p{from}";

    public override string Path() => FolderOf(Control, End) + NameOf(From);

    public override Lane Lane() => Fleet.Lane.Telemetry;
}

/// <summary>The findings on those segments of one series that ended on one UTC day.</summary>
/// <param name="Findings">Packed by <see cref="FindingFormat"/>.</param>
[StoredAs("segmentFindings")]
internal sealed record SegmentFindings(Key Series, DateTimeOffset Date, byte[] Findings) : ArchivedRecord
{
    public const string Folder = "segment-findings/";

    public static readonly TimeSpan Day = TimeSpan.FromDays(1);

    public static (Key Series, DateTimeOffset Date) PlaceOf(Control segment) =>
        (segment.Segment!.Value.Series, Expectation.RunOf(segment).End.Floor(Day));

    // The path has the end of the day, so that the record expires no sooner than its last segment.
    public static string PathOf(Key series, DateTimeOffset date) => $"{Folder}{(date + Day).UtcTicks:x16}-{series}";

    public override string Path() => PathOf(Series, Date);

    public override Lane Lane() => Fleet.Lane.Telemetry;

    public Dictionary<Key, Finding> Unpack() => FindingFormat.UnpackByKey(Findings);
}

/// <summary>The orders that ended before this time have their findings stored for good.</summary>
[StoredAs("sealMark")]
internal sealed record SealMark(DateTimeOffset Time) : ArchivedRecord
{
    public const string Place = "findings-sealed";

    public override string Path() => Place;

    public override Lane Lane() => Fleet.Lane.Telemetry;
}

/// <summary>The final results reflect all readings and reports up to these places in the <see cref="IActivityLog"/>.</summary>
[StoredAs("judgingMark")]
internal sealed record JudgingMark(ActivityCursor Readings, ActivityCursor Reports) : ArchivedRecord
{
    public const string Place = "judged";

    public override string Path() => Place;

    public override Lane Lane() => Fleet.Lane.Telemetry;
}
