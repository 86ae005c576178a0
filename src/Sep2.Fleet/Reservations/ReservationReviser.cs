using System.Collections.Concurrent;

namespace Sep2.Fleet;

/// <summary>
/// Cuts back each grant that a later order, rating or capacity leaves no room for, and restores it when there is room
/// again. One node does that for all.
/// </summary>
public sealed class ReservationReviser(
    DeviceIndex deviceIndex,
    ReservationIndex index,
    ReservationDecisions decisions,
    ReservationWriter writer,
    IOwnership ownership,
    TimeProvider clock
) : IDisposable
{
    private const int PerCommit = 200;

    private readonly SemaphoreSlim _round = new(1, 1);

    // The keys of devices, and that of the fleet for all of them. What was due when the server stopped is still due.
    private readonly ConcurrentDictionary<Key, bool> _due = new() { [DeviceProgram.FleetKey] = true };

    private delegate Reservation Revision(
        Change change,
        Reservation reservation,
        DeviceEntry entry,
        GrantedPower others
    );

    /// <summary>Notes the reservations that a commit may bear on.</summary>
    /// <returns>Whether there are any.</returns>
    public bool Note(Commit commit)
    {
        var isConcerned = false;
        foreach (var holder in index.IsEmpty ? [] : commit.Writes.Select(write => HolderOf(write.Record)).OfType<Key>())
        {
            if (index.Of(holder, commit.Stamp.Time).Any())
            {
                isConcerned = _due[holder] = true;
            }
        }

        return isConcerned;
    }

    /// <summary>Has every reservation looked at. Room also comes by itself, as other grants end or are withdrawn.</summary>
    public void NoteAll() => _due[DeviceProgram.FleetKey] = true;

    /// <summary>Revises what has been noted. After a failure, all is noted again.</summary>
    public async Task ReviseAsync()
    {
        await _round.WaitAsync();
        var isDone = false;
        try
        {
            if (TakeDue() is [_, ..] oldestFirst && ownership.OwnsJob(SoleJob.ReviseReservations))
            {
                // Where capacity is short, whoever asked first loses last and gains first.
                await ReviseAsync(Enumerable.Reverse(oldestFirst), Cut);
                await ReviseAsync(oldestFirst, Improve);
            }

            isDone = true;
        }
        finally
        {
            if (!isDone)
            {
                NoteAll();
            }

            _round.Release();
        }
    }

    public void Dispose() => _round.Dispose();

    private static Key? HolderOf(LiveRecord record) =>
        record switch
        {
            Control control => control.Device?.Key ?? DeviceProgram.FleetKey,
            Group or ReservationPolicy => DeviceProgram.FleetKey,
            Device device => device.Key,
            OrderSeries or DeviceReport { Facts: ReportedFacts.Abilities } or Reservation => record.DeviceKey(),
            _ => null,
        };

    private List<Key> TakeDue()
    {
        var now = clock.GetUtcNow();
        var holders = _due.Keys.Where(holder => _due.TryRemove(holder, out _)).ToList();
        return
        [
            .. holders
                .SelectMany(holder => index.Of(holder, now))
                .Where(reservation => reservation.Withdrawn is null)
                .OrderBy(reservation => reservation.Created.Sequence)
                .Select(reservation => reservation.Key)
                .Distinct(),
        ];
    }

    private async Task ReviseAsync(IEnumerable<Key> keys, Revision revise)
    {
        foreach (var chunk in keys.Chunk(PerCommit))
        {
            await writer.CommitAsync(AuditTrail.Server, (change, granted) =>
            {
                var open = chunk
                    .Select(index.Find)
                    .OfType<Reservation>()
                    .Where(found => found.Withdrawn is null && change.Time < found.End());
                foreach (var before in open)
                {
                    granted.Remove(before);
                    granted.Add(Revise(change, before, granted, revise));
                }

                return change.Writes.Count;
            });
        }
    }

    private Reservation Revise(Change change, Reservation before, GrantedPower others, Revision revise)
    {
        if (
            deviceIndex.Find(before.Device.Key) is not { Device.Vacancy: null } entry
            || entry.Device.Alias != before.Equipment
        )
        {
            var withdrawn = before.WithdrawnAt(change.Time);
            change.Put(withdrawn);
            change.Audit(before.Audit("withdrawn", "the equipment that asked for it is gone"));
            return withdrawn;
        }

        var after = revise(change, decisions.Placed(before, entry), entry, others);
        if (!ReferenceEquals(after, before))
        {
            ReservationWriter.Put(change, after, before);
        }

        return after;
    }

    private Reservation Cut(Change change, Reservation reservation, DeviceEntry entry, GrantedPower others)
    {
        if (decisions.Fits(reservation, entry, others, change.Time))
        {
            return reservation;
        }

        var (terms, reason) = decisions.Plan(reservation, entry, others, change.Time);
        return reservation.Answered(change, terms, reason, AuditTrail.Server, isRevision: true);
    }

    private Reservation Improve(Change change, Reservation reservation, DeviceEntry entry, GrantedPower others)
    {
        // A request that has waited for the DERMS is answered once its groups no longer leave that to the DERMS.
        var isUnanswered = reservation.Answer() is null && !decisions.IsLeftToDerms(entry);
        if (!isUnanswered && reservation.Answer() is not { IsRevision: true })
        {
            return reservation;
        }

        var (terms, reason) = decisions.Plan(reservation, entry, others, change.Time);
        return isUnanswered || ReservationDecisions.Improves(terms, reservation, change.Time)
            ? reservation.Answered(change, terms, reason, AuditTrail.Server, isRevision: !isUnanswered)
            : reservation;
    }
}
