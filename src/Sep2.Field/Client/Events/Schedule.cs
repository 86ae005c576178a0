using Sep2.Fleet;

namespace Sep2.Field;

/// <summary>The events that a client knows, what they ask of the device when, and the Responses that are owed. It has no I/O.</summary>
/// <param name="respond">Told of each change of an event's status.</param>
internal sealed class Schedule(ScheduleState saved, Random random, Action<KnownEvent> respond)
{
    private readonly Dictionary<string, KnownEvent> _events = saved.Events.ToDictionary(known => known.Mrid);
    private ModeSet _defaults = saved.Defaults;
    private Dictionary<Key, Curve> _curves = saved.Curves.ToDictionary(curve => curve.Key);
    private DateTimeOffset _settled = saved.Settled;
    private Func<ModeSetting, bool> _deviceFollows = _ => true;
    private Plan? _plan;

    /// <summary>Rises with every change of <see cref="State"/>.</summary>
    public long Version { get; private set; }

    public ScheduleState State => new([.. _events.Values], _defaults, [.. _curves.Values]) { Settled = _settled };

    private Plan Current => _plan ??= new(EventOrders.Of(_events.Values, _settled), _defaults, _deviceFollows);

    /// <summary>Says what the device is able to do, so that an event that it cannot follow displaces no other.</summary>
    public void Describe(ReportedFacts.Abilities capability, Ratings set)
    {
        _deviceFollows = setting =>
            SunSpecCapability.WhyNot(setting, capability, set, key => _curves.GetValueOrDefault(key)) is null;
        _plan = null;
    }

    public WantedModes OrdersAt(DateTimeOffset now) =>
        new(Current.At(now).Modes, Current.Defaults, _curves.GetValueOrDefault);

    /// <summary>The modes that events or the default ask for now, and that the device cannot follow.</summary>
    public List<Mode> UnfollowedAt(DateTimeOffset now) =>
        [
            .. Current
                .At(now)
                .Losses.Where(loss => loss.Reason == LossReason.Unsupported)
                .Select(loss => loss.Setting.Mode)
                .Distinct(),
        ];

    public DateTimeOffset? NextChange(DateTimeOffset now) =>
        Current
            .ByMrid.Values.SelectMany(order => new[] { order.Interval.Start, order.Interval.End })
            .Where(edge => edge > now)
            .Min(edge => (DateTimeOffset?)edge);

    public void Take(Poll poll, DateTimeOffset now)
    {
        var before = Current;
        var version = Version;
        Adopt(poll, now);
        if (Version != version)
        {
            RecordDrops(before, now);
        }
    }

    /// <summary>Draws the consequences of what the device made of <paramref name="orders"/>.</summary>
    /// <param name="faults">Null where the device was out of reach.</param>
    public void Settle(DateTimeOffset now, WantedModes orders, IReadOnlyDictionary<Mode, ModeFault>? faults)
    {
        var plan = Current;
        var version = Version;
        var state = plan.At(now);
        foreach (var known in _events.Values.Where(known => !known.IsOver).ToList())
        {
            var order = plan.ByMrid[known.Mrid];
            if (now >= order.Interval.End && (now >= order.Interval.Start || now >= known.Withdrawn?.Time))
            {
                End(known, overridden: plan.WasOverriddenAtItsEnd(order));
            }
            else if (now >= order.Interval.Start && IsDropped(known, order, state))
            {
                End(known, overridden: true);
            }
            else if (
                known.Status == ResponseStatus.Received
                && faults is not null
                && StatusOfStart(order, state, orders, faults) is { } status
            )
            {
                Report(known with { Status = status });
            }
        }

        if (Version != version)
        {
            RecordDrops(plan, now);
        }
    }

    /// <summary>Before 2023, an event is over once it has lost each mode to an event of that mode.</summary>
    private static bool IsDropped(KnownEvent known, Order order, DesiredState state)
    {
        var lost = state
            .Losses.Where(loss => loss.Order == order)
            .Count(loss =>
                loss.Reason == LossReason.NotResumed || loss.Winner?.Modes.Contains(loss.Setting.Mode) == true
            );
        return !known.Resume && !known.Modes.IsEmpty && lost == order.Modes.Settings.Length;
    }

