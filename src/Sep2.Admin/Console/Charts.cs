namespace Sep2.Admin;

/// <param name="Points">Pairs of x, in order, and y. A null y is a gap.</param>
/// <param name="Stepped">It holds each value until the next, and is drawn dashed.</param>
internal sealed record Line(string Label, IReadOnlyList<double?[]> Points, bool Stepped = false);

/// <summary>What the charts show.</summary>
internal sealed class Charts(
    GroupIndex groupIndex,
    TargetHistory targetHistory,
    GroupTotals totals,
    ReadingQueries readings,
    Aggregates aggregates,
    Presence presence,
    Timelines timelines,
    TimeProvider clock
)
{
    public const string BeingSummed = "The history is being summed, and appears here when that is done.";

    private const int Columns = 288;
    private const int MaxPoints = 2000;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);

    private readonly System.Collections.Concurrent.ConcurrentDictionary<Key, Throttle<List<Line>>> _groups = new();

    public static Line Steps(string label, IEnumerable<(Interval Interval, double? Value)> steps)
    {
        var all = steps.ToList();
        return new(
            label,
            [
                .. all.SelectMany(
                    (step, index) =>
                        index + 1 < all.Count && all[index + 1].Interval.Start == step.Interval.End
                            ? [Point(step.Interval.Start, step.Value)]
                            : new[]
                            {
                                Point(step.Interval.Start, step.Value),
                                Point(step.Interval.End.AddMilliseconds(-1), step.Value),
                                Point(step.Interval.End, null),
                            }
                ),
            ],
            Stepped: true
        );
    }

    /// <summary>The readings, and over them what was commanded, a little into the future.</summary>
    public async Task<List<Line>> OfDeviceAsync(DeviceEntry entry, Quantity quantity, TimeSpan span)
    {
        var now = clock.GetUtcNow().WholeSeconds();
        var (window, bases) = (new Interval(now - span, now + (span / 6)), entry.PercentBases());
        var timeline = timelines.Of(entry, window.From(entry.Device.Created.Time.WholeSeconds())).ToList();
        Line Commanded(string label, Func<DesiredState, double?> valueOf) =>
            Steps(label, timeline.Select(step => (step.Interval, valueOf(step))));
        Line[] commanded = quantity switch
        {
            Quantity.W =>
            [
                Commanded("Set-point", step => step.Modes.SetPointW(bases)),
                Commanded("Limit", step =>
                    bases.InjectW() > 0 || !step.Modes.Contains(Mode.MaxLimWPct)
                        ? (double?)step.Modes.LimitOn(PowerFlow.Injection, bases)
                        : null
                ),
            ],
            Quantity.Var => [Commanded("Set-point", step => SetPointVar(step.Modes, bases))],
            _ => [],
        };
        return
        [
            new("Measured", await MeasuredAsync(entry, new(quantity), window.Until(now.AddSeconds(1)))),
            .. commanded,
        ];
    }

    /// <summary>The group's power over the last day, and its target.</summary>
    /// <returns>Null while the history is being summed, which goes on for the next caller.</returns>
    public async Task<List<Line>?> OfGroupAsync(Key group)
    {
        try
        {
            return await _groups
                .GetOrAdd(group, _ => new(clock))
                .GetAsync(() => DrawGroupAsync(group))
                .WaitAsync(Patience, clock);
        }
        catch (TimeoutException)
        {
            return null;
        }
    }

    private static double? SetPointVar(ModeSet modes, Ratings bases) =>
        (modes[Mode.TargetVar], modes[Mode.FixedVarPct]) switch
        {
            (ModeValue.Amount amount, _) => (double)amount.Value,
            (_, ModeValue.VarShare(var pct, VarBase.MaxW)) => (double)pct / 100 * bases.MaxW,
            (_, ModeValue.VarShare(var pct, VarBase.MaxVar)) => (double)pct / 100 * bases.MaxVar,
            _ => null,
        };

    private static double?[] Point(DateTimeOffset time, double? value) =>
        [time.ToUnixTimeMilliseconds() / 1000.0, value];

    private async Task<List<Line>> DrawGroupAsync(Key group)
    {
        var (now, step) = (clock.GetUtcNow(), TimeSpan.FromDays(1) / Columns);
        var steps = Enumerable
            .Range(1 - Columns, Columns + (Columns / 6))
            .Select(index => now.Floor(step) + (step * index))
            .ToList();
        var past = steps.FindAll(time => time < now);
        List<DateTimeOffset> all = [.. past, now, .. steps.Where(time => time > now)];
        List<Totals> history =
        [
            .. await totals.HistoryAsync(group, past, CancellationToken.None),
            await totals.NowAsync(group),
        ];
        var targets = groupIndex
            .Tree.All.Where(other => group == GroupTotals.Fleet || other.Key == group)
            .Select(other => (other.Id, Values: targetHistory.Of(other.Key, all)))
            .Where(target => target.Values.Exists(value => value is not null))
            .Take(3)
            .Select(target => new Line(
                group == GroupTotals.Fleet ? $"Target of {target.Id}" : "Target",
                [.. all.Zip(target.Values, (time, value) => Point(time, (double?)value))],
                Stepped: true
            ));
        return [new("Measured", history.ConvertAll(total => Point(total.Time, total.W.Value))), .. targets];
    }

    private async Task<List<double?[]>> MeasuredAsync(DeviceEntry entry, SeriesChoice choice, Interval window)
    {
        var found = await readings.ReadAsync(entry.Key, choice, window, MaxPoints);
        var step = window.Duration / Columns;
        var samples =
            found.Count < MaxPoints
                ? found.Select(next => (next.Reading.Time, Value: next.Reading.UsableValue)).ToList()
                :
                [
                    .. (await aggregates.OfAsync(entry.Key, choice, window.Start, step, Columns))
                        .Where(mean => mean.Count > 0)
                        .Select(mean => (mean.Time, mean.Mean)),
                ];

        // A line must not bridge a time in which the device was silent.
        var silence = presence.SilenceLimit(entry) + step;
        return
        [
            .. samples.SelectMany(
                (sample, index) =>
                    index > 0 && sample.Time - samples[index - 1].Time > silence
                        ? [Point(sample.Time - step, null), Point(sample.Time, sample.Value)]
                        : new[] { Point(sample.Time, sample.Value) }
            ),
        ];
    }
}
