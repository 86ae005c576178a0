namespace Sep2.Fleet;

/// <summary>A large control whose judges are in memory, so that a reading costs no read of the store.</summary>
internal sealed class OpenControl(Control control, Judges judges, ControlResults results, ResultPages pages)
{
    // Figures that change no count are written at about this rate, since each rewrites its page.
    private const int FiguresPerSecond = 50;

    private static readonly TimeSpan LongestPause = ResultPages.AbandonedAfter / 3;

    private readonly Dictionary<Key, Row> _rows = [];
    private readonly HashSet<Row> _touched = [];
    private readonly HashSet<Row> _withNewFigures = [];
    private DateTimeOffset _resolved;
    private DateTimeOffset _figuresWritten;
    private DateTimeOffset _nextChange;

    public Control Control { get; private set; } = control;

    public Interval Run => Expectation.RunOf(Control);

    /// <summary>Whether the stored results are about the whole run.</summary>
    public bool IsFinal { get; private set; }

    /// <summary>Judges every device from the store, and stores the results.</summary>
    public async Task OpenAsync(DateTimeOffset now, CancellationToken cancel)
    {
        await foreach (var judged in results.OfAllAsync(Control, cancel))
        {
            _rows[judged.Device.Key] = new(judged);
        }

        _resolved = now;
        await WriteAllAsync(now, cancel);
    }

    /// <param name="present">The control as it stands, which may have been cancelled.</param>
    public async Task FollowAsync(Control present, Arrivals arrivals, DateTimeOffset now, CancellationToken cancel)
    {
        var anew = new HashSet<Key>();
        var changed = ChangesFor(present, arrivals, now);
        var fleet = judges.FleetFor(Control = present);
        foreach (var (device, time) in changed)
        {
            cancel.ThrowIfCancellationRequested();
            if (!await TryResolveAsync(fleet, device, time))
            {
                anew.Add(device);
            }
        }

        foreach (
            var (device, readings) in Expectation.ReadingWindowOf(Control).Overlaps(arrivals.Span)
                ? arrivals.Readings
                : []
        )
        {
            if (_rows.TryGetValue(device, out var row) && !anew.Contains(device) && !TryTake(row, readings))
            {
                anew.Add(device);
            }
        }

        foreach (var report in arrivals.Reports.GetValueOrDefault(Control.Key) ?? [])
        {
            await TakeAsync(fleet, report);
        }

        foreach (var judged in await results.OfSomeAsync(Control, anew, cancel))
        {
            _rows.TryAdd(judged.Device.Key, new(judged));
            _rows[judged.Device.Key].Judged = judged;
            _touched.Add(_rows[judged.Device.Key]);
        }

        await TakeTimeAsync(fleet, now);
        await (!IsFinal && now >= Run.End ? WriteAllAsync(now, cancel) : WriteChangesAsync(now, cancel));
    }

    private IEnumerable<KeyValuePair<Key, DateTimeOffset>> ChangesFor(
        Control present,
        Arrivals arrivals,
        DateTimeOffset now
    )
    {
        var changed = arrivals.ChangedFor(present);
        var nearsHorizon =
            now - _resolved > Judges.Horizon / 2
            && _resolved + Judges.Horizon < Expectation.RunOf(present).End.AddMinutes(1);
        if (present.Cancelled == Control.Cancelled && !nearsHorizon)
        {
            // What changes after the end changes nothing before it.
            return IsFinal ? changed.Where(change => change.Value <= Run.End.AddSeconds(1)) : changed;
        }

        _resolved = now;
        var since = present.Cancelled?.Time ?? DateTimeOffset.MaxValue;
        var others = _rows.Keys.Where(device => !changed.ContainsKey(device));
        return [.. changed, .. others.Select(device => KeyValuePair.Create(device, since))];
    }

    /// <returns>False if the device is new here, or its judge has taken readings from after the change.</returns>
    private async ValueTask<bool> TryResolveAsync(PastFleet fleet, Key device, DateTimeOffset changed)
    {
        if (!_rows.TryGetValue(device, out var row) || row.Judged.Judge.HasReadUntil >= changed.WholeSeconds())
        {
            return false;
        }

        if (await fleet.FindAsync(device) is { } found)
        {
            row.Judged.Judge.Expectation = await judges.ExpectationAsync(fleet, Control, found);
            await DeriveDeliveryAsync(fleet, row);
            _touched.Add(row);
        }

        return true;
    }

