namespace Sep2.OpenAdr;

/// <summary>An event's slots, counted from 0 through all of its repetitions. Times are in Unix seconds.</summary>
internal sealed class EventTiming
{
    private readonly Slot[] _cycle;

    /// <param name="slots">At least one.</param>
    /// <param name="end">Cuts the slots short, or repeats them. Null runs them once.</param>
    public EventTiming(IEnumerable<Slot> slots, long? end)
    {
        _cycle = [.. slots.OrderBy(slot => slot.Start)];
        Start = _cycle[0].Start;
        CycleSeconds = _cycle.Max(slot => slot.End) - Start;
        End = Math.Max(Start, end ?? Start + CycleSeconds);
        var (wholeCycles, rest) = Math.DivRem(End - Start, CycleSeconds);
        Count = (wholeCycles * _cycle.Length) + _cycle.Count(slot => slot.Start - Start < rest);
    }

    public long Start { get; }

    public long End { get; }

    public long CycleSeconds { get; }

    public long Count { get; }

    public int CountPerCycle => _cycle.Length;

    public bool IsEndless => End == Segment.Never;

    public bool Repeats => End - Start > CycleSeconds;

    /// <summary>The event lists no intervals, so the VEN numbers them.</summary>
    public bool IsImplied { get; private init; }

    /// <summary>The slots of one cycle, at their full length.</summary>
    public IReadOnlyList<Slot> Cycle => _cycle;

    /// <summary>A slot, cut at the event's end.</summary>
    public Slot this[long index]
    {
        get
        {
            var (cycle, place) = Math.DivRem(index, _cycle.Length);
            var slot = Shifted(_cycle[place], cycle);
            return slot with { End = Math.Min(slot.End, End), Id = IsImplied ? (int)(index % int.MaxValue) : slot.Id };
        }
    }

    public static EventTiming Regular(long start, long seconds, long end) =>
        new([new(start, start + seconds, 0, 0)], end) { IsImplied = true };

    /// <summary>The slots that overlap a window, at their full length.</summary>
    public IEnumerable<Slot> Within(long from, long until)
    {
        until = Math.Min(until, End);
        if (from >= until)
        {
            yield break;
        }

        for (var cycle = Math.Max(0, from - Start) / CycleSeconds; Start + (cycle * CycleSeconds) < until; cycle++)
        {
            foreach (var first in _cycle)
            {
                if (Shifted(first, cycle) is var slot && slot.End > from && slot.Start < until)
                {
                    yield return slot;
                }
            }
        }
    }

    private Slot Shifted(Slot slot, long cycles) =>
        slot with
        {
            Start = slot.Start + (cycles * CycleSeconds),
            End = slot.End + (cycles * CycleSeconds),
        };
}
