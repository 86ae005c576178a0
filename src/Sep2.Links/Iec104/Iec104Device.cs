using System.Collections.Concurrent;
using Sep2.Iec104;

namespace Sep2.Links;

/// <summary>One plant on a 104 connection: its points in, its set-points and schedule out.</summary>
internal sealed class Iec104Device(
    LinkedDevice device,
    ControllingStation master,
    Interrogator interrogator,
    TimeProvider clock
) : IDeviceSession
{
    // A station that never terminates its interrogation must not hold up a set-point for long.
    private static readonly TimeSpan InterrogationPatience = TimeSpan.FromSeconds(3);

    private readonly PointMap _map = PointMap.Of(device.Link);
    private readonly Dictionary<Mode, double> _confirmed = [];
    private readonly Wake _due = new();
    private readonly ConcurrentDictionary<ObjectAddress, bool> _arrived = [];
    private StoredEvents? _events = device.Link.SecondAddress is null ? null : new();
    private ScheduleFeed? _feed;
    private int _isUnknown;
    private bool _carriesOn;
    private volatile bool _owesInterrogation;

    private enum Turn
    {
        SwitchOff,
        TightenLimit,

        /// <summary>A plant with two set-points follows the last that it was sent.</summary>
        ReleaseSetPoint,
        SetPoint,
        LoosenLimit,
        SwitchOn,
    }

    /// <summary>After a switch-over, no command that the plant has confirmed is sent again.</summary>
    public void CarryOnFrom(Iec104Device before)
    {
        _events = before._events;
        _events?.ExpectRepeats();
        _carriesOn = before._isUnknown == 0;
        if (_carriesOn)
        {
            _feed = NewFeed();
            foreach (var (mode, value) in before._confirmed)
            {
                _confirmed[mode] = value;
            }
        }
    }

    public async Task AttachAsync(CancellationToken cancel)
    {
        if (_carriesOn)
        {
            // Commands need not wait for the interrogation, whose answer follows all the events that the plant has kept.
            _carriesOn = false;
            _due.Set();
            return;
        }

        Volatile.Write(ref _isUnknown, 1);
        await await Task.WhenAny(
            InterrogateAsync(device.Link.PollPeriod(), cancel),
            Task.Delay(InterrogationPatience, clock, cancel)
        );
    }

    public async Task TakeAsync(IReadOnlyList<MonitoredObject> batch, CancellationToken cancel)
    {
        var own = batch.Where(item => item.Station == _map.Station && _events?.TakeIfRepeated(item) != true).ToList();
        if (own.Exists(item => item.Point.Type == TypeId.M_EI_NA_1))
        {
            // It has restarted, and may have forgotten all.
            Volatile.Write(ref _isUnknown, 1);
            device.Resync();
            _due.Set();
        }

        foreach (var item in own.Where(item => _map.Measured.Contains(item.Point.Address)))
        {
            _arrived.TryAdd(item.Point.Address, true);
        }

        var sentinel = device.Entry.Device.Readings.Sentinel;
        var samples = own.SelectMany(item =>
                _map.Measured[item.Point.Address].Select(point => point.Read(item, sentinel))
            )
            .OfType<Sample>()
            .ToList();
        if (samples.Count > 0)
        {
            await device.StoreAsync(samples, cancel);
            _events?.Add(own);
        }
    }

    // A value that does not change is never sent, and would pass for stale.
    public async Task WatchAsync(CancellationToken cancel)
    {
        var (period, start, isChecked) = (device.Link.PollPeriod(), clock.GetTimestamp(), false);
        using var timer = clock.CreateTimer(_ => _due.Set(), null, period, period);

        while (await _due.WaitAsync(cancel))
        {
            await InterrogateAsync(Volatile.Read(ref _isUnknown) == 1 ? TimeSpan.Zero : period / 2, cancel);
            if (!isChecked && clock.GetElapsedTime(start) >= period && !device.IsStoreFailing)
            {
                isChecked = true;
                await NoteMissingPointsAsync();
            }
        }
    }

    // The progress record releases the points, and a schedule entry ends by itself.
    public Task AssumeSentAsync(IReadOnlyList<ModeSet> maybeSent, CancellationToken cancel) => Task.CompletedTask;

    public async Task FollowAsync(ControlCycle cycle, CancellationToken cancel)
    {
        if (_owesInterrogation && !device.IsStoreFailing)
        {
            _due.Set();
        }

        if (Interlocked.Exchange(ref _isUnknown, 0) == 1)
        {
            _confirmed.Clear();
            _feed = NewFeed();
        }

        var wanted = cycle
            .Present.Settings.Select(setting => (setting.Mode, Value: (double?)setting.Number()))
            .Concat(
                cycle
                    .Released.Where(mode => MayRelease(mode, cycle))
                    .Select(mode =>
                        (Mode: mode, Value: _map.Commands.GetValueOrDefault(mode)?.ReleaseValue(device.Entry))
                    )
            )
            .OrderBy(item => TurnOf(item.Mode, item.Value, cycle))
            .ToList();
        foreach (var (mode, value) in wanted)
        {
            if (value is null || !_map.Commands.TryGetValue(mode, out var point))
            {
                if (_feed is null || !ScheduleFeed.Modes.Contains(mode))
                {
                    cycle.Confirm(mode);
                }
            }
            else if (_confirmed.TryGetValue(mode, out var held) && held == value)
            {
                cycle.Confirm(mode);
            }
            else if (cycle.Unrecorded.Contains(mode) && !Restrains(point, value.Value))
            {
                cycle.HoldBack([mode]);
            }
            else if (!cycle.IsOutdated)
            {
                await CommandAsync(cycle, point, value.Value, cancel);
            }
        }

        if (_feed is not null)
        {
            await _feed.FollowAsync(cycle, cancel);
        }
    }

    /// <summary>While a binding control holds the plant by one set-point, the release value of another would free it.</summary>
    private static bool MayRelease(Mode mode, ControlCycle cycle) =>
        !mode.IsRealSetPoint
        || cycle.Present.IsEmpty
        || !cycle.Timeline[0].Bound.Any(bound => bound.Mode.IsRealSetPoint);

    private ScheduleFeed? NewFeed() =>
        _map.Schedule is { } profile ? new(device, new(master, _map.Station, profile)) : null;

    private async Task NoteMissingPointsAsync()
    {
        var missing = _map
            .Measured.Select(points => points.Key)
            .Where(address => !_arrived.ContainsKey(address))
            .ToList();
        if (missing.Count > 0)
        {
            var addresses =
                string.Join(", ", missing.Take(10)) + (missing.Count > 10 ? $" and {missing.Count - 10} more" : "");
            await device.NoteAsync(
                $"These points of its link had not arrived after the first poll, and yield no readings until they do: {addresses}."
            );
        }
    }

    private bool Restrains(CommandPoint point, double value)
    {
        var mode = point.Mode;
        var isSet = _confirmed.TryGetValue(mode, out var held);
        if (mode.Kind == ModeKind.Switch)
        {
            return value == 0;
        }

        if (mode.Limits is not null)
        {
            return !isSet || value <= held;
        }

        if (!mode.IsRealSetPoint)
        {
            return false;
        }

        if (isSet)
        {
            return Restraint.IsTowardsZero(value, held);
        }

        // A plant that we have not set is at its point's release value, or at the power that it has measured.
        var measured = mode == Mode.FixedWPct ? PercentOf(device.BaselineW) : device.BaselineW;
        return Restraint.IsTowardsZero(value, point.ReleaseValue(device.Entry))
            || Restraint.IsTowardsZero(value, measured);
    }

    /// <summary>The lawful minimum, for a limit on the draw and in its unit.</summary>
    private double? LeastOf(Mode mode)
    {
        if (mode.Limits != PowerFlow.Draw)
        {
            return null;
        }

        var minimumW = device.Entry.Device.LawfulMinimumW;
        if (mode != Mode.MaxLimPctWAbsorb)
        {
            return minimumW;
        }

        var chargeW = device.Entry.PercentBases().MaxChargeW;
        return minimumW > 0 && chargeW > 0 ? Math.Min(100, 100 * minimumW.Value / chargeW.Value) : 0;
    }

    private double? PercentOf(double? watts)
    {
        var bases = device.Entry.PercentBases();
        var rating = watts < 0 ? bases.MaxChargeW : bases.MaxW;
        return rating > 0 ? 100 * watts / rating : null;
    }

    // What restrains goes first and what frees goes last, so that no step between two orders exceeds both.
    private Turn TurnOf(Mode mode, double? value, ControlCycle cycle)
    {
        var isReleased = !cycle.Present.Contains(mode);
        if (mode.Kind == ModeKind.Switch)
        {
            return value == 0 ? Turn.SwitchOff : Turn.SwitchOn;
        }

        if (mode.Min < 0)
        {
            return isReleased ? Turn.ReleaseSetPoint : Turn.SetPoint;
        }

        var rises = _confirmed.TryGetValue(mode, out var held) && value > held;
        return isReleased || rises ? Turn.LoosenLimit : Turn.TightenLimit;
    }

    private async Task CommandAsync(ControlCycle cycle, CommandPoint point, double value, CancellationToken cancel)
    {
        _confirmed.Remove(point.Mode);
        ForgetOtherSetPoints(point.Mode, cycle);
        foreach (var (target, part) in point.Steps?.SwitchingTo(value) ?? [(point, value)])
        {
            var command = target.Write(part, LeastOf(target.Mode), clock.GetUtcNow());
            if (!await TrySendAsync(cycle, point.Mode, value, command, target.Select, cancel))
            {
                return;
            }
        }

        _confirmed[point.Mode] = value;
        cycle.Confirm(point.Mode);
    }

    /// <returns>Whether the plant has confirmed the command. If not, the cycle has been told why.</returns>
    private async Task<bool> TrySendAsync(
        ControlCycle cycle,
        Mode mode,
        double value,
        Command command,
        bool selects,
        CancellationToken cancel
    )
    {
        var outcome = "the connection ended before it was confirmed";
        try
        {
            if (!command.IsValid)
            {
                cycle.Fail(mode, outcome = $"{command.Type} cannot carry {command.Value}. Check the point's scale.");
                return false;
            }

            await master.CommandAsync(
                _map.Station,
                command,
                selects ? CommandMode.SelectFirst : CommandMode.Direct,
                cancel
            );
            outcome = "confirmed";
            return true;
        }
        catch (RequestRefusedException refusal)
        {
            cycle.Reject(mode, outcome = refusal.Message);
            return false;
        }
        catch (TimeoutException silence)
        {
            cycle.Fail(mode, outcome = silence.Message);
            return false;
        }
        finally
        {
            device.Audit(
                "link.command",
                $"from the server to {device.Link.Place()}: {mode}={value} as {command.Type} {command.Value} at {_map.Station}/{command.Address}: {outcome}"
            );
        }
    }

    /// <summary>A plant with two set-points follows the last that it was sent, so the other must be sent again to count.</summary>
    private void ForgetOtherSetPoints(Mode sent, ControlCycle cycle)
    {
        if (!sent.IsRealSetPoint)
        {
            return;
        }

        foreach (var other in _confirmed.Keys.Where(mode => mode.IsRealSetPoint).ToList())
        {
            // Two that both apply would otherwise take turns for ever.
            var bothApply = cycle.Present.Contains(sent) && cycle.Present.Contains(other);
            if (!bothApply)
            {
                _confirmed.Remove(other);
            }
        }
    }

    private async Task InterrogateAsync(TimeSpan maxAge, CancellationToken cancel)
    {
        // An answer that cannot be acknowledged would fill the station's window, which its confirmations need.
        _owesInterrogation = device.IsStoreFailing;
        if (_owesInterrogation)
        {
            return;
        }

        try
        {
            if (device.Link.SettingsAs<Iec104Settings>().Interrogate != false)
            {
                await interrogator.AskAsync(maxAge).WaitAsync(cancel);
            }
        }
        catch (Exception failure)
            when (failure
                    is TimeoutException
                        or InvalidDataException
                        or RequestRefusedException { Refusal: not Sep2.Iec104.Refusal.UnknownCommonAddress }
            )
        {
            await device.NoteAsync(failure.Message);
        }
    }
}
