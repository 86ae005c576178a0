using Sep2.ClsEedi;
using Sep2.Tunnel;

namespace Sep2.Links;

/// <summary>Gives a control box the appliances to trust and the failsafe values of its link. One caller sends at a time.</summary>
internal sealed class ControlBoxSetup(LinkedDevice device, ControlBoxChannel channel, TimeProvider clock)
{
    private readonly Dictionary<Flow, long> _acknowledgedFailsafes = [];
    private readonly Backoff _retry = new(TimeSpan.FromSeconds(10), TimeSpan.FromHours(1));
    private readonly Backoff _corrections = new(TimeSpan.FromMinutes(1), TimeSpan.FromHours(1));
    private volatile bool _isContradicted;
    private DateTimeOffset _nextCorrection;
    private bool _isTrustAcknowledged;
    private DateTimeOffset _notBefore;

    private ClsEediSettings Settings => device.Link.SettingsAs<ClsEediSettings>();

    /// <summary>All of it in one message, for the answer to a read.</summary>
    public ControlMessage Wanted() => new() { Failsafes = Failsafes(), Trust = ClsEediRules.TrustOf(Settings) };

    /// <summary>Notes whether the box reports something else than it should have, as after a reset behind a broker.</summary>
    public void Compare(StateMessage state) =>
        _isContradicted =
            Failsafes()
                .Any(wanted => state.Failsafes?.TryGetValue(wanted.Key, out var watts) == true && watts != wanted.Value)
            || (
                state.Trust is { } reported
                && ClsEediRules
                    .TrustOf(Settings)
                    ?.Exists(wanted => wanted.Ski is not null && reported.All(held => held.Ski != wanted.Ski)) == true
            );

    /// <summary>Sends what the box has not acknowledged, unless it has refused something a short while ago.</summary>
    public async Task SendAsync(CancellationToken cancel)
    {
        if (clock.GetUtcNow() < _notBefore)
        {
            return;
        }

        // The wait grows, since a box may keep a value of its own whatever it acknowledges.
        if (_isContradicted && clock.GetUtcNow() >= _nextCorrection)
        {
            (_isContradicted, _isTrustAcknowledged) = (false, false);
            _nextCorrection = clock.GetUtcNow() + _corrections.Next();
            _acknowledgedFailsafes.Clear();
        }

        // Trust comes first, since only a trusted appliance can take a failsafe value.
        if (!_isTrustAcknowledged && ClsEediRules.TrustOf(Settings) is { } trust)
        {
            _isTrustAcknowledged = await TrySendAsync(
                new() { Trust = trust },
                $"trust in {trust.Count} appliances",
                cancel
            );
        }

        foreach (var (flow, watts) in Failsafes().Except(_acknowledgedFailsafes).ToList())
        {
            var control = new ControlMessage { Failsafes = new Dictionary<Flow, long> { [flow] = watts } };
            var name = LimitedFlow.All.Single(limited => limited.Flow == flow).Name;
            _acknowledgedFailsafes.Remove(flow);
            if (await TrySendAsync(control, $"{name} failsafe {watts} W", cancel))
            {
                _acknowledgedFailsafes[flow] = watts;
            }
        }
    }

    private Dictionary<Flow, long> Failsafes()
    {
        var failsafes = new Dictionary<Flow, long>();
        foreach (var flow in LimitedFlow.All)
        {
            var given = flow.Flow == Flow.Consumption ? Settings.FailsafeConsumptionW : Settings.FailsafeProductionW;
            if (given is { } watts)
            {
                failsafes[flow.Flow] = flow.Lawful(watts, device.Entry);
            }
        }

        return failsafes;
    }

    private async Task<bool> TrySendAsync(ControlMessage control, string description, CancellationToken cancel)
    {
        if (await channel.CommandAsync(control, description, cancel) is not { } fault)
        {
            await device.Outbox.FlushAsync();
            return true;
        }

        _notBefore = clock.GetUtcNow() + _retry.Next();
        await device.SetStatusAsync(connected: true, $"The {description} is not set. {fault.Reason}");
        return false;
    }
}
