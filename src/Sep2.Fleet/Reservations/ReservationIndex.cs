using System.Collections.Concurrent;
using System.Collections.Immutable;

namespace Sep2.Fleet;

/// <summary>The reservations in memory. Finding those that have not ended costs the same however many have.</summary>
public sealed class ReservationIndex : IIndex
{
    private readonly ConcurrentDictionary<Key, Reservation> _byKey = new();
    private readonly SortedIndex<Key, (DateTimeOffset End, Key Key)> _byHolder = new(
        Comparer<(DateTimeOffset, Key)>.Default
    );
    private volatile ImmutableSortedSet<(long Sequence, Key Key)> _inOrder = [];

    public bool IsEmpty => _inOrder.IsEmpty;

    public Reservation? Find(Key key) => _byKey.GetValueOrDefault(key);

    /// <summary>The reservations that were made after <paramref name="previous"/>, oldest first.</summary>
    public IEnumerable<Reservation> After(Reservation? previous) =>
        (previous is null ? _inOrder : _inOrder.After((previous.Created.Sequence, previous.Key)))
            .Select(place => Find(place.Key))
            .OfType<Reservation>();

    /// <summary>How many a device has in memory, ended or not.</summary>
    public int CountOf(Key device) => _byHolder[device].Count;

    /// <summary>Those that end after a time.</summary>
    /// <param name="holder">A device, a group that they count against, or <see cref="DeviceProgram.FleetKey"/> for all.</param>
    public IEnumerable<Reservation> Of(Key holder, DateTimeOffset endingAfter) =>
        _byHolder[holder]
            .After((End: endingAfter, Key: new Key(ulong.MaxValue)))
            .Select(ending => Find(ending.Key))
            .OfType<Reservation>();

    void IIndex.Apply(Commit commit)
    {
        foreach (var (written, deleted) in commit.WritesOf<Reservation>())
        {
            var before = Find(written.Key);
            var (from, to) = (HoldersOf(before), HoldersOf(deleted ? null : written));
            var (oldPlace, newPlace) = (((before ?? written).End(), written.Key), (written.End(), written.Key));
            _byKey[written.Key] = written;
            foreach (var holder in from.Union(to))
            {
                _byHolder.Move(
                    from.Contains(holder) ? holder : null,
                    oldPlace,
                    to.Contains(holder) ? holder : null,
                    newPlace
                );
            }

            var order = (written.Created.Sequence, written.Key);
            _inOrder = deleted ? _inOrder.Remove(order) : _inOrder.Add(order);
            if (deleted)
            {
                _byKey.TryRemove(written.Key, out _);
            }
        }
    }

    private static Key[] HoldersOf(Reservation? reservation) =>
        reservation is null ? [] : [reservation.Device.Key, DeviceProgram.FleetKey, .. reservation.Groups];
}