    /// <returns>Null while the event has not begun to apply.</returns>
    private static ResponseStatus? StatusOfStart(
        Order order,
        DesiredState state,
        WantedModes written,
        IReadOnlyDictionary<Mode, ModeFault> faults
    )
    {
        if (state.Losses.Any(loss => loss.Order == order && loss.Reason == LossReason.Unsupported))
        {
            return ResponseStatus.NotApplicable;
        }

        // A poll may have changed the plan while the device was being written.
        var winning = state
            .Applied.Where(applied => applied.Order == order)
            .Select(applied => applied.Setting)
            .ToList();
        if (winning.Count == 0 || !winning.TrueForAll(setting => written.Modes[setting.Mode] == setting.Value))
        {
            return null;
        }

        return winning
            .Select(setting => faults.GetValueOrDefault(setting.Mode))
            .OfType<ModeFault>()
            .FirstOrDefault() switch
        {
            null => ResponseStatus.Started,
            { Unsupported: true } => ResponseStatus.NotApplicable,
            _ => ResponseStatus.Invalid,
        };
    }

    /// <summary>Fixes the past before a change. An event that is new must not lose to one that was withdrawn in the same poll.</summary>
    private void RecordDrops(Plan before, DateTimeOffset now)
    {
        var dropped = before
            .At(now)
            .Losses.Where(loss => loss.Reason == LossReason.NotResumed)
            .ToLookup(loss => loss.Order, loss => loss.Setting);
        foreach (var (mrid, order) in before.ByMrid.Where(pair => dropped.Contains(pair.Value)))
        {
            if (_events.TryGetValue(mrid, out var known))
            {
                _events[mrid] = known with { Dropped = known.Dropped.Over(new(dropped[order])) };
            }
        }

        _settled = now;
        Changed();
    }

    private void Adopt(Poll poll, DateTimeOffset now)
    {
        var listed = poll
            .Events.OrderBy(item => item.Event.Primacy)
            .DistinctBy(item => item.Event.Mrid)
            .ToDictionary(item => item.Event.Mrid);
        foreach (
            var item in listed.Values.Where(item =>
                _events.GetValueOrDefault(item.Event.Mrid) is null or { Withdrawn.Unassigned: true }
            )
        )
        {
            Admit(item, now);
        }

        var orders = Current.ByMrid;
        foreach (var known in _events.Values.ToList())
        {
            var item = listed.GetValueOrDefault(known.Mrid);
            var withdrawn = known.Withdrawn;
            if (withdrawn is null && !known.IsOver)
            {
                withdrawn = item is null
                    ? WithdrawalOfUnlisted(known, poll, now)
                    : WithdrawalOf(known, orders, item.Status, now);
            }

            Put(
                known with
                {
                    Listed = item is not null,
                    Primacy = item?.Event.Primacy ?? known.Primacy,
                    Withdrawn = withdrawn,
                }
            );
        }

        var used = _events
            .Values.Select(known => known.Modes)
            .Append(poll.Defaults)
            .SelectMany(modes => modes.Settings)
            .Select(setting => (setting.Value as ModeValue.Follow)?.Curve.Key)
            .ToHashSet();
        var curves = poll
            .Curves.Concat(_curves.Values)
            .DistinctBy(curve => curve.Key)
            .Where(curve => used.Contains(curve.Key))
            .ToDictionary(curve => curve.Key);
        if (
            !poll.Defaults.Equals(_defaults)
            || curves.Values.Any(curve => !ReferenceEquals(curve, _curves.GetValueOrDefault(curve.Key)))
        )
        {
            Changed();
        }

        _defaults = poll.Defaults;
        _curves = curves;
        Forget();
    }

    /// <summary>Leaving a list does not cancel an event, but the device's leaving the program does.</summary>
    private static Withdrawal? WithdrawalOfUnlisted(KnownEvent known, Poll poll, DateTimeOffset now)
    {
        if (!poll.Programs.Contains(known.Program))
        {
            return new(now, ResponseStatus.Cancelled, Unassigned: true);
        }

        // Before 2023, newer events that cover it end it for good. Waiting for its start would pile up every revision.
        var covering = poll
            .Events.Where(item => item is { Status: <= 1, Fault: null })
            .Select(item => item.Event)
            .Where(newer => newer.Program == known.Program && newer.Created > known.Created)
            .Where(newer => known.Modes.Modes.All(newer.Modes.Contains));
        var isSuperseded =
            !known.Resume
            && known.Interval.Start > now
            && new IntervalSet(covering.Select(newer => newer.Interval)).Covers(known.Interval);
        return isSuperseded ? new(now, ResponseStatus.Superseded) : null;
    }

