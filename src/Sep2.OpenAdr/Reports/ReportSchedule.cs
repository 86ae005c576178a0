namespace Sep2.OpenAdr;

/// <summary>One report: the indexes of its first and last slot, and when it is due, in Unix seconds.</summary>
internal readonly record struct DueReport(long First, long Last, long Due);

/// <summary>Which reports a descriptor asks for, by section 7.5 of the User Guide.</summary>
/// <remarks>Where the Guide's text and its diagrams disagree, this follows the diagrams.</remarks>
internal sealed class ReportSchedule
{
    // Of the reports that were due before the event was first read, only the last is sent, and only if it is this recent.
    private const long LateSeconds = 86_400;

    private readonly ReportRequest _request;
    private readonly long _firstOfFirst;
    private readonly long _slotsPerReport;
    private readonly long _slotsBetween;
    private readonly long _count;

    /// <param name="received">When the event was first read, in Unix seconds.</param>
    public ReportSchedule(ReportRequest request, EventTiming timing, long received)
    {
        _request = request;
        Received = received;
        Timing = timing = HasOpenIntervals(request, timing)
            ? EventTiming.Regular(
                Math.Max(timing.Start, received - TimingRules.OpenSeconds),
                TimingRules.OpenSeconds,
                timing.End
            )
            : timing;

        var (start, number, isSingle) = (request.StartInterval, request.NumIntervals, request.Repeat == 1);
        var all =
            isSingle && !timing.IsEndless
                ? timing.Count
                : Math.Max(timing.CountPerCycle, timing.IsImplied ? number : 0);

        // A frequency of 0 leaves the time to the VEN, which then reports after each interval.
        var isPeriodic = !isSingle && request.Frequency >= 0;
        var period = isPeriodic ? Math.Max(1, request.Frequency) : all;
        _slotsPerReport = number > 0 ? number : period;
        _slotsBetween = Math.Max(1, !isPeriodic && number > 0 && start >= 0 ? number : period);

        // One report on a subset runs forward from startInterval, while each of a series ends there.
        var isSubset = isSingle && start >= 0 && (long)start + number <= timing.Count;
        _firstOfFirst =
            !request.Historical || isSubset ? Math.Max(0, start) : (start >= 0 ? start + 1L : period) - _slotsPerReport;

        var fitting =
            timing.Count > 0 && timing.Count > _firstOfFirst
                ? ((timing.Count - 1 - _firstOfFirst) / _slotsBetween) + 1
                : 0;
        _count = request.Repeat < 0 ? fitting : Math.Min(fitting, request.Repeat);
    }

    /// <summary>The slots that the reports count in.</summary>
    public EventTiming Timing { get; }

    public long SlotsPerReport => Math.Min(_slotsPerReport, Timing.Count);

    /// <summary>Each report is due before the time that it covers.</summary>
    public bool IsForecast => !_request.Historical && _request.StartInterval < 0;

    /// <summary>It is never due if it waits for the end of an endless interval.</summary>
    public bool IsEverDue => _count > 0 && At(0).Due < Segment.Never;

    private long Received { get; }

    /// <param name="posted">When the last report that was posted was due, or null before the first.</param>
    /// <returns>Null if no report is left.</returns>
    public DueReport? NextAfter(long? posted)
    {
        var index = FirstDueAfter(posted ?? Received);
        if (posted is null && index > 0 && At(index - 1).Due is var missed && missed >= Received - LateSeconds)
        {
            index = FirstDueAfter(missed - 1);
        }

        return index < _count && At(index) is var next && next.Due < Segment.Never ? next : null;
    }

    public List<Slot> SlotsOf(DueReport report) =>
        [.. Enumerable.Range(0, (int)(report.Last - report.First + 1)).Select(index => Timing[report.First + index])];

    /// <summary>An interval without end has no time to report at, unless the VEN may choose its own.</summary>
    private static bool HasOpenIntervals(ReportRequest request, EventTiming timing) =>
        timing.Cycle[0].End == Segment.Never
        && timing.IsEndless
        && (request.Frequency == 0 || request.ReportIntervals is "OPEN_INTERVALS" or "SUB_INTERVALS");

    private DueReport At(long index)
    {
        var first = _firstOfFirst + (index * _slotsBetween);
        var last = Math.Min(first + _slotsPerReport, Timing.Count) - 1;
        first = Math.Max(0, first);
        return new(first, last, IsForecast ? Timing[first].Start : Timing[last].End);
    }

    private long FirstDueAfter(long time)
    {
        var (low, high) = (0L, _count);
        while (low < high)
        {
            var middle = low + ((high - low) / 2);
            (low, high) = At(middle).Due <= time ? (middle + 1, high) : (low, middle);
        }

        return low;
    }
}
