using Sep2.ClsEedi;

namespace Sep2.Links;

/// <summary>Keeps a control box's two limits at what the timeline says.</summary>
internal sealed class ControlBoxLimits(LinkedDevice device, ControlBoxChannel channel, TimeProvider clock)
{
    private static readonly TimeSpan LookPeriod = TimeSpan.FromSeconds(1);

    private readonly Lock _lock = new();

    // Null stands for a release.
    private readonly Dictionary<Flow, PlannedLimit?> _acknowledged = [];
    private readonly HashSet<Flow> _contradicted = [];
    private bool _hasCorrected;

    // The flows for which the box may have a limit. One from before this connection counts.
    private HashSet<Flow>? _mayBeLimited;

    /// <summary>Both limits as they apply now, for the answer to a read.</summary>
    public Dictionary<Flow, Limit> Wanted(ControlCycle cycle) =>
        LimitedFlow.All.ToDictionary(
            flow => flow.Flow,
            flow => OnTheWire(flow, PlannedLimit.Of(cycle, flow, device.Entry))
        );

    public async Task FollowAsync(ControlCycle cycle, CancellationToken cancel)
    {
        var byFlow = cycle.Present.Modes.Concat(cycle.Released).ToLookup(mode => mode.Limits);

        _mayBeLimited ??=
        [
            .. LimitedFlow
                .All.Where(flow => byFlow.Contains(flow.Limits) && flow.CanOccurAt(device.Entry))
                .Select(flow => flow.Flow),
        ];

        // An earlier link of another protocol may have left modes to release, which a control box cannot hold.
        foreach (var mode in cycle.Released.Where(mode => mode.Limits is not (PowerFlow.Draw or PowerFlow.Injection)))
        {
            cycle.Confirm(mode);
        }

        // A limit goes before a release, whose acknowledgement might keep it waiting.
        var plans = LimitedFlow.All.Select(flow => (Flow: flow, Limit: PlannedLimit.Of(cycle, flow, device.Entry)));
        foreach (var (flow, limit) in plans.OrderBy(plan => plan.Limit is null))
        {
            var modes = byFlow[flow.Limits].ToList();
            if (!IsDue(flow.Flow, limit, isOrdered: modes.Count > 0))
            {
                modes.ForEach(cycle.Confirm);
            }
            else if (!cycle.IsOutdated)
            {
                var sending = SendAsync(flow, limit, cancel);
                if (!await EndsBeforeOutdatedAsync(sending, cycle, cancel))
                {
                    _mayBeLimited.Add(flow.Flow);
                    return;
                }

                var fault = Take(flow.Flow, limit, await sending);
                modes.ForEach(mode => Report(cycle, mode, fault));
            }
        }
    }

    /// <summary>Asks for a cycle if the box no longer holds what it has acknowledged, as after a restart behind a broker.</summary>
    public void Compare(StateMessage state)
    {
        if (state is { Limits: null, Relation: null })
        {
            return;
        }

        lock (_lock)
        {
            var lost = _acknowledged
                .Where(held => !Agrees(held.Value, state.Limits?.GetValueOrDefault(held.Key)))
                .ToList();
            if (lost.Count == 0 || _hasCorrected)
            {
                return;
            }

            _hasCorrected = true;
            _contradicted.UnionWith(lost.Select(held => held.Key));
        }

        device.Resync();
    }

    /// <summary>One correction is allowed for each poll, so that a box which reports each change cannot start a loop.</summary>
    public void AllowCorrection()
    {
        lock (_lock)
        {
            _hasCorrected = false;
        }
    }

    private static void Report(ControlCycle cycle, Mode mode, ControlFault? fault)
    {
        switch (fault?.State)
        {
            case null:
                cycle.Confirm(mode);
                break;
            case DeliveryState.Rejected:
                cycle.Reject(mode, fault.Reason);
                break;
            case DeliveryState.Unsupported:
                cycle.Lack(mode, fault.Reason);
                break;
            default:
                cycle.Fail(mode, fault.Reason);
                break;
        }
    }

    private bool Agrees(PlannedLimit? held, Limit? reported) =>
        held is null
            ? reported is not { IsActive: true }
            : held.Until <= clock.GetUtcNow() || (reported is { IsActive: true } && reported.Watts == held.Watts);

    private bool IsDue(Flow flow, PlannedLimit? limit, bool isOrdered)
    {
        lock (_lock)
        {
            var isHeld = _acknowledged.TryGetValue(flow, out var held) && held == limit;
            return _contradicted.Contains(flow) || (isOrdered && !isHeld);
        }
    }

    private Limit OnTheWire(LimitedFlow flow, PlannedLimit? limit) =>
        limit?.At(clock.GetUtcNow()) ?? flow.Inactive(device.Entry);

    /// <summary>A newer order does not wait for the acknowledgement of an older one, which is still audited.</summary>
    private async Task<bool> EndsBeforeOutdatedAsync(Task sending, ControlCycle cycle, CancellationToken cancel)
    {
        while (!sending.IsCompleted && (cancel.IsCancellationRequested || !cycle.IsOutdated))
        {
            await sending
                .WaitAsync(LookPeriod, clock, CancellationToken.None)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        return sending.IsCompleted;
    }

    private Task<ControlFault?> SendAsync(LimitedFlow flow, PlannedLimit? planned, CancellationToken cancel)
    {
        bool isCorrection;
        lock (_lock)
        {
            _acknowledged.Remove(flow.Flow);
            isCorrection = _contradicted.Remove(flow.Flow);
        }

        var limit = OnTheWire(flow, planned);
        var description = limit switch
        {
            { IsActive: false } => $"no {flow.Name} limit",
            { Seconds: null } => $"{flow.Name} limit {limit.Watts} W without an end",
            _ => $"{flow.Name} limit {limit.Watts} W for {limit.Seconds} s",
        };
        return channel.CommandAsync(
            new() { Limits = new Dictionary<Flow, Limit> { [flow.Flow] = limit } },
            isCorrection ? $"{description}, because the control box reported otherwise" : description,
            cancel
        );
    }

    /// <param name="sent">Null for a release.</param>
    /// <returns>The fault as it counts for the delivery.</returns>
    private ControlFault? Take(Flow flow, PlannedLimit? sent, ControlFault? fault)
    {
        var isLacking = fault?.State == DeliveryState.Unsupported;
        if (sent is null && isLacking && _mayBeLimited!.Contains(flow))
        {
            // A box whose appliance is away cannot take a release, and may hand it the old limit when it is back.
            return new(DeliveryState.Failed, "The control box has no appliance that takes the release (error 4).");
        }

        if (sent is not null && !isLacking)
        {
            _mayBeLimited!.Add(flow);
        }
        else if (sent is null && fault is null)
        {
            _mayBeLimited!.Remove(flow);
        }

        if (fault is null || (sent is null && isLacking))
        {
            lock (_lock)
            {
                _acknowledged[flow] = sent;
            }
        }

        return fault;
    }
}
