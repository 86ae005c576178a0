using Sep2.Fleet;

namespace Sep2.Field;

/// <summary>The events that a client knows, what they ask of the device when, and the Responses that are owed. It has no I/O.</summary>
/// <param name="respond">Told of each change of an event's status.</param>
internal sealed class Schedule(ScheduleState saved, Random random, Action<KnownEvent> respond)
{
    private readonly Dictionary<string, KnownEvent> _events = saved.Events.ToDictionary(known => known.Mrid);
    private ModeSet _defaults = saved.Defaults;
    private Dictionary<Key, Curve> _curves = saved.Curves.ToDictionary(curve => curve.Key);
    private Plan? _plan;

    /// <summary>Rises with every change of <see cref="State"/>.</summary>
    public long Version { get; private set; }

    public ScheduleState State => new([.. _events.Values], _defaults, [.. _curves.Values]);

    private Plan Current => _plan ??= new(Contenders.Of(_events.Values), _defaults);

    public Orders OrdersAt(DateTimeOffset now) =>
        new(Current.At(now)?.Modes ?? ModeSet.Empty, _defaults, _curves.GetValueOrDefault);

    public DateTimeOffset? NextChange(DateTimeOffset now) =>
        Current.Entries.Find(entry => entry.Interval.End > now)?.Interval is { } next
            ? next.Start > now
                ? next.Start
                : next.End
            : null;

    public void Take(Poll poll, DateTimeOffset now)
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

        var contenders = Current.Contenders;
        foreach (var known in _events.Values.ToList())
        {
            // Leaving a list does not cancel an event, but the device's leaving the program does.
            var item = listed.GetValueOrDefault(known.Mrid);
            Put(
                known with
                {
                    Listed = item is not null,
                    Primacy = item?.Event.Primacy ?? known.Primacy,
                    Withdrawn = known.Withdrawn
                        ?? (
                            known.IsOver ? null
                            : item is not null ? WithdrawalOf(known, contenders, item.Status, now)
                            : poll.Programs.Contains(known.Program) ? null
                            : new(now, ResponseStatus.Cancelled, Unassigned: true)
                        ),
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

        (_defaults, _curves) = (poll.Defaults, curves);
        Forget();
    }

    /// <summary>Draws the consequences of what the device made of <paramref name="orders"/>.</summary>
    /// <param name="faults">Null where the device was out of reach.</param>
    public void Settle(DateTimeOffset now, Orders orders, IReadOnlyDictionary<Mode, ModeFault>? faults)
    {
        var plan = Current;
        var entry = plan.At(now);
        foreach (var known in _events.Values.Where(known => !known.IsOver).ToList())
        {
            var contender = plan.Contenders[known.Mrid];
            var winning = entry
                ?.Applied.Where(applied => ReferenceEquals(applied.Control, contender.Control))
                .Select(applied => applied.Setting)
                .ToList()
                ?? [];
            if (winning.Count > 0)
            {
                // A poll may have changed the plan while the device was being written.
                if (
                    known.Status == ResponseStatus.Received
                    && faults is not null
                    && winning.TrueForAll(setting => orders.Modes[setting.Mode] == setting.Value)
                )
                {
                    var fault = winning
                        .Select(setting => faults.GetValueOrDefault(setting.Mode))
                        .OfType<ModeFault>()
                        .FirstOrDefault();
                    Report(
                        known with
                        {
                            Status =
                                fault is null ? ResponseStatus.Started
                                : fault.Unsupported ? ResponseStatus.NotApplicable
                                : ResponseStatus.Invalid,
                        }
                    );
                }
            }
            else if (
                (now >= contender.Interval.Start || now >= known.Withdrawn?.Time)
                && plan.LastClaimOf(contender) is var last
                && !(last > now)
                && (last is not null || !known.Resume || known.Withdrawn is not null || now >= contender.Interval.End)
            )
            {
                End(known, overridden: !(last >= contender.Interval.End) && !known.Modes.IsEmpty);
            }
        }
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

    private Withdrawal? WithdrawalOf(
        KnownEvent known,
        Dictionary<string, Contender> contenders,
        int status,
        DateTimeOffset now
    )
    {
        var contender = contenders[known.Mrid];
        return status switch
        {
            3 when contender.Interval.Start <= now => new(
                now.AddSeconds(Draw(Math.Max(Math.Abs(known.RandomizeStart), Math.Abs(known.RandomizeDuration)))),
                ResponseStatus.Cancelled
            ),
            2 or 3 => new(now, ResponseStatus.Cancelled),

            // The server says so at the rival's earliest start. Stopping before the start that we drew would leave a gap.
            4 => new(
                Times.Max(
                    now,
                    contenders
                        .Values.Where(rival =>
                            rival.Overrides(contender)
                            && rival.Interval.End > now
                            && rival.Control.EarliestStart() <= now
                        )
                        .Min(rival => (DateTimeOffset?)rival.Interval.Start)
                        ?? now
                ),
                ResponseStatus.Superseded
            ),
            _ => null,
        };
    }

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

    // An event that is over still decides the fate of those that it touches.
    private void Forget()
    {
        var live = _events.Values.Where(known => !known.IsOver).ToList();
        foreach (var known in _events.Values.Where(known => known is { IsOver: true, Listed: false }).ToList())
        {
            if (
                !live.Exists(other =>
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

    private sealed class Plan(Dictionary<string, Contender> contenders, ModeSet defaults)
    {
        public Dictionary<string, Contender> Contenders => contenders;

        public List<TimelineEntry> Entries =>
            field ??= Timeline.Resolve(
                [.. contenders.Values],
                [.. defaults.Settings.Select(setting => new AppliedMode(setting, default, null))],
                Interval.Always
            );

        public TimelineEntry? At(DateTimeOffset time) => Entries.Find(entry => entry.Interval.Contains(time));

        public DateTimeOffset? LastClaimOf(Contender contender) =>
            Entries
                .FindLast(entry => entry.Applied.Any(applied => ReferenceEquals(applied.Control, contender.Control)))
                ?.Interval.End;
    }
}
