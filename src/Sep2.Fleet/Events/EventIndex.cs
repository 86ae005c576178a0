using System.Collections.Concurrent;
using System.Collections.Immutable;
using Endings = System.Collections.Immutable.ImmutableSortedSet<(System.DateTimeOffset End, Sep2.Fleet.Key Key)>;

namespace Sep2.Fleet;

/// <summary>The events of one kind in memory. Finding those that have not ended costs the same however many have.</summary>
/// <param name="kind">See <see cref="AddressedEvent.Kind"/>.</param>
/// <param name="noun">What users call one, such as "load control".</param>
public abstract class EventIndex<T>(string kind, string noun) : IIndex
    where T : AddressedEvent
{
    private readonly ConcurrentDictionary<Key, T> _byKey = new();
    private readonly ConcurrentDictionary<string, T> _byId = new();
    private readonly ConcurrentDictionary<Key, ImmutableDictionary<string, Endings>> _byAudience = new();
    private volatile ImmutableSortedSet<(long Sequence, Key Key)> _inOrder = [];

    public string Kind => kind;

    public string Noun => noun;

    public bool IsEmpty => _inOrder.IsEmpty;

    public T? Find(Key key) => _byKey.GetValueOrDefault(key);

    public T? Find(string? id) => id is null ? null : _byId.GetValueOrDefault(id);

    /// <summary>The events that were created after <paramref name="previous"/>, oldest first.</summary>
    public IEnumerable<T> After(T? previous) =>
        (previous is null ? _inOrder : _inOrder.After((previous.Created.Sequence, previous.Key)))
            .Select(place => Find(place.Key))
            .OfType<T>();

    /// <summary>The programs in which an event, ended or not, is addressed to the device or to a group that it has or had.</summary>
    public IEnumerable<string> ProgramsOf(Key device, DevicePrograms programs) =>
        AudiencesOf(device, programs)
            .SelectMany(audience => _byAudience.GetValueOrDefault(audience)?.Keys ?? [])
            .Distinct();

    /// <summary>The events of one program that are or were meant for the device, and end after a time.</summary>
    public IEnumerable<(T Event, EventReach Reach)> Reaching(
        Key device,
        DevicePrograms programs,
        string program,
        DateTimeOffset endingAfter
    )
    {
        foreach (var found in AudiencesOf(device, programs).SelectMany(audience => Of(audience, program, endingAfter)))
        {
            if (found.ReachOf(device, programs) is { } reach)
            {
                yield return (found, reach);
            }
        }
    }

    void IIndex.Apply(Commit commit)
    {
        foreach (var (written, deleted) in commit.WritesOf<T>())
        {
            if (deleted)
            {
                Remove(written);
            }
            else
            {
                Put(written);
            }
        }
    }

    /// <summary>The events of one program that are addressed to a device, a group or the fleet, and end after a time.</summary>
    internal IEnumerable<T> Of(Key audience, string program, DateTimeOffset endingAfter) =>
        EndingsOf(audience, program)
            .After((End: endingAfter, Key: new Key(ulong.MaxValue)))
            .Select(ending => Find(ending.Key))
            .OfType<T>();

    private static IEnumerable<Key> AudiencesOf(Key device, DevicePrograms programs) =>
        programs.EverAssigned.Select(group => group.Key).Append(DeviceProgram.FleetKey).Append(device);

    private Endings EndingsOf(Key audience, string program) =>
        _byAudience.GetValueOrDefault(audience)?.GetValueOrDefault(program) ?? [];

    private void Put(T written)
    {
        _byKey[written.Key] = _byId[written.Id.ToString()] = written;
        _inOrder = _inOrder.Add((written.Created.Sequence, written.Key));
        Shelve(written, endings => endings.Add((written.LatestEnd(), written.Key)));
    }

    private void Remove(T deleted)
    {
        Shelve(deleted, endings => endings.Remove((deleted.LatestEnd(), deleted.Key)));
        _inOrder = _inOrder.Remove((deleted.Created.Sequence, deleted.Key));
        _byId.TryRemove(deleted.Id.ToString(), out _);
        _byKey.TryRemove(deleted.Key, out _);
    }

    private void Shelve(T changed, Func<Endings, Endings> edit)
    {
        var (audience, program) = (changed.Audience(), changed.ProgramName());
        var endings = edit(EndingsOf(audience, program));
        var programs = _byAudience.GetValueOrDefault(audience) ?? [];
        programs = endings.IsEmpty ? programs.Remove(program) : programs.SetItem(program, endings);
        if (programs.IsEmpty)
        {
            _byAudience.TryRemove(audience, out _);
        }
        else
        {
            _byAudience[audience] = programs;
        }
    }
}
