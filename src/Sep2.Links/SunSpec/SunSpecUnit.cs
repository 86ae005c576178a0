using System.Collections.Immutable;
using Sep2.SunSpec;

namespace Sep2.Links;

/// <summary>One Modbus unit on a connection: polled for its readings, and held to its timeline.</summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage(
    "Design",
    "CA1001",
    Justification = "The semaphore's wait handle is never used."
)]
internal sealed class SunSpecUnit : IDeviceSession, IHeldModes
{
    private const string Memory = "sunspec";
    private const string ReplacedMemory = "sunspecReplaced";

    private readonly SemaphoreSlim _turn = new(1);
    private readonly LinkedDevice _device;
    private readonly CurveIndex _curveIndex;
    private readonly TimeProvider _clock;
    private readonly DerDriver _driver;
    private readonly TimeSpan _revertAfter;
    private readonly HashSet<string> _noted = [];
    private DerReading _reading = new();
    private string? _readingFault;
    private (ControlCycle ControlCycle, IReadOnlyDictionary<Mode, ModeFault> Faults)? _last;

    private SunSpecUnit(
        LinkedDevice device,
        IDerDevice found,
        DerCapacity capacity,
        CurveIndex curveIndex,
        TimeProvider clock
    )
    {
        _device = device;
        _curveIndex = curveIndex;
        _clock = clock;
        Held = [.. device.Recall<DerMode[]>(Memory) ?? []];
        Replaced = device.Recall<ImmutableDictionary<DerMode, OwnSettings>>(ReplacedMemory) ?? [];
        _revertAfter = device.Link.RevertAfter()!.Value;
        _driver = new(found, capacity, this, _revertAfter, clock)
        {
            OnChange = outcome => device.Audit("link.command", $"from the server to {device.Link.Place()}: {outcome}"),
        };
    }

    public ImmutableHashSet<DerMode> Held { get; private set; }

    public ImmutableDictionary<DerMode, OwnSettings> Replaced { get; private set; }

    public static async Task<SunSpecUnit> AttachAsync(
        LinkedDevice device,
        IDerDevice found,
        CurveIndex curveIndex,
        TimeProvider clock,
        CancellationToken cancel
    )
    {
        var unit = new SunSpecUnit(device, found, await found.ReadCapacityAsync(cancel), curveIndex, clock);
        unit._reading = await found.ReadAsync(cancel);
        await Task.WhenAll(
            SunSpecFacts
                .Of(unit._driver)
                .Select(report => device.ReportAsync(report.Topic, report.Facts))
                .Append(unit.StoreAsync(unit._reading))
        );
        return unit;
    }

    public Task HoldAsync(ImmutableHashSet<DerMode> modes) =>
        _device.RememberAsync(Memory, (Held = modes).Order().ToArray());

    public Task HoldAsync(ImmutableHashSet<DerMode> modes, ImmutableDictionary<DerMode, OwnSettings> replaced)
    {
        if (replaced != Replaced)
        {
            _device.Remember(ReplacedMemory, Replaced = replaced);
        }

        return HoldAsync(modes);
    }

    // The device's timer would end a limit that is not written again, so every limit counts as a new one.
    public bool MayWrite(DerMode mode, DerControls wanted)
    {
        var restrains = mode switch
        {
            DerMode.Connect => wanted.Connect == false,
            DerMode.MaxLimW or DerMode.ChargeLimit => true,
            DerMode.TargetW => wanted.TargetW is { } watts && Restraint.IsTowardsZero(watts, _device.BaselineW),
            _ => false,
        };
        return restrains || (_device.RecallStored<DerMode[]>(Memory) ?? []).Contains(mode);
    }

    public Task AssumeSentAsync(IReadOnlyList<ModeSet> maybeSent, CancellationToken cancel) =>
        InTurnAsync(
            () =>
            {
                var written = maybeSent
                    .Select(modes => new WantedModes(modes, ModeSet.Empty, key => _curveIndex.Find(key)))
                    .Select(orders => new Translation(orders, _driver.Device.Modes, _driver.Capacity, _reading))
                    .SelectMany(translation => _driver.ModesSetBy(translation.Controls));
                return HoldAsync(Held.Union(written));
            },
            cancel
        );

    public async Task WatchAsync(CancellationToken cancel)
    {
        using var timer = new PeriodicTimer(_device.Link.PollPeriod(), _clock);
        await ReportReadingFaultAsync();
        while (await timer.WaitForNextTickAsync(cancel))
        {
            await InTurnAsync(
                async () =>
                {
                    _reading = await _driver.Device.ReadAsync(cancel);

                    // What follows a measurement moves with it, and the device's timers are restarted.
                    if (
                        _last is var (cycle, faults)
                        && !cycle.IsOutdated
                        && (await ApplyAsync(cycle, cancel)).Count != faults.Count
                    )
                    {
                        _device.Resync();
                    }
                },
                cancel
            );
            await StoreAsync(_reading);
            await ReportReadingFaultAsync();
        }
    }

    public Task FollowAsync(ControlCycle cycle, CancellationToken cancel) =>
        InTurnAsync(
            async () =>
            {
                if (cycle.IsOutdated)
                {
                    return;
                }

                var faults = await ApplyAsync(cycle, cancel);
                _last = (cycle, faults);
                foreach (var (mode, fault) in faults)
                {
                    (fault.Unsupported ? (Action<Mode, string>)cycle.Lack : cycle.Reject)(mode, fault.Reason);
                }

                if (_driver.Unreleased is { } refusal)
                {
                    cycle.Released.ToList().ForEach(mode => cycle.Reject(mode, refusal));
                    cycle.Warn(refusal);
                }

                if (_driver.HeldBack.Count > 0)
                {
                    cycle.HoldBack(_driver.HeldBack);
                }

                cycle.Present.Modes.Concat(cycle.Released).ToList().ForEach(cycle.Confirm);
                cycle.Renew(
                    Held.IsEmpty || _device.Link.PollPeriod() <= _revertAfter / 3
                        ? null
                        : _clock.GetUtcNow() + (_revertAfter / 3)
                );
            },
            cancel
        );

    private Task<IReadOnlyDictionary<Mode, ModeFault>> ApplyAsync(ControlCycle cycle, CancellationToken cancel) =>
        _driver.ApplyAsync(
            new(cycle.Present, cycle.Defaults, key => _curveIndex.Find(key))
            {
                LawfulMinimumW = _device.Entry.Device.LawfulMinimumW,
            },
            _reading,
            cancel
        );

    // Modbus acknowledges nothing, so a reading that the store does not take is dropped, and the polls go on.
    private async Task StoreAsync(DerReading reading)
    {
        foreach (var note in _driver.NotesAfter(reading).Where(_noted.Add))
        {
            _device.Outbox.AddNote(note);
        }

        var readings = _device.Receive(SunSpecFacts.SamplesOf(reading), change =>
            SunSpecFacts.Report(change, _device.Entry, reading)
        );
        await _device.TryStoreAsync(readings);
    }

    private Task ReportReadingFaultAsync()
    {
        var (before, fault) = (_readingFault, _driver.FaultOf(_reading));
        _readingFault = fault;
        return fault is null || fault == before ? Task.CompletedTask : _device.SetStatusAsync(connected: true, fault);
    }

    private async Task InTurnAsync(Func<Task> work, CancellationToken cancel)
    {
        using var reservation = _driver.Device.Reserve();
        await _turn.WaitAsync(cancel);
        try
        {
            await work();
        }
        finally
        {
            _turn.Release();
        }
    }
}