    private void Admit(ListedEvent item, DateTimeOffset now)
    {
        var known = item.Event with
        {
            StartShift = Draw(item.Event.RandomizeStart),
            DurationShift = Draw(item.Event.RandomizeDuration),
        };
        var status = item.Status switch
        {
            2 or 3 => ResponseStatus.Cancelled,
            4 => ResponseStatus.Superseded,
            _ when item.Status == 5 || known.Interval.End.AddSeconds(known.StartShift + known.DurationShift) <= now =>
                ResponseStatus.ExpiredOnArrival,
            _ when item.Status > 5 || item.Fault is not null => ResponseStatus.Invalid,
            _ => ResponseStatus.Received,
        };
        Report(
            status == ResponseStatus.Received
                ? known
                : known with
                {
                    Status = status,
                    IsOver = true,
                    Modes = ModeSet.Empty,
                }
        );
    }

    private Withdrawal? WithdrawalOf(KnownEvent known, Dictionary<string, Order> orders, int status, DateTimeOffset now)
    {
        var order = orders[known.Mrid];
        return status switch
        {
            3 when order.Interval.Start <= now => new(
                now.AddSeconds(Draw(Math.Max(Math.Abs(known.RandomizeStart), Math.Abs(known.RandomizeDuration)))),
                ResponseStatus.Cancelled
            ),
            2 or 3 => new(now, ResponseStatus.Cancelled),

            // The server says so at the rival's earliest start. Stopping before the start that we drew would leave a gap.
            4 => new(Times.Max(now, StartOfRival(order, orders, now) ?? now), ResponseStatus.Superseded),
            _ => null,
        };
    }

    /// <summary>The start that we drew for the event that has superseded this one.</summary>
    private DateTimeOffset? StartOfRival(Order superseded, Dictionary<string, Order> orders, DateTimeOffset now) =>
        orders
            .Where(pair =>
                _events[pair.Key].Interval.Start.AddSeconds(Math.Min(0, _events[pair.Key].RandomizeStart)) <= now
            )
            .Select(pair => pair.Value)
            .Where(rival =>
                rival.Interval.From(now).Overlaps(superseded.Interval) && rival.Modes.SharesModeWith(superseded.Modes)
            )
            .Where(rival => rival.Rank.Beats(superseded.Rank))
            .Min(rival => (DateTimeOffset?)rival.Interval.Start);

    private void End(KnownEvent known, bool overridden)
    {
        if (known.Status is ResponseStatus.NotApplicable or ResponseStatus.Invalid)
        {
            Put(known with { IsOver = true });
            return;
        }

        var ran =
            known.Status == ResponseStatus.Started
                ? ResponseStatus.Completed
                : ResponseStatus.EndedWithoutParticipation;
        Report(
            known with
            {
                IsOver = true,
                Status = known.Withdrawn?.Status ?? (overridden ? ResponseStatus.Superseded : ran),
            }
        );
    }

    // A randomized event that is over still gives the start of one that follows it back to back.
    private void Forget()
    {
        var live = _events.Values.Where(known => !known.IsOver).ToList();
        foreach (var known in _events.Values.Where(known => known is { IsOver: true, Listed: false }).ToList())
        {
            if (
                known is { RandomizeStart: 0, RandomizeDuration: 0 }
                || !live.Exists(other =>
                    other.Interval.Start <= known.Interval.End.AddHours(2) && other.Modes.SharesModeWith(known.Modes)
                )
            )
            {
                _events.Remove(known.Mrid);
                Changed();
            }
        }
    }

    private int Draw(int bound) => Math.Sign(bound) * random.Next(Math.Abs(bound) + 1);

    private void Report(KnownEvent known)
    {
        Put(known);
        respond(known);
    }

    private void Put(KnownEvent known)
    {
        if (_events.GetValueOrDefault(known.Mrid) != known)
        {
            _events[known.Mrid] = known;
            Changed();
        }
    }

    private void Changed() => (_plan, Version) = (null, Version + 1);

    /// <summary>The events as orders, for as long as none of them changes.</summary>
    private sealed class Plan(Dictionary<string, Order> byMrid, ModeSet defaults, Func<ModeSetting, bool> deviceFollows)
    {
        private readonly Order _default = Order.OfDefault(defaults);
        private readonly DeviceTraits _device = new(deviceFollows, DeviceFacts.Unknown) { RunsOneModeAtATime = true };

        public Dictionary<string, Order> ByMrid => byMrid;

        public ModeSet Defaults => field ??= Resolver.At([_default], _device, default).Modes;

        public DesiredState At(DateTimeOffset time) => Resolver.At(byMrid.Values.Append(_default), _device, time);

        public bool WasOverriddenAtItsEnd(Order order)
        {
            var last = At(order.Interval.End.AddSeconds(-1));
            return last.Applied.All(applied => applied.Order != order)
                && last.Losses.Any(loss => loss.Order == order && loss.Reason != LossReason.Unsupported);
        }
    }
}