    /// <returns>False if a reading is late.</returns>
    private bool TryTake(Row row, List<DeviceReading> readings)
    {
        var judge = row.Judged.Judge;
        var news = GoodReadings.Of(readings.Where(found => judge.Concerns(found.Reading.Time)));
        if (!judge.CanTake(news))
        {
            return false;
        }

        judge.Take(news);
        _touched.Add(row);
        return true;
    }

    // A report that the row has already, from the store, changes nothing.
    private async ValueTask TakeAsync(PastFleet fleet, DeliveryReport report)
    {
        if (!_rows.TryGetValue(report.Device, out var row))
        {
            return;
        }

        var before = row.Judged.Said;
        row.Judged.Said = before.With(report);
        if (
            row.Judged.Said.Deciding!.State != before.Deciding?.State
            && await fleet.FindAsync(report.Device) is { } found
        )
        {
            await results.TakeDeliveryAsync(row.Judged, fleet, Control, found, row.Judged.Said);
            _touched.Add(row);
        }
    }

    private async Task TakeTimeAsync(PastFleet fleet, DateTimeOffset now)
    {
        if (now < _nextChange)
        {
            return;
        }

        _nextChange = DateTimeOffset.MaxValue;
        foreach (var row in _rows.Values)
        {
            if (row.NextChange <= now)
            {
                await DeriveDeliveryAsync(fleet, row);
                _touched.Add(row);
            }
            else
            {
                _nextChange = Times.Min(_nextChange, row.NextChange);
            }
        }
    }

    /// <summary>A device that says nothing counts as superseded while it is overridden.</summary>
    private async ValueTask DeriveDeliveryAsync(PastFleet fleet, Row row)
    {
        var expectation = row.Judged.Judge.Expectation;
        var staysPending =
            row.Judged.Delivery == DeliveryState.Pending && expectation is { Overridden: [], InForce: [_, ..] };
        if (!row.Judged.HasReported && !staysPending && await fleet.FindAsync(row.Judged.Device.Key) is { } device)
        {
            await results.TakeDeliveryAsync(row.Judged, fleet, Control, device, default);
        }
    }

    private async Task WriteAllAsync(DateTimeOffset now, CancellationToken cancel)
    {
        await pages.WriteAllAsync(Control, _rows.Values.Select(row => Written(row, ResultOf(row, now))), now, cancel);
        (_figuresWritten, IsFinal) = (now, now >= Run.End);
        _touched.Clear();
        _withNewFigures.Clear();
    }

    private async Task WriteChangesAsync(DateTimeOffset now, CancellationToken cancel)
    {
        var pause = TimeSpan.FromSeconds(Math.Min(_rows.Count / FiguresPerSecond, LongestPause.TotalSeconds));
        var areFiguresDue = IsFinal || now - _figuresWritten >= pause;
        if (areFiguresDue)
        {
            _touched.UnionWith(_withNewFigures);
            _withNewFigures.Clear();
        }

        var due = new List<DeviceResult>();
        foreach (var row in _touched)
        {
            var result = ResultOf(row, now);
            if (areFiguresDue || row.Counted != CountedOf(result))
            {
                due.Add(Written(row, result));
            }
            else
            {
                _withNewFigures.Add(row);
            }
        }

        _touched.Clear();
        var mustShowLife = !IsFinal && now - _figuresWritten >= LongestPause;
        if (due.Count > 0 || mustShowLife)
        {
            await pages.WriteSomeAsync(Control, due, now, cancel);
            _figuresWritten = areFiguresDue ? now : _figuresWritten;
        }
    }

    private DeviceResult ResultOf(Row row, DateTimeOffset now)
    {
        row.NextChange = row.Judged.Judge.NextChangeAfter(now);
        _nextChange = Times.Min(_nextChange, row.NextChange);
        return row.Judged.ResultAt(now);
    }

    private static DeviceResult Written(Row row, DeviceResult result)
    {
        row.Counted = CountedOf(result);
        return result;
    }

    private static (Verdict, DeliveryState, bool) CountedOf(DeviceResult result) =>
        (result.Finding.Verdict, result.Delivery, result.Finding.FirstComplied is not null);

    private sealed class Row(JudgedDelivery judged)
    {
        public JudgedDelivery Judged { get; set; } = judged;

        /// <summary>What the stored counts say of the device. Null if they do not have it.</summary>
        public (Verdict, DeliveryState, bool)? Counted { get; set; }

        public DateTimeOffset NextChange { get; set; }
    }
}
