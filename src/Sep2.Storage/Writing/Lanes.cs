namespace Sep2.Storage;

/// <summary>Sends each change to the writer of its lane, or has it prepared aside if it is large. Both engines use it.</summary>
internal sealed class Lanes
{
    private readonly Turns _turns;
    private readonly BatchWriter _orders;
    private readonly BatchWriter _routine;
    private readonly BatchWriter _telemetry;

    /// <param name="afterTelemetry">See <see cref="BatchWriter"/>.</param>
    public Lanes(IEngine engine, Turns turns, Action? afterTelemetry = null)
    {
        BatchWriter Ordered(Lane lane) =>
            new(lane, changes =>
                turns.Run(() => engine.Transact(transaction => transaction.Take(changes)), lane == Lane.Order)
            );

        _turns = turns;
        _orders = Ordered(Lane.Order);
        _routine = Ordered(Lane.Routine);
        _telemetry = new(
            Lane.Telemetry,
            changes =>
            {
                engine.StoreTelemetry(changes);
                return changes.Select(_ => Outcome.Admitted);
            },
            afterTelemetry
        );
        Large = new(engine, turns);
    }

    public LargeChanges Large { get; }

    /// <inheritdoc cref="IFleetStore.TryCommitAsync"/>
    public async Task<bool> TryCommitAsync(Change change)
    {
        var lane = change.Lane();
        if (lane == Lane.Telemetry)
        {
            return (await _telemetry.CommitAsync(change)).IsAdmitted;
        }

        if (LargeChanges.IsPreparedAside(change))
        {
            return await Large.TryCommitAsync(change);
        }

        var writer = lane == Lane.Order ? _orders : _routine;
        return await Large.UnblockedAsync(() => writer.CommitAsync(change), lane == Lane.Order);
    }

    /// <summary>Takes no more, and answers what waits.</summary>
    /// <returns>False if it was stopped before.</returns>
    public async Task<bool> StopAsync()
    {
        var wereRunning = await Task.WhenAll(_orders.StopAsync(), _routine.StopAsync(), _telemetry.StopAsync());
        await _turns.StopAsync();
        return wereRunning[0];
    }
}
