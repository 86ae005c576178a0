namespace Sep2.Fleet;

/// <summary>Stores the difference between a source's <see cref="StandingOrders"/> and what it has ordered so far.</summary>
public sealed class StandingOrderCommands(
    EnvelopeCommands envelopes,
    SourceControls controls,
    ScheduleCommands schedules,
    SourceTariffs tariffs
)
{
    /// <summary>Each kind of order is a commit of its own, so one that is refused keeps no other from applying.</summary>
    /// <returns>The causes of the refusals.</returns>
    /// <exception cref="StoreException">Some orders may not be stored. Asking again is harmless.</exception>
    public async Task<List<string>> ReviseAsync(Requester actor, StationSource source, StandingOrders orders)
    {
        // Limits go first, since shares are planned within them.
        Func<Task>[] revisions =
        [
            () => controls.ReviseAsync(actor, source, orders.Controls),
            () => envelopes.ReviseLayerAsync(actor, source.Name, orders.Envelopes),
            .. schedules
                .GroupsWithTargetsOf(source.Name)
                .Union(orders.Targets.Keys)
                .Select(group =>
                    (Func<Task>)(
                        () =>
                            schedules.ReviseTargetsAsync(
                                actor,
                                source,
                                group,
                                orders.Targets.GetValueOrDefault(group, [])
                            )
                    )
                ),
            () => tariffs.ReviseAsync(actor, source, orders.Prices),
        ];
        var refusals = new List<string>();
        foreach (var revise in revisions)
        {
            try
            {
                await revise();
            }
            catch (FleetException refusal)
            {
                refusals.Add(refusal.Message);
            }
        }

        return refusals;
    }
}
