using System.Collections.Concurrent;

namespace Sep2.Fleet;

/// <summary>Every schedule in memory, and the controls that carry them out.</summary>
public sealed class ScheduleIndex : IIndex
{
    private readonly ConcurrentDictionary<Key, Schedule> _byKey = new();
    private readonly ConcurrentDictionary<Id<Schedule>, Schedule> _byId = new();
    private readonly ConcurrentDictionary<Key, GroupSchedules> _byGroup = new();
    private readonly ConcurrentDictionary<Key, bool> _withControls = new();
    private volatile ImmutableSortedSet<(long Sequence, Key Key)> _inOrder = [];

    internal IEnumerable<Key> Groups =>
        _byGroup
            .Where(group => !group.Value.Schedules.IsEmpty || !group.Value.Controls.IsEmpty)
            .Select(group => group.Key);

    public Schedule? Find(Key? key) => key is { } known ? _byKey.GetValueOrDefault(known) : null;

    public Schedule? Find(Id<Schedule> id) => _byId.GetValueOrDefault(id);

    /// <summary>The schedules that were created after <paramref name="previous"/>, oldest first.</summary>
    public IEnumerable<Schedule> After(Schedule? previous) =>
        (previous is null ? _inOrder : _inOrder.After((previous.Created.Sequence, previous.Key)))
            .Select(place => Find(place.Key))
            .OfType<Schedule>();

    /// <summary>The group's schedules that have neither ended nor been replaced. A cancelled one still hides what it replaced.</summary>
    internal List<Schedule> Of(Key group, DateTimeOffset now) =>
        Unended(_byGroup.GetValueOrDefault(group)?.Schedules, schedule => schedule.Span().End, now);

    /// <summary>The group's schedules, with those that have ended or been replaced, in no order.</summary>
    internal IEnumerable<Schedule> AllOf(Key group) => _byGroup.GetValueOrDefault(group)?.All.Values ?? [];

    internal int CountOf(Key group) => _byGroup.GetValueOrDefault(group)?.All.Count ?? 0;

    /// <summary>Whether a stored control has carried the schedule out.</summary>
    internal bool HasHadControls(Key schedule) => _withControls.ContainsKey(schedule);

    /// <summary>The controls from the group's schedules that have neither ended nor been cancelled.</summary>
    internal List<Control> ControlsOf(Key group, DateTimeOffset now) =>
        Unended(_byGroup.GetValueOrDefault(group)?.Controls, control => control.Interval.End, now);

    void IIndex.Apply(Commit commit)
    {
        foreach (var (record, deleted) in commit.Writes)
        {
            switch (record)
            {
                case Schedule schedule:
                    Apply(schedule, deleted);
                    break;
                case Control control when deleted:
                    Forget(control);
                    break;
                case Control { Schedule: not null } control:
                    Apply(control);
                    break;
            }
        }
    }

    private void Apply(Schedule schedule, bool deleted)
    {
        var place = (schedule.Created.Sequence, schedule.Key);
        Keep(_byKey, schedule.Key, schedule, !deleted);
        Keep(_byId, schedule.Id, schedule, !deleted);
        _inOrder = deleted ? _inOrder.Remove(place) : _inOrder.Add(place);
        var ofGroup = _byGroup.GetOrAdd(schedule.Group.Key, _ => new());
        Keep(ofGroup.All, schedule.Key, schedule, !deleted);
        Keep(ofGroup.Schedules, schedule.Key, schedule, !deleted && schedule.Replaced is null);
        if (deleted)
        {
            _withControls.TryRemove(schedule.Key, out _);
        }
    }

    private void Forget(Control control) =>
        _byGroup.GetValueOrDefault(control.Program())?.Controls.TryRemove(control.Key, out _);

    private void Apply(Control control)
    {
        _withControls[control.Schedule!.Value] = true;
        Keep(
            _byGroup.GetOrAdd(control.Program(), _ => new()).Controls,
            control.Key,
            control,
            control.Cancelled is null
        );
    }

    private static void Keep<TKey, T>(ConcurrentDictionary<TKey, T> items, TKey key, T item, bool isOpen)
        where TKey : notnull
    {
        if (isOpen)
        {
            items[key] = item;
        }
        else
        {
            items.TryRemove(key, out _);
        }
    }

    // What ended is forgotten only after a day, since the clock may be stepped back.
    private static List<T> Unended<T>(
        ConcurrentDictionary<Key, T>? items,
        Func<T, DateTimeOffset> endOf,
        DateTimeOffset now
    )
    {
        List<T> open = [];
        foreach (var (key, item) in items ?? [])
        {
            if (endOf(item) > now)
            {
                open.Add(item);
            }
            else if (endOf(item) < now.AddDays(-1))
            {
                items!.TryRemove(key, out _);
            }
        }

        return open;
    }

    private sealed class GroupSchedules
    {
        public ConcurrentDictionary<Key, Schedule> All { get; } = new();

        public ConcurrentDictionary<Key, Schedule> Schedules { get; } = new();

        public ConcurrentDictionary<Key, Control> Controls { get; } = new();
    }
}
