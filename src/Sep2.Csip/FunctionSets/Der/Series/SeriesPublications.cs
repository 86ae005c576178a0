namespace Sep2.Csip;

/// <summary>
/// Adds the events of a device's series to what it shares with other devices. Those events take many times the memory
/// of the series, so they are kept only for the devices that have polled last.
/// </summary>
internal sealed class SeriesPublications(
    ScheduleIndex scheduleIndex,
    SeriesIndex seriesIndex,
    ModeWriter modes,
    Mrids mrids,
    EnvelopeOptions envelopes
)
{
    // Few, so that the events of a large fleet are garbage before the collector takes them for old.
    private const int Slots = 64;

    /// <summary>The horizon moves in steps of this.</summary>
    public static readonly TimeSpan Step = TimeSpan.FromMinutes(1);

    // Shares are served to their end, and the controls that they have displaced at least this far.
    private static readonly TimeSpan DisplacedAhead = TimeSpan.FromDays(2);

    private readonly Kept?[] _kept = new Kept?[Slots];

    /// <summary>The events of the series are made only if they are asked for, which most requests of a poll do not.</summary>
    /// <param name="ofControls">The publication of the device's stored controls.</param>
    public Publication AddTo(Publication ofControls, SeriesSources sources, DateTimeOffset now)
    {
        Publication Whole() => Find(sources, now) ?? Make(sources, ofControls, now);

        var programs = (PublishedProgram[])ofControls.Programs.Clone();
        foreach (var series in sources.Series)
        {
            var key = ProgramOf(series, sources);
            var place = Array.FindIndex(programs, program => program.Key == key);
            if (place < 0)
            {
                // The device has left the group, whose program is listed only if it has events.
                return Whole();
            }

            programs[place] = programs[place].WithEvents(() => Whole().Find(key)!.Events);
        }

        return ofControls with
        {
            Programs = programs,
            Series = sources.Series,
        };
    }

    /// <returns>Null unless it was made from the same sources and is still valid.</returns>
    private Publication? Find(SeriesSources sources, DateTimeOffset now) =>
        Volatile.Read(ref _kept[SlotOf(sources)]) is { } kept
        && kept.Sources == sources
        && kept.Publication.Valid.Contains(now)
            ? kept.Publication
            : null;

    private Publication Make(SeriesSources sources, Publication ofControls, DateTimeOffset now)
    {
        var projection = ProjectionOf(sources);
        var minute = now.Floor(Step);
        var events = new List<(Key Program, ControlEvent Event)>();
        foreach (var series in sources.Series)
        {
            var window = new Interval(now.WholeSeconds(), ServedUntil(series, sources.Programs, minute));
            var program = ProgramOf(series, sources);
            var listed = new SeriesEvents(
                scheduleIndex,
                seriesIndex,
                sources.Entry,
                series,
                projection,
                mrids,
                window
            ).ListedAt(now, sources.Edition);
            events.AddRange(listed.Select(published => (program, published)));
        }

        var publication = ofControls.With(events, sources.Programs, new(minute, minute + Step), now) with
        {
            Series = sources.Series,
        };
        Volatile.Write(ref _kept[SlotOf(sources)], new(sources, publication));
        return publication;
    }

    /// <summary>The event with this mRID, whether it is listed or not, as long as its segments are in memory.</summary>
    public (SeriesPiece Piece, EventContent EventContent)? Find(
        SeriesSources sources,
        OrderSeries series,
        byte[] mrid,
        DateTimeOffset start
    ) =>
        new SeriesEvents(
            scheduleIndex,
            seriesIndex,
            sources.Entry,
            series,
            ProjectionOf(sources),
            mrids,
            new(start, start.AddSeconds(1))
        ).Find(mrid, start);

    private static Key ProgramOf(OrderSeries series, SeriesSources sources) =>
        series.Group is { } group && sources.Programs.EverAssigned.Any(assigned => assigned.Key == group.Key)
            ? group.Key
            : DeviceProgram.OwnKey;

    private static int SlotOf(SeriesSources sources) =>
        (int)((sources.Entry.Key.Bits + (ulong)sources.Edition) % Slots);

    private Projection ProjectionOf(SeriesSources sources) =>
        new(sources.Programs, setting => modes.Carries(sources.Edition, setting), sources.Entry, sources.Series);

    private DateTimeOffset ServedUntil(OrderSeries series, DevicePrograms programs, DateTimeOffset now) =>
        series.IsEnvelope()
            ? envelopes.ServedUntil(programs, now)
            : Times.Max(DateTimeOffset.FromUnixTimeSeconds(series.End), now + DisplacedAhead);

    private sealed record Kept(SeriesSources Sources, Publication Publication);
}

/// <summary>All that the events of a device's series are made from. Any change makes one of these another instance.</summary>
/// <param name="FactsChanged">The sequence of the last change of the device's ratings, modes or lawful minimum.</param>
internal readonly record struct SeriesSources(
    DeviceEntry Entry,
    Edition Edition,
    IReadOnlyList<OrderSeries> Series,
    DevicePrograms Programs,
    long FactsChanged
)
{
    /// <remarks>The series are read first, so the controls that they have displaced are there.</remarks>
    public static SeriesSources Of(ProgramIndex programIndex, DeviceEntry entry, Edition edition) =>
        new(entry, edition, entry.Series, programIndex.Of(entry), entry.FactsAndLastChange().LastChange);
}
