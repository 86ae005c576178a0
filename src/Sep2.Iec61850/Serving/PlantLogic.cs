namespace Sep2.Iec61850;

/// <summary>What writes and controls mean to a served plant. Its state is guarded by the server's lock.</summary>
internal sealed class PlantLogic : IIedLogic, IDisposable
{
    private const int InitialPriority = 20;

    private readonly PlantServerOptions _options;
    private readonly TimeProvider _clock;
    private readonly List<ServedSchedule> _schedules;
    private readonly ITimer _timer;

    public PlantLogic(PlantServerOptions options, TimeProvider clock)
    {
        (_options, _clock) = (options, clock);
        var plant = options.Model;
        _schedules =
        [
            .. Enum.GetValues<ScheduleKind>()
                .SelectMany(kind =>
                    plant.SchedulesOf(kind).Select(node => new ServedSchedule(plant, node.Name, kind, node.IsReserve))
                ),
        ];
        Server = new(plant.Model, this, clock, options.ReportCapacity);
        _timer = clock.CreateTimer(
            _ => Server.Update(ShowStates),
            null,
            Timeout.InfiniteTimeSpan,
            Timeout.InfiniteTimeSpan
        );
        Server.Update(store =>
        {
            _schedules.ForEach(schedule =>
                store.Set(
                    schedule.Node / "SP$SchdPrio$setVal",
                    MmsValue.Signed(schedule.Machine.IsReserve ? 0 : InitialPriority)
                )
            );
            ShowStates(store);
        });
    }

    public IedServer Server { get; }

    public List<EnabledSchedule> Enabled(ServedSchedule? changed = null, ScheduleMachine? next = null)
    {
        using var scope = Server.Enter();
        return
        [
            .. _schedules
                .Select(schedule =>
                    schedule.AsEnabled((schedule == changed ? next! : schedule.Machine).Settle(_clock.GetUtcNow()))
                )
                .OfType<EnabledSchedule>(),
        ];
    }

    public List<EnabledSchedule> Restore(List<EnabledSchedule> stored)
    {
        Server.Update(store =>
        {
            foreach (var schedule in _schedules)
            {
                var found = stored.Find(candidate =>
                    (candidate.Name, candidate.Kind) == (schedule.Name, schedule.Kind)
                    && schedule.Holds(candidate.Schedule)
                );
                schedule.Machine = schedule.Machine with
                {
                    Enabled = found?.Schedule,
                    IsValidated = found is null && schedule.Machine.IsValidated,
                };
                if (found is not null)
                {
                    stored.Remove(found);
                    schedule.ShowContent(store, found.Schedule);
                }
            }

            ShowStates(store);
        });
        return stored;
    }

    public async Task<Refusal?> OperateAsync(ObjectName control, MmsValue value, Peer peer)
    {
        // Only true acts; false succeeds and does nothing.
        return value.IsTrue
            ? await TakeAsync(
                _schedules.Find(schedule => schedule.Name == control.Node)!,
                Enum.Parse<ScheduleRequest>(control.Last),
                peer
            )
            : null;
    }

    public async Task<Refusal?> WriteAsync(ObjectName name, MmsValue value, Peer peer)
    {
        var (node, dataObject) = (name.Node, name.DataObject);
        if (name.Constraint != "SP")
        {
            return Refusal.NotWritable;
        }

        if (_schedules.Find(candidate => candidate.Name == node) is not { } schedule)
        {
            return Enum.TryParse<DrctSetting>(dataObject, out var setting)
                ? await SetAsync(name, value, new(peer.Name, setting, NumberIn(value)))
                : Refusal.NotWritable;
        }

        if (schedule.Machine.IsReserve)
        {
            return await WriteReserveAsync(schedule, dataObject, NumberIn(value), peer);
        }

        var (now, machine) = (_clock.GetUtcNow(), schedule.Machine);
        if (!machine.MayEdit(dataObject.StartsWith("StrTm", StringComparison.Ordinal), now))
        {
            return new(
                DataAccessError.ObjectAccessDenied,
                $"the schedule is {machine.StateAt(now)}, and can be edited only while NotReady"
            );
        }

        var rearms = false;
        Server.Update(store =>
        {
            schedule.Write(store, name, value);
            rearms =
                machine.StateAt(now) == ScheduleState.StartTimeRequired
                && schedule.Draft(store, now).Content is not null;
        });
        return rearms ? await TakeAsync(schedule, ScheduleRequest.EnaReq, peer) : null;
    }

