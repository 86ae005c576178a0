using Sep2.ClsEedi;

namespace Sep2.Field;

/// <summary>
/// A control box between CLS.EEDI and the energy manager of a <see cref="House"/>, which keeps the <see cref="LimitStates"/>.
/// EEBUS itself is not spoken. It does no I/O, and is safe for concurrent use.
/// </summary>
internal sealed class ControlBox
{
    private const long FactoryFailsafeW = 4200;

    private readonly Lock _lock = new();
    private readonly House _house;
    private readonly string _ski;
    private readonly LimitStates _manager;
    private IReadOnlyList<TrustedAppliance> _trusted;
    private (long Watts, DateTimeOffset? End)? _limit;
    private bool _isInContact;

    /// <param name="ski">That of the energy manager, which the box trusts at first.</param>
    public ControlBox(House house, string ski, DateTimeOffset start)
    {
        _house = house;
        _manager = new(FactoryFailsafeW, start);
        _trusted = [new(ski)];
        _ski = ski;
    }

    /// <summary>When the box cannot reach the energy manager.</summary>
    public Sep2.Fleet.Interval Outage { get; init; }

    /// <summary>Sends a heartbeat if it can, and brings the appliances to the limit that then applies.</summary>
    public void Tick(DateTimeOffset now)
    {
        lock (_lock)
        {
            _isInContact = !Outage.Contains(now) && _trusted.Any(appliance => appliance.Ski == _ski);
            if (_isInContact)
            {
                _manager.Heartbeat(now);

                // Only a limit, even an inactive one, brings the energy manager back under control.
                if (_manager.StateAt(now) is not (LimitState.Limited or LimitState.Controlled))
                {
                    _manager.TryLimit(LimitAt(now), now);
                }
            }

            _house.Limit(now, _manager.LimitAt(now));
        }
    }

    /// <returns>What the box sends back, if anything.</returns>
    public ClsMessage? Answer(ClsMessage message, DateTimeOffset now)
    {
        lock (_lock)
        {
            Tick(now);
            switch (message)
            {
                case ReadMessage:
                    return Report(now) with { Relation = message.Id };
                case ControlMessage control:
                    var error = Apply(control, now);
                    Tick(now);
                    return control.Relation is null ? new AckMessage(error) { Relation = control.Id } : null;
                default:
                    return null;
            }
        }
    }

    private AckError Apply(ControlMessage control, DateTimeOffset now)
    {
        var count = (control.Limits?.Count ?? 0) + (control.Failsafes?.Count ?? 0) + (control.Trust is null ? 0 : 1);
        if (control.Relation is null && count != 1)
        {
            return AckError.Protocol;
        }

        _trusted = control.Trust ?? _trusted;
        Tick(now);

        // The house produces nothing, so whatever is for production stays unsupported.
        var error = control.Trust is null ? AckError.Unsupported : AckError.None;
        if (_isInContact && control.Limits?.GetValueOrDefault(Flow.Consumption) is { } limit)
        {
            error = _manager.TryLimit(limit, now) ? AckError.None : AckError.Execution;
            _limit = limit.IsActive
                ? (limit.Watts, limit.Seconds is { } seconds ? now.AddSeconds(seconds) : null)
                : null;
        }

        if (
            _isInContact
            && control.Failsafes is { } failsafes
            && failsafes.TryGetValue(Flow.Consumption, out var watts)
        )
        {
            error = _manager.TrySetFailsafe(watts, now) ? AckError.None : AckError.Execution;
        }

        return error;
    }

    private Limit LimitAt(DateTimeOffset now) =>
        _limit is var (watts, end) && !(end <= now)
            ? new(watts, IsActive: true, (end - now)?.TotalSeconds is { } seconds ? (long)Math.Ceiling(seconds) : null)
            : new((long)_house.RatedW, IsActive: false);

    private StateMessage Report(DateTimeOffset now)
    {
        var measured = _house.Read(now).Der!;
        var connection = new Dictionary<DataPoint, double>
        {
            [DataPoint.Power] = House.HouseholdW - measured.W!.Value,
            [DataPoint.VoltageA] = measured.V!.Value,
            [DataPoint.Frequency] = measured.Hz!.Value,
        };
        var appliances = new Dictionary<DataPoint, double>
        {
            [DataPoint.Power] = -measured.W.Value,
            [DataPoint.EnergyConsumed] = measured.ImportedWh!.Value,
        };
        var alone = new StateMessage(now)
        {
            Trust = [.. _trusted.Where(appliance => appliance.Ski is not null)],
            Meters = [new("connection", MeterSource.Gcp, connection)],
            UseCases = ["mgcp"],
        };
        if (!_isInContact)
        {
            return alone;
        }

        return alone with
        {
            Limits = new Dictionary<Flow, Limit> { [Flow.Consumption] = LimitAt(now) },
            Failsafes = new Dictionary<Flow, long> { [Flow.Consumption] = _manager.FailsafeW },
            Meters = [.. alone.Meters, new("appliances", MeterSource.Controllable, appliances)],
            UseCases = ["lpc", "mgcp", "mpc"],
        };
    }
}
