namespace Sep2.Fleet;

/// <summary>Shows the segments of one series as controls, which are never stored. The resolver, deliveries and the API take those.</summary>
/// <param name="series">See <see cref="OrderSeries.KeyOf"/>.</param>
/// <param name="group">Null for an envelope.</param>
/// <param name="scheduleOf">Finds the schedule that a share carries out.</param>
public sealed class SegmentControls(
    Key series,
    Reference<Device> device,
    Reference<Group>? group,
    ImmutableArray<string> publishers,
    Func<Key?, Schedule?> scheduleOf
)
{
    public Key Series => series;

    public static SegmentControls Of(Device device, OrderSeries series, ScheduleIndex schedules) =>
        new(series.SeriesKey(), new(device.Key, device.Id), series.Group, series.Publishers, schedules.Find);

    public SegmentName NameOf(Segment segment) => new(Series, segment.Start, segment.Added.Sequence);

    public Control From(Segment segment)
    {
        var name = NameOf(segment);
        Key? scheduleKey = group is null ? null : new Key(segment.Source);
        var schedule = scheduleOf(scheduleKey);
        return new(name.ToKey(), name.ToId(), segment.Interval, segment.Values.ToModes())
        {
            Segment = name,
            Device = device,
            Group = group,
            Schedule = scheduleKey,
            Station = schedule?.Source(),
            Primacy = schedule?.Primacy,
            ScheduleSequence = schedule?.Created.Sequence,
            OrderedBy = group is null ? publishers[(int)segment.Source] : null,
            Created = segment.Added.ToStamp(),
            Changed = (segment.Withdrawn ?? segment.Added).ToStamp(),
            Cancelled = segment.Withdrawn?.ToStamp(),
        };
    }
}
