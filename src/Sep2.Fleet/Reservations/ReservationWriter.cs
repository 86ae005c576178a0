namespace Sep2.Fleet;

/// <summary>Commits decisions on reservations one after another, so that no two of them give away the same capacity.</summary>
public sealed class ReservationWriter(ReservationIndex index, StoreFeed feed, FleetWriter writer) : IDisposable
{
    // The guards are what holds between nodes. Taking turns only spares this node's own decisions from being repeated.
    private readonly SemaphoreSlim _turn = new(1, 1);

    public void Dispose() => _turn.Dispose();

    internal static void Put(Change change, Reservation reservation, Reservation? before)
    {
        change.Put(reservation);
        if (reservation.Answer() is { } answer && answer.Number != before?.Answer()?.Number)
        {
            var action = answer switch
            {
                { IsRevision: true } => "revised",
                _ => answer.IsDenial() ? "denied" : "granted",
            };
            var terms = answer.IsDenial() ? "nothing" : answer.Terms.Summary();
            change.Audit(reservation.Audit(action, $"{terms}. {answer.Reason}".TrimEnd()));
        }
    }

    internal async Task<T> CommitAsync<T>(Requester actor, Func<Change, GrantedPower, T> decide)
    {
        await _turn.WaitAsync();
        try
        {
            return await writer.CommitAsync(actor, change =>
            {
                var sequence = feed.Sequence;
                change.Require(new Guard.Unchanged(typeof(Reservation), sequence));
                change.Require(new Guard.Unchanged(typeof(ReservationPolicy), sequence));
                return decide(change, new(index, change.Time.WholeSeconds()));
            });
        }
        finally
        {
            _turn.Release();
        }
    }
}
