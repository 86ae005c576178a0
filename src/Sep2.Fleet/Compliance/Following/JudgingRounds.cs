namespace Sep2.Fleet;

/// <summary>The work of the one node that judges in the background. One caller at a time.</summary>
public sealed class JudgingRounds(
    ArrivalReader reader,
    TimelineChanges changes,
    ViolationWatch watch,
    ResultKeeper keeper,
    IFleetStore store,
    FleetWriter writer,
    TimeProvider clock
)
{
    private static readonly TimeSpan MarkEvery = TimeSpan.FromMinutes(1);

    private bool _isResumed;
    private (JudgingMark? Mark, DateTimeOffset Time) _stored;

    /// <summary>Takes in what has arrived since the last round, and stores the results that have changed.</summary>
    /// <returns>Whether more has arrived than one round takes.</returns>
    /// <exception cref="StoreException">The store has failed. The next round starts again from what is stored.</exception>
    public async Task<bool> RunAsync(CancellationToken cancel)
    {
        var wasResumed = _isResumed;
        _isResumed = false;
        if (!wasResumed)
        {
            await ResumeAsync(hasMissedArrivals: false, cancel);
        }

        var hasMore = false;
        try
        {
            hasMore = await FollowAsync(cancel);
        }
        catch (ExpiredCursorException)
        {
            await ResumeAsync(hasMissedArrivals: true, cancel);
        }

        _isResumed = true;
        return hasMore;
    }

    /// <summary>Drops all that is in memory, because another node judges now.</summary>
    public void Stop()
    {
        _isResumed = false;
        changes.IsWanted = false;
        watch.Forget();
        keeper.Forget();
    }

    private async Task ResumeAsync(bool hasMissedArrivals, CancellationToken cancel)
    {
        Stop();
        changes.IsWanted = true;
        await reader.GoToEndAsync();
        await store.CatchUpAsync();
        await watch.ResumeAsync(clock.GetUtcNow(), cancel);
        await keeper.ResumeAsync(hasMissedArrivals, clock.GetUtcNow(), cancel);
        _stored = default;
        if (
            keeper.IsKeeping
            && !hasMissedArrivals
            && await store.FindArchivedAsync(JudgingMark.Place) is JudgingMark mark
        )
        {
            reader.Position = mark;
        }
    }

    private async Task<bool> FollowAsync(CancellationToken cancel)
    {
        // The orders are read after the readings, so no reading is held against a timeline that an earlier order has changed.
        var arrivals = await reader.ReadAsync(withReports: keeper.IsKeeping);
        await store.CatchUpAsync();
        var now = clock.GetUtcNow();
        changes.MoveTo(arrivals);
        watch.Follow(arrivals, now);
        await keeper.FollowAsync(arrivals, now, cancel);

        var begun = keeper.FindNew(now);
        if (
            (begun.Count > 0 && !keeper.IsKeeping) || (keeper.IsKeeping && (now - _stored.Time).Duration() >= MarkEvery)
        )
        {
            await StoreMarkAsync(now);
        }

        foreach (var control in begun)
        {
            await keeper.OpenAsync(control, now, cancel);
        }

        return arrivals.HasMore;
    }

    private async Task StoreMarkAsync(DateTimeOffset now)
    {
        var mark = reader.Position;
        if (mark != _stored.Mark)
        {
            await writer.CommitAsync(AuditTrail.Server, change => change.Archive(mark));
        }

        _stored = (mark, now);
    }
}
