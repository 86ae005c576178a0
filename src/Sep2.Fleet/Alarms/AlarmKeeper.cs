using System.Diagnostics.CodeAnalysis;

namespace Sep2.Fleet;

/// <summary>Makes the stored alarms of one source agree with the causes that it finds. It writes only what has changed.</summary>
[SuppressMessage(
    "Design",
    "CA1001",
    Justification = "A semaphore whose wait handle is never used holds nothing to release."
)]
public sealed class AlarmKeeper
{
    /// <summary>So many endings are one short turn of the store, for which no order waits long.</summary>
    internal const int AlarmsPerCommit = 40;

    private readonly AlarmIndex _index;
    private readonly AlarmSubjects _subjects;
    private readonly FleetWriter _writer;
    private readonly TimeProvider _clock;
    private readonly FlapDamper _damper = new();
    private readonly SemaphoreSlim _turn = new(1);

    internal AlarmKeeper(
        IAlarmSource source,
        AlarmIndex index,
        AlarmSubjects subjects,
        FleetWriter writer,
        TimeProvider clock
    )
    {
        Source = source;
        _index = index;
        _subjects = subjects;
        _writer = writer;
        _clock = clock;
    }

    public IAlarmSource Source { get; }

    /// <exception cref="StoreException">Some changes are not stored. The next check makes them.</exception>
    public async Task CheckAsync(CancellationToken cancel)
    {
        await _turn.WaitAsync(cancel);
        try
        {
            if (await Source.LookAsync() is { } found)
            {
                var now = _clock.GetUtcNow();
                await RaiseAsync(found, cancel);
                await EndAsync([.. found.Select(alarm => alarm.Slot())], now, cancel);
            }
        }
        finally
        {
            _turn.Release();
        }
    }

    private async Task RaiseAsync(IReadOnlyList<Alarm> found, CancellationToken cancel)
    {
        var news = found.Where(alarm => NextVersionOf(alarm) is not null).DistinctBy(alarm => alarm.Slot());
        foreach (var batch in news.Chunk(AlarmsPerCommit))
        {
            cancel.ThrowIfCancellationRequested();
            await _writer.CommitAsync(AuditTrail.Server, change =>
            {
                foreach (var next in batch.Select(NextVersionOf).OfType<OpenAlarm>())
                {
                    change.Put(next);
                }
            });
        }
    }

    /// <returns>Null if what is stored still holds.</returns>
    private OpenAlarm? NextVersionOf(Alarm found)
    {
        if (_index.Find(found.Slot()) is not { } open)
        {
            return new(found.Key == default ? found with { Key = Key.New() } : found);
        }

        var isSame = open.Alarm.Cause == found.Cause && open.Alarm.Devices == found.Devices;
        return isSame ? null : open.RevisedTo(open.Alarm with { Cause = found.Cause, Devices = found.Devices });
    }

    private async Task EndAsync(HashSet<AlarmSlot> present, DateTimeOffset now, CancellationToken cancel)
    {
        var withoutCause = _index
            .NewestFirst.Select(open => open.Alarm)
            .Where(alarm => Source.Keeps(alarm) && !present.Contains(alarm.Slot()));
        foreach (var batch in _damper.DueToEnd(withoutCause, now).Chunk(AlarmsPerCommit))
        {
            cancel.ThrowIfCancellationRequested();
            await _writer.CommitAsync(AuditTrail.Server, change =>
            {
                foreach (var (alarm, causeGone) in batch)
                {
                    _index.Find(alarm.Id())?.EndIn(change, causeGone, _subjects.GroupsOf(alarm.Subject));
                }
            });
            Array.ForEach(batch, ending => _damper.NoteEnd(ending.Alarm, now));
        }
    }
}
