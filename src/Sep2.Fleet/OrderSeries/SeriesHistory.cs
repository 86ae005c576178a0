namespace Sep2.Fleet;

/// <summary>Segments of one series that have applied. The rows of a series sort by their end.</summary>
/// <param name="Segments">Packed by <see cref="SegmentFormat"/>.</param>
/// <param name="LastStart">In Unix seconds.</param>
/// <param name="LastEnd">In Unix seconds.</param>
[StoredAs("seriesHistory")]
public sealed record SeriesHistory(
    Reference<Device> Device,
    Reference<Group>? Group,
    byte[] Segments,
    long LastStart,
    long LastEnd
) : ArchivedRecord
{
    internal const string Folder = "series/";

    /// <inheritdoc cref="OrderSeries.Publishers"/>
    public ImmutableArray<string> Publishers { get; init; } = [];

    public override string Path() => $"{FolderOf(SeriesKey())}{PositionOf(LastEnd)}-{LastStart:x}";

    internal static string FolderOf(Key series) => $"{Folder}{series}/";

    internal static string PositionOf(long second) => $"{Math.Max(0, second):x10}";

    internal static void Archive(Change change, Device device, OrderSeries series, IEnumerable<Segment> applied)
    {
        foreach (var row in applied.OrderBy(segment => segment.Start).Chunk(1000))
        {
            change.Archive(
                new SeriesHistory(
                    new(device.Key, device.Id),
                    series.Group,
                    SegmentFormat.Pack(row),
                    row[^1].Start,
                    row.Max(segment => segment.EffectiveEnd)
                )
                {
                    Publishers = series.Publishers,
                }
            );
        }
    }

    /// <summary>Archives all that has applied of a series whose record is about to go.</summary>
    internal static void ArchiveRest(Change change, Device device, OrderSeries series)
    {
        var now = change.Time.ToUnixTimeSeconds();
        var ending = new Revision(0, now, now);
        var applied = series.StandingSegments().Where(segment => segment.HasAppliedBy(now));
        Archive(
            change,
            device,
            series,
            series
                .RecentSegments()
                .Concat(applied.Select(segment => segment.End > now ? segment with { Withdrawn = ending } : segment))
        );
    }

    internal Key SeriesKey() => OrderSeries.KeyOf(Device.Key, Group?.Key);

    internal List<Segment> Unpack() => SegmentFormat.Unpack(Segments, Changed.Sequence);
}