    public void Dispose()
    {
        _timer.Dispose();
        Server.Dispose();
    }

    // A client may write a setting at any level: WMax, its setMag, or that one's f.
    private static double NumberIn(MmsValue value) =>
        value.Items is [var inner, ..] ? NumberIn(inner) : value.Number ?? 0;

    private static async Task<Refusal?> AskOwnerAsync<T>(Func<T, Task>? callback, T change)
    {
        try
        {
            await (callback?.Invoke(change) ?? Task.CompletedTask);
            return null;
        }
        catch (Exception e) when (e is not OutOfMemoryException)
        {
            return new(DataAccessError.TemporarilyUnavailable, e.Message, AddCause.BlockedByProcess);
        }
    }

    private async Task<Refusal?> SetAsync(ObjectName name, MmsValue value, SettingChange change)
    {
        var refusal = change switch
        {
            _ when _options.OnSetting is null || change.Setting < DrctSetting.WMax => Refusal.NotWritable,
            { Setting: DrctSetting.OutPFSet, Value: < -1 or > 1 }
            or { Setting: not DrctSetting.OutPFSet, Value: < 0 } => new(
                DataAccessError.ObjectValueInvalid,
                $"{change.Value} is out of range"
            ),
            _ => await AskOwnerAsync(_options.OnSetting, change),
        };
        if (refusal is null)
        {
            Server.Update(store => store.Set(name, value));
        }

        return refusal;
    }

    // A reserve cannot be disabled, so its one value is written while it runs. It starts empty, since 0 W is no harmless default.
    private async Task<Refusal?> WriteReserveAsync(ServedSchedule reserve, string dataObject, double number, Peer peer)
    {
        var content = dataObject.StartsWith("Val", StringComparison.Ordinal) ? ServedSchedule.Reserve(number) : null;
        var refusal =
            content is null && (dataObject, number) != ("NumEntr", 0) ? Refusal.NotWritable
            : content is not null && !reserve.Holds(content)
                ? new(DataAccessError.ObjectValueInvalid, $"{number} is out of range")
            : await CommitAsync(reserve, reserve.Machine with { Enabled = content, Error = ScheduleError.None }, peer);
        if (refusal is null)
        {
            Server.Update(store => reserve.ShowContent(store, content));
        }

        return refusal;
    }

    private async Task<Refusal?> TakeAsync(ServedSchedule schedule, ScheduleRequest request, Peer peer)
    {
        var (next, refusal) = (schedule.Machine, (Refusal?)null);
        Server.Update(store =>
        {
            var now = _clock.GetUtcNow();
            var (draft, error) = schedule.Draft(store, now);
            (next, refusal) = schedule.Machine.Take(request, draft, error, now);
        });
        return await CommitAsync(schedule, next, peer) ?? refusal;
    }

    private async Task<Refusal?> CommitAsync(ServedSchedule schedule, ScheduleMachine next, Peer peer)
    {
        var refusal = ReferenceEquals(next.Enabled, schedule.Machine.Enabled)
            ? null
            : await AskOwnerAsync(
                _options.OnSchedule,
                new ScheduleChange(peer.Name, schedule.Name, schedule.Kind, next.Enabled, Enabled(schedule, next))
            );
        Server.Update(store =>
        {
            schedule.Machine =
                refusal is null ? next
                : next.Enabled is null ? schedule.Machine
                : schedule.Machine with { Error = ScheduleError.Other };
            ShowStates(store);
        });
        return refusal;
    }

    private void ShowStates(ValueStore store)
    {
        var now = _clock.GetUtcNow();
        _schedules.ForEach(schedule => schedule.ShowState(store, now));
        var enabled = Enabled();
        foreach (var kind in Enum.GetValues<ScheduleKind>())
        {
            var controller = _options.Model.Device / _options.Model.ControllerOf(kind);
            var winner = ScheduleController.Winner(enabled.Where(schedule => schedule.Kind == kind), now);
            store.SetStatus(
                controller / "ST$ActSchdRef",
                "stVal",
                winner is null ? null : MmsValue.Of((_options.Model.Device / winner.Name).ToString()),
                now
            );
            ServedSchedule.ShowOutput(
                store,
                controller,
                winner?.Schedule.Values[winner.Schedule.EntryAt(now)!.Value],
                now
            );
        }

        var change = _schedules.Min(schedule => schedule.Machine.Enabled?.NextChange(now));
        _timer.Change(change is { } due ? Timers.Delay(due - now) : Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
    }
}
