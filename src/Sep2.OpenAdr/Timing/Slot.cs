namespace Sep2.OpenAdr;

/// <summary>One of an event's intervals, at the time at which it runs. Times are in Unix seconds.</summary>
/// <param name="Id">The id that a report gives it.</param>
/// <param name="Position">Its place in the event's list of intervals.</param>
internal readonly record struct Slot(long Start, long End, int Id, int Position)
{
    public Interval Span => SpanOf(Start, End);

    public static Interval SpanOf(long start, long end) =>
        new(DateTimeOffset.FromUnixTimeSeconds(start), DateTimeOffset.FromUnixTimeSeconds(end));
}
