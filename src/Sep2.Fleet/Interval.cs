using System.Text.Json.Serialization;

namespace Sep2.Fleet;

/// <summary>A span of time that includes its start and excludes its end.</summary>
public readonly record struct Interval(DateTimeOffset Start, DateTimeOffset End)
{
    public static Interval Always { get; } = new(DateTimeOffset.MinValue, DateTimeOffset.MaxValue);

    /// <summary>The shortest interval that covers all of these. It is empty if there are none.</summary>
    public static Interval Around(IEnumerable<Interval> intervals) =>
        intervals
            .DefaultIfEmpty()
            .Aggregate((all, next) => new(Times.Min(all.Start, next.Start), Times.Max(all.End, next.End)));

    [JsonIgnore]
    public TimeSpan Duration => End - Start;

    [JsonIgnore]
    public bool IsEmpty => End <= Start;

    public bool Contains(DateTimeOffset time) => Start <= time && time < End;

    public bool Covers(Interval other) => Start <= other.Start && other.End <= End;

    public bool Overlaps(Interval other) => !Clip(other).IsEmpty;

    public Interval Clip(Interval to) => new(Times.Max(Start, to.Start), Times.Min(End, to.End));

    public Interval From(DateTimeOffset time) => this with { Start = Times.Max(Start, time) };

    public Interval Until(DateTimeOffset? time) => this with { End = Times.Min(End, time ?? End) };
}
