namespace Sep2.Stations;

/// <summary>
/// The one way in which a north-bound source gives orders to its group. It knows no transport, so a station that is
/// called and a client that polls use it alike.
/// </summary>
/// <remarks>
/// An order returns why it was refused, or null once it is on disk together with the members' shares.
/// Its actor is whom the audit trail names, such as a station's master.
/// </remarks>
internal sealed class OrderPort(
    OrderSource source,
    Plant plant,
    ScheduleCommands schedules,
    StandingOrderCommands standingOrders,
    StationMemoryIndex memoryIndex,
    AuditWriter audit,
    IOwnership ownership,
    TimeProvider clock
)
{
    /// <summary>What the source can read of its group.</summary>
    public Plant Plant => plant;

    /// <summary>What the source has stored with its last revision.</summary>
    public StationMemory? Memory => memoryIndex.Of(source.Name);

    /// <summary>Whether this node does the work for the group that only one node may do.</summary>
    public bool OwnsDispatch => plant.Group is { } group && ownership.OwnsDispatch(group.Key);

    /// <summary>Why the value would be refused, or null. It changes nothing.</summary>
    public string? Check(Mode mode, double value) => RefusalOf(mode, value)?.Reason;

    /// <summary>As <see cref="Check"/>, for a protocol that has a code for each kind of refusal.</summary>
    public OrderRefusal? RefusalOf(Mode mode, double value)
    {
        if (source.ReadOnly)
        {
            return new(OrderFault.ReadOnly, $"the {source.Kind} is read-only");
        }

        if (plant.Group is null)
        {
            return new(OrderFault.Blocked, $"there is no group '{source.Group}'");
        }

        var most = mode.Kind == ModeKind.Switch ? 1 : mode.Max;
        var (inject, absorb) =
            mode == Mode.TargetW && plant.Ratings is var rated ? (rated.InjectW, rated.AbsorbW) : (most, -mode.Min);

        // A 32-bit float cannot say a large rating exactly.
        var slack = mode == Mode.TargetW ? 1 + 1e-7 : 1;
        var isInRange = value >= (double)-absorb * slack && value <= (double)inject * slack;
        return isInRange
            ? null
            : new(OrderFault.OutOfRange, $"{mode} is {value}, but the group takes from {0 - absorb} to {inject}");
    }

    /// <summary>Holds the value from now until it is replaced, or the source's validity ends. A switch is 0 or 1.</summary>
    public async Task<string?> SetAsync(string actor, Mode mode, double value) =>
        (await TrySetAsync(actor, mode, value))?.Reason;

    /// <summary>As <see cref="SetAsync"/>, with the kind of refusal.</summary>
    public Task<OrderRefusal?> TrySetAsync(string actor, Mode mode, double value)
    {
        var now = clock.GetUtcNow().WholeSeconds();
        return OrderAsync(
            actor,
            mode,
            [(new(now, now + source.Validity ?? DateTimeOffset.MaxValue), value)],
            "set-point"
        );
    }

    /// <summary>Withdraws everything that this source has ordered. What it has outranked resumes.</summary>
    public async Task<string?> ReleaseAsync(string actor) => (await TryReleaseAsync(actor))?.Reason;

    /// <summary>As <see cref="ReleaseAsync"/>, with the kind of refusal.</summary>
    public Task<OrderRefusal?> TryReleaseAsync(string actor) =>
        OrderRefusal.OfAsync(() =>
            schedules.ReviseAsync(actor, source.Group, source.Name, [.. Mode.All], [], memory: null)
        );

    /// <param name="steps">In order of time.</param>
    public async Task<string?> ScheduleAsync(
        string actor,
        Mode mode,
        IReadOnlyList<(Interval Interval, double Value)> steps
    ) => (await OrderAsync(actor, mode, steps, "schedule"))?.Reason;

    /// <summary>For a protocol in which peers also withdraw their schedules.</summary>
    /// <param name="memory">Becomes <see cref="Memory"/> in the same commit.</param>
    public Task<string?> ReviseAsync(string actor, IReadOnlyList<Revision> revisions, byte[] memory) =>
        RefusalOfAsync(() =>
            schedules.ReviseAsync(
                actor,
                source.Group,
                source.Name,
                [.. revisions.Where(revision => revision.Replaces).Select(revision => revision.Mode)],
                [
                    .. revisions
                        .Where(revision => revision.Steps.Count > 0)
                        .Select(revision => OrderOf(revision.Mode, revision.Steps, "schedule")),
                ],
                new StationMemory(source.Name, memory)
            )
        );

    /// <summary>For a protocol that tells a state: makes these all that the source orders. What is unchanged writes nothing.</summary>
    /// <returns>Why some of the orders were refused.</returns>
    /// <exception cref="StoreException">Some orders may not be stored. Asking again is harmless.</exception>
    public Task<List<string>> HoldAsync(string actor, StandingOrders orders) =>
        standingOrders.ReviseAsync(actor, new(source.Name, source.Primacy, source.Binding), orders);

    /// <summary>An entry that the store does not take is kept, and stored when it does.</summary>
    public Task AuditAsync(string actor, string action, string detail) =>
        audit.WriteAsync(actor, new(action, Sep2.Pki.PeerText.Printable(detail, 1000)) { Group = source.Group });

    private async Task<OrderRefusal?> OrderAsync(
        string actor,
        Mode mode,
        IReadOnlyList<(Interval Interval, double Value)> steps,
        string what
    )
    {
        if (steps.Select(step => RefusalOf(mode, step.Value)).FirstOrDefault(fault => fault is not null) is { } refusal)
        {
            return refusal;
        }

        var rounded = steps.Select(step => new ScheduleStep(
            step.Interval,
            decimal.Round((decimal)step.Value, mode.Max > 100 ? 0 : 2)
        ));
        return await OrderRefusal.OfAsync(() => schedules.CreateAsync(actor, OrderOf(mode, [.. rounded], what)));
    }

    private ScheduleOrder OrderOf(Mode mode, IReadOnlyList<ScheduleStep> steps, string what)
    {
        // A member that is missing from the merit order must not keep the others from following.
        var members = source.MeritOrder.Count > 0 ? plant.Members.Select(entry => entry.Device.Id) : [];
        return new(source.Group, mode, steps)
        {
            MeritOrder = [.. source.MeritOrder.Intersect(members)],
            Description = $"{what} at {source.Kind} {source.Name}",
            Station = new(source.Name, source.Primacy, source.Binding),
        };
    }

    private static async Task<string?> RefusalOfAsync(Func<Task> order) => (await OrderRefusal.OfAsync(order))?.Reason;
}

/// <param name="Replaces">Withdraws all that the source has ordered in the mode. Otherwise the steps only add to that.</param>
internal sealed record Revision(Mode Mode, IReadOnlyList<ScheduleStep> Steps, bool Replaces);
