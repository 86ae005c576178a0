using Sep2.Tunnel;

namespace Sep2.Links;

/// <summary>Makes one device follow its timeline, for as long as one session lasts, and reports the deliveries.</summary>
internal sealed class Follower(
    LinkedDevice device,
    IDeviceSession session,
    ControlIndex controlIndex,
    ScheduleIndex scheduleIndex,
    SeriesIndex seriesIndex,
    ProgramIndex programIndex,
    Timelines timelines,
    ModeSupport support,
    SeriesQueries history,
    EnvelopeOptions envelopes,
    TimeProvider clock
)
{
    private const string Memory = "ledger";

    // For each series. Segments that a plant has missed beyond these keep the delivery "pending".
    private const int MaxMissedSegments = 1000;

    // Timers are monotonic and the timeline is not, so a stepped clock is noticed within this time.
    private static readonly TimeSpan LongestSleep = TimeSpan.FromSeconds(30);

    private readonly Backoff _retry = new(TimeSpan.FromSeconds(10), TimeSpan.FromMinutes(5));
    private Ledger _ledger = LedgerOf(device);
    private DateTimeOffset _lastReport;
    private bool _hasCaughtUp;

    public static Ledger LedgerOf(LinkedDevice device) =>
        device.Recall<Ledger>(Memory) ?? new([], [], device.Entry.Device.Changed.Time);

    /// <summary>Returns only after it has let a leaving device go.</summary>
    public async Task RunAsync(CancellationToken cancel)
    {
        using var timer = clock.CreateTimer(
            _ => device.Changed.Set(),
            null,
            Timeout.InfiniteTimeSpan,
            Timeout.InfiniteTimeSpan
        );
        await AssumeSentAsync(cancel);
        var (basis, quiet) = (default(Basis), default(Interval));
        while (true)
        {
            device.Entry.MarkSeen(clock.GetUtcNow());
            var (current, now) = (BasisNow(), clock.GetUtcNow());
            var isDue =
                device.TakeResync()
                || !quiet.Contains(now)
                || current with { Programs = null } != basis with { Programs = null };
            if (isDue || current != basis)
            {
                var before = basis;
                basis = current;
                if (isDue || !SameControls(before.Programs!, current.Programs!, now))
                {
                    quiet = new(now, await FollowAsync(current, now, cancel));
                }
            }

            if (basis.IsLeaving)
            {
                return;
            }

            var wait = quiet.End - clock.GetUtcNow();
            timer.Change(
                wait > LongestSleep
                    ? LongestSleep
                    : TimeSpan.FromMilliseconds(Math.Max(1, Math.Ceiling(wait.TotalMilliseconds))),
                LongestSleep
            );
            if (clock.GetUtcNow() < quiet.End)
            {
                await device.Changed.WaitAsync(cancel);
            }

            cancel.ThrowIfCancellationRequested();
        }
    }

    // A change to any group gives every device new programs, though few are concerned.
    private static bool SameControls(DevicePrograms one, DevicePrograms other, DateTimeOffset now) =>
        ReferenceEquals(one, other)
        || (
            one.Current.SequenceEqual(other.Current)
            && one.ControlsEndingAfter(now)
                .SequenceEqual(other.ControlsEndingAfter(now), ReferenceEqualityComparer.Instance)
        );

    private Basis BasisNow() =>
        new(programIndex.Of(device.Entry), device.Entry.Series, device.Entry.Facts, device.IsLeaving);

    /// <returns>When the next round is due.</returns>
    private async Task<DateTimeOffset> FollowAsync(Basis basis, DateTimeOffset now, CancellationToken cancel)
    {
        var (programs, today) = (basis.Programs!, now.Floor(TimeSpan.FromDays(1)));
        var series = new SeriesSnapshot(
            scheduleIndex,
            seriesIndex,
            device.Entry,
            basis.Series!,
            envelopes.ServedUntil(programs, now)
        );
        List<DesiredState> timeline = basis.IsLeaving
            ? []
            : [.. timelines.WithSegments(device.Entry, new(now, today.AddDays(3)), series.Within)];

        // A control that never wins changes no entry, but its delivery changes.
        var edge = programs
            .ControlsEndingAfter(now)
            .Where(control => control.Cancelled is null)
            .SelectMany(control => new[] { control.Interval.Start, control.Interval.End })
            .Concat(series.EdgesAfter(now, envelopes.Horizon))
            .Where(time => time > now)
            .Append(today.AddDays(1))
            .Min();

        bool HaveOrdersChanged() =>
            !ReferenceEquals(basis.Series, device.Entry.Series)
            || !SameControls(programs, programIndex.Of(device.Entry), now);

        // No round follows a release, so it must go out even if dispatch withdraws the device's share meanwhile.
        bool IsOutdated() =>
            device.IsLeaving != basis.IsLeaving
            || (!basis.IsLeaving && (clock.GetUtcNow() >= edge || HaveOrdersChanged()));
        var round = new Round(now, timeline, _ledger.Touched, IsOutdated)
        {
            Defaults = basis.IsLeaving ? ModeSet.Empty : timelines.DefaultsOf(device.Entry),
        };
        var firstSet = round.Present.Modes.Except(_ledger.Touched).ToList();
        await RecordPresentModesAsync(round);
        var sent = clock.GetUtcNow();
        try
        {
            await session.FollowAsync(round, cancel);
        }
        finally
        {
            // A mode that has never left needs no release.
            _ledger = _ledger with { Touched = [.. _ledger.Touched.Except(firstSet.Intersect(round.HeldBack))] };
            var segments = series.Unsettled(_ledger, now).Concat(await MissedSegmentsAsync(round));
            await SettleAsync(round, programs, segments, sent);
        }

        if (round.Fault is { } fault)
        {
            round.Renew(now + _retry.Next());
            await device.SetStatusAsync(connected: true, fault);
        }
        else
        {
            _retry.Reset();
        }

        return IsOutdated() ? now : Times.Min(edge, Times.Max(round.RenewAt ?? edge, now.AddSeconds(1)));
    }

    private async Task AssumeSentAsync(CancellationToken cancel)
    {
        var maybeSent = device.Outbox.MaybeSent;
        if (maybeSent.Count == 0)
        {
            return;
        }

        await session.AssumeSentAsync(maybeSent, cancel);
        _ledger = _ledger with { Touched = [.. _ledger.Touched.Union(maybeSent.SelectMany(set => set.Modes))] };
        device.Remember(Memory, _ledger);
        device.Outbox.MaybeSent = [];
    }

    // The ledger is stored before anything leaves, so that no crash can leave a mode set that we would never release.
    private async Task RecordPresentModesAsync(Round round)
    {
        List<Mode> Unrecorded() => [.. round.Present.Modes.Except(device.RecallStored<Ledger>(Memory)?.Touched ?? [])];
        if (round.Present.Modes.Except(_ledger.Touched).Any() || Unrecorded().Count > 0)
        {
            _ledger = _ledger with { Touched = [.. _ledger.Touched.Union(round.Present.Modes)] };
            await device.RememberAsync(Memory, _ledger);
            round.Unrecorded = Unrecorded();
        }
    }

    /// <summary>The segments that left memory while the plant was out of contact. Only a session's first round has any.</summary>
    private async Task<List<Control>> MissedSegmentsAsync(Round round)
    {
        var missed = new List<Control>();
        var mayHaveMissed = !_hasCaughtUp && (device.Entry.Series.Count > 0 || _ledger.States.Count > 0);
        _hasCaughtUp = true;
        try
        {
            foreach (var series in mayHaveMissed ? history.KeysOf(device.Entry) : [])
            {
                var archived = history.ArchivedAsync(series, new(_ledger.Settled, round.Now));
                missed.AddRange(await archived.Take(MaxMissedSegments).ToListAsync());
            }
        }
        catch (StoreException failure)
        {
            round.Warn($"The deliveries of intervals that it has missed stay as they were. {failure.Message}");
        }

        return missed;
    }

    private Task SettleAsync(Round round, DevicePrograms programs, IEnumerable<Control> segments, DateTimeOffset sent)
    {
        // One that was cancelled before the last settlement is in the ledger, or done with.
        var controls = programs
            .ControlsEndingAfter(_ledger.Settled)
            .Where(control =>
                !(control.Cancelled?.Time < _ledger.Settled) && programs.WasReachedBy(control, device.Entry.Key)
            )
            .Concat(_ledger.States.Keys.Select(key => controlIndex.Find(Key.Parse(key))).OfType<Control>())
            .Concat(segments)
            .DistinctBy(control => control.Key);
        var (ledger, changes) = _ledger.After(round, controls, control => support.SentModesOf(device.Entry, control));
        _ledger = ledger;

        // Reports are ordered by their time, so no two rounds may share one.
        sent = Times.Max(sent, _lastReport.AddTicks(1));
        var confirmed = _lastReport = Times.Max(clock.GetUtcNow(), sent);
        var present = new Lazy<DesiredState>(() => timelines.At(device.Entry, round.Now));
        foreach (var (control, state, reason) in changes)
        {
            var time = state == DeliveryState.Delivered ? sent : confirmed;
            device.Outbox.Add(
                DeliveryReport.On(control, device.Entry.Key, state, time, code: null) with
                {
                    Reason = reason,
                    SupersededBy = state == DeliveryState.Superseded ? present.Value.WinnerOver(control)?.Id : null,
                }
            );
        }

        // The ledger comes last, so that it is never on disk without the reports that it counts as made.
        return device.RememberAsync(Memory, ledger);
    }

    /// <summary>All that a round depends on, besides the time.</summary>
    private readonly record struct Basis(
        DevicePrograms? Programs,
        IReadOnlyList<OrderSeries>? Series,
        DeviceFacts? Facts,
        bool IsLeaving
    );
}
