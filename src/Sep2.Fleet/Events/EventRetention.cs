namespace Sep2.Fleet;

/// <summary>Moves ended load controls, text messages and reservations from memory to the archive, and later deletes them.</summary>
public sealed class EventRetention(
    LoadControlIndex loadControlIndex,
    MessageIndex messageIndex,
    ReservationIndex reservationIndex,
    FleetWriter writer,
    IFleetStore store
) : IRetentionRule
{
    private const int PerCommit = 500;

    public async Task<long> RetireAsync(DateTimeOffset before, CancellationToken cancel)
    {
        var count = 0L;
        foreach (var chunk in Ended(before).Chunk(PerCommit))
        {
            cancel.ThrowIfCancellationRequested();
            await writer.CommitAsync(AuditTrail.Server, change =>
            {
                foreach (var past in chunk.Select(find => find()).OfType<PastEvent>().Where(past => past.End < before))
                {
                    change.Delete(past.Record);
                    past.ArchiveIn(change);
                }
            });
            count += chunk.Length;
        }

        return count;
    }

    public async Task<long> ForgetAsync(DateTimeOffset before, CancellationToken cancel)
    {
        var expired = new ArchiveQuery(PastEvent.Folder) { Before = $"{before.UtcTicks:x16}", Limit = PerCommit };
        var count = 0L;
        while (await store.ReadArchiveAsync(expired) is [_, ..] page)
        {
            cancel.ThrowIfCancellationRequested();
            var doomed = page.Concat(page.Cast<PastEvent>().SelectMany(past => past.Names())).ToList();
            await writer.CommitAsync(AuditTrail.Server, change => doomed.ForEach(change.Discard));
            count += page.Count;
        }

        return count;
    }

    private static PastEvent? PastOf(AddressedEvent? ended) =>
        ended is null
            ? null
            : new(
                ended,
                ended.Key,
                PastEvent.NameOf(ended.Kind(), ended.Id),
                ended.Created.Sequence,
                ended.LatestEnd()
            );

    private static PastEvent? PastOf(Reservation? ended) =>
        ended is null
            ? null
            : new(ended, ended.Key, PastEvent.NameOf(Reservation.Kind, ended.Key), ended.Created.Sequence, ended.End());

    /// <summary>Each is looked up when its commit is decided, since it may have changed by then.</summary>
    private List<Func<PastEvent?>> Ended(DateTimeOffset before)
    {
        // A load control that has ended still says that it has superseded a longer one.
        var loadControls = loadControlIndex.After(null).ToList();
        var longer = loadControls
            .Where(control => control.LatestEnd() >= before)
            .GroupBy(control => control.Program.Key)
            .ToDictionary(open => open.Key, open => open.Min(control => control.Interval.Start));
        bool IsNeeded(LoadControl control) =>
            longer.TryGetValue(control.Program.Key, out var start) && control.LatestEnd() > start;

        return
        [
            .. loadControls
                .Where(control => control.LatestEnd() < before && !IsNeeded(control))
                .Select(Func<PastEvent?> (control) => () => PastOf(loadControlIndex.Find(control.Key))),
            .. messageIndex
                .After(null)
                .Where(message => message.LatestEnd() < before)
                .Select(Func<PastEvent?> (message) => () => PastOf(messageIndex.Find(message.Key))),
            .. reservationIndex
                .After(null)
                .Where(reservation => reservation.End() < before)
                .Select(Func<PastEvent?> (reservation) => () => PastOf(reservationIndex.Find(reservation.Key))),
        ];
    }
}
