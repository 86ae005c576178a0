namespace Sep2.Iec61850;

/// <summary>What a device holds after <see cref="ScheduleGroup.FollowAsync"/>, with the states read from it.</summary>
/// <param name="CoveredUntil">Where the first value lies that the device does not hold yet; null if it holds them all.</param>
/// <param name="RenewAt">When to follow the same timeline again; null if there is no need.</param>
/// <param name="Changed">Whether anything had to be written or disabled.</param>
/// <param name="Interrupted">Whether a running schedule had to stop before its successor ran, since the device has no second one.</param>
public sealed record ScheduleDelivery(
    IReadOnlyList<ScheduleStatus> Schedules,
    DateTimeOffset? CoveredUntil,
    DateTimeOffset? RenewAt,
    bool Changed,
    bool Interrupted
);

/// <summary>Our schedules of one kind in a device. Use it from one caller at a time.</summary>
public sealed class ScheduleGroup
{
    private readonly IedClient _client;
    private readonly ScheduleKind _kind;
    private readonly List<RemoteSchedule> _nodes;
    private readonly RemoteSchedule? _reserve;
    private readonly ObjectName[] _behaviourAndHealth;

    internal ScheduleGroup(
        IedClient client,
        ScheduleKind kind,
        List<RemoteSchedule> nodes,
        RemoteSchedule? reserve,
        ObjectName[] behaviourAndHealth
    ) => (_client, _kind, _nodes, _reserve, _behaviourAndHealth) = (client, kind, nodes, reserve, behaviourAndHealth);

    public ScheduleDialect Dialect => _nodes[0].Dialect;

    public bool HasReserve => _reserve is not null;

    /// <summary>The magnitude that rounding to the device's unit must not take a limit below.</summary>
    public double? Least { get; set; }

    public async Task<IReadOnlyList<ScheduleStatus>> ReadAsync(CancellationToken cancel = default)
    {
        var statuses = new List<ScheduleStatus>();
        foreach (var node in _nodes)
        {
            statuses.Add(await node.ReadAsync(cancel));
        }

        return statuses;
    }

    /// <summary>Makes the device hold this timeline and nothing else: reads what it has, and sends the difference.</summary>
    /// <param name="timeline">Steps that do not overlap. They may have gaps and any length; none at all disables our schedules.</param>
    /// <remarks>If the device refuses a part, schedules that contradict the timeline are still disabled.</remarks>
    public async Task<ScheduleDelivery> FollowAsync(
        IEnumerable<ScheduleStep> timeline,
        CancellationToken cancel = default
    )
    {
        var scale = _nodes[0].Value;
        var encoded = timeline
            .Select(step =>
                (Step: step, Value: scale.Decode(scale.TryEncode(scale.KeptAtLeast(Checked(step.Value), Least))))
            )
            .ToList();
        var steps = encoded
            .Where(item => item.Value is not null)
            .Select(item => item.Step with { Value = item.Value!.Value });
        var before = await ReadAsync(cancel);
        var now = _client.Clock.GetUtcNow();
        var update = new ScheduleUpdate(_nodes, [.. before], new(steps, now, _nodes.Max(node => node.Resolution)), now);
        try
        {
            await update.FillAsync(CheckFitnessAsync, cancel);
        }
        catch (RefusedException)
        {
            await update.DisableStaleAsync(cancel);
            throw;
        }

        await update.DisableStaleAsync(cancel);

        // A value that the device cannot hold is a gap, and is refused when its time comes.
        var misfit = encoded
            .Where(item => item.Value is null && item.Step.End > now)
            .Select(item => item.Step)
            .MinBy(step => step.Start);
        DateTimeOffset? OrSooner(DateTimeOffset? time) => new[] { time, misfit?.Start }.Min();
        return misfit?.Start <= now
            ? throw scale.Misfit(misfit.Value)
            : new(
                update.Statuses,
                OrSooner(update.Plan.FirstGap(update.Held)),
                OrSooner(update.RenewAt),
                !before.SequenceEqual(update.Statuses),
                update.Interrupted
            );
    }

    /// <summary>Sets what applies while no schedule runs. A device keeps it for good.</summary>
    /// <param name="value">Null empties the reserve, which a device that came with an empty one may allow.</param>
    public Task SetReserveAsync(double? value, CancellationToken cancel = default) =>
        value is { } given
            ? Reserve.FillAsync(Reserve.Value.KeptAtLeast(Checked(given), Least), cancel)
            : Reserve.EmptyAsync(cancel);

    /// <summary>The reserve's first value, or null where it does not run.</summary>
    public Task<double?> ReadReserveAsync(CancellationToken cancel = default) => Reserve.ReadFirstAsync(cancel);

    private RemoteSchedule Reserve =>
        _reserve ?? throw new RefusedException($"the device has no reserve schedule for {_kind}");

    private double Checked(double value) =>
        ScheduleRules.Allows(_kind, value)
            ? value
            : throw new ArgumentOutOfRangeException(nameof(value), value, $"This is no value for a {_kind} schedule.");

    // The profile demands both. 0 is in neither enumeration: the device has not set it.
    private async Task CheckFitnessAsync(CancellationToken cancel)
    {
        if (
            await _client.ReadAsync(_behaviourAndHealth, cancel) is [var behaviour, var health]
            && (behaviour.Number > 1 || (health.Number > 1 && Dialect == ScheduleDialect.Profile))
        )
        {
            throw new RefusedException(
                $"the device takes no schedule now: Beh is {behaviour} and Health is {health}, where 1 means on and Ok"
            );
        }
    }
}
