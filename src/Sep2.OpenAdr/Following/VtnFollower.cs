using System.Security.Cryptography;
using System.Text;
using Microsoft.Extensions.Logging;
using Sep2.Stations;

namespace Sep2.OpenAdr;

/// <summary>
/// Follows one VTN. Polling stores its events, ordering makes the fleet's orders agree with those, and reporting posts
/// what is due. Each reads only what is stored, so a node that takes over goes on where the other has stopped.
/// </summary>
internal sealed class VtnFollower : IDisposable
{
    private readonly VtnIndex _index;
    private readonly FleetView _fleet;
    private readonly OrderPort _port;
    private readonly IOwnership _ownership;
    private readonly TimeProvider _clock;
    private readonly VtnHttp _http;
    private readonly EventKeeper _events;
    private readonly Poller _poller;
    private readonly ReportPoster _poster;
    private readonly Secret? _webhookToken;
    private readonly Lock _planning = new();
    private OrderPlan? _plan;
    private OrderPlan? _ordered;
    private DateTimeOffset _reportAgainAt;
    private DateTimeOffset _orderAgainAt;
    private volatile bool _isPlanOutdated;

    public VtnFollower(
        VtnOptions options,
        VtnIndex index,
        VtnTransport transport,
        FleetView fleet,
        SiteMeters meters,
        OrderPorts ports,
        FleetWriter writer,
        IOwnership ownership,
        TimeProvider clock,
        ILogger log
    )
    {
        Options = options;
        _index = index;
        _fleet = fleet;
        _port = ports.Open(options);
        _ownership = ownership;
        _clock = clock;
        _webhookToken = WebhookTokenOf(options);
        _http = new(options.Access, transport.HandlerFor(options.Access), clock) { FurtherSecret = _webhookToken };
        _events = new(options, index, writer);
        Contact = new(options.Vtn, index, writer, log);
        var client = new VtnClient(options.Access, _http);
        _poller = new(options, client, _events, _webhookToken, clock);
        _poster = new(options, client, index, fleet, meters, writer, clock);
    }

    public VtnOptions Options { get; }

    public ContactKeeper Contact { get; }

    /// <summary>Set when the VTN should be polled before its turn.</summary>
    public Wake PollWanted { get; } = new();

    /// <summary>The last complete poll of this node.</summary>
    public DateTimeOffset? LastPoll { get; private set; }

    /// <summary>Whether this is the one node that talks to the VTN.</summary>
    public bool IsOurs => _ownership.OwnsLink(Options.Name);

    public IEnumerable<VtnEventStatus> Statuses
    {
        get
        {
            var (plan, now) = (CurrentPlan(), _clock.GetUtcNow());
            return plan.Events.Select(followed => EventStatuses.Of(followed, plan, Options, _index, now));
        }
    }

    public bool IsWebhookToken(string token) =>
        _webhookToken is not null
        && CryptographicOperations.FixedTimeEquals(
            Encoding.UTF8.GetBytes(token),
            Encoding.UTF8.GetBytes(_webhookToken.Reveal())
        );

    public async Task PollAsync(CancellationToken cancel)
    {
        if (!IsOurs)
        {
            LastPoll = null;
            return;
        }

        var result = await _poller.PollAsync(Contact.Ven, cancel);
        if (result.Fault is null)
        {
            LastPoll = _clock.GetUtcNow();
        }
        else
        {
            _http.ForgetVersion();
        }

        await Contact.NoteAsync(result);
    }

    /// <summary>It costs nothing unless an event or the fleet has changed, or the horizon has moved.</summary>
    public async Task OrderAsync()
    {
        if (!IsOurs)
        {
            _ordered = null;
            return;
        }

        var plan = CurrentPlan();
        if (plan == _ordered && _clock.GetUtcNow() < _orderAgainAt)
        {
            return;
        }

        var refusals = await _port.HoldAsync(Options.Name, plan.Orders);
        await Contact.NoteAsync(VtnTask.Ordering, plan.Fault ?? refusals.FirstOrDefault());
        _ordered = plan;
        _orderAgainAt = refusals.Count == 0 ? DateTimeOffset.MaxValue : _clock.GetUtcNow() + Options.PollPeriod;
    }

    public async Task ReportAsync(CancellationToken cancel)
    {
        if (!IsOurs || _clock.GetUtcNow() < _reportAgainAt)
        {
            return;
        }

        try
        {
            while (IsOurs && await _poster.PostDueAsync(_events.Events, () => IsOurs, cancel))
            {
                cancel.ThrowIfCancellationRequested();
            }

            await Contact.NoteAsync(VtnTask.Reporting, cause: null);
        }
        catch (VtnException failure)
        {
            _reportAgainAt = _clock.GetUtcNow() + Options.PollPeriod;
            await Contact.NoteAsync(VtnTask.Reporting, failure.Message);
        }
    }

    /// <summary>Takes note of what a commit means for this VTN. It runs on every node.</summary>
    public void Follow(Commit commit)
    {
        if (commit.Writes.Any(BearsOnOrders))
        {
            _isPlanOutdated = true;
        }

        if (commit.WritesOf<VtnNotice>().Any(notice => notice.Record.Vtn == Options.Vtn))
        {
            PollWanted.Set();
        }
    }

    public void Dispose() => _http.Dispose();

    /// <summary>It follows from the client secret, so every node knows it and no store or backup holds it.</summary>
    private static Secret? WebhookTokenOf(VtnOptions options) =>
        options is { CallbackUrl: { } callback, Access.ClientSecret: { } secret }
            ? new(
                Convert.ToHexStringLower(
                    HMACSHA256.HashData(
                        Encoding.UTF8.GetBytes(secret.Reveal()),
                        Encoding.UTF8.GetBytes($"webhook {options.Vtn} {callback.AbsoluteUri}")
                    )
                )
            )
            : null;

    /// <summary>That includes an order of the VTN's that somebody has cancelled by hand, which is given again.</summary>
    private bool BearsOnOrders(Write write) =>
        write.Record switch
        {
            VtnEvent record => record.Vtn == Options.Vtn,
            Device or Group or SiteClaim => true,
            DeviceReport report => report.Topic is ReportTopic.ConnectionPoint or ReportTopic.Capability
                || (report.Topic == ReportTopic.Settings && Options.SplitsLimits),
            Control control => control.Station == Options.Name && control.Cancelled is not null,
            Schedule schedule => schedule.Station == Options.Name && schedule.Cancelled is not null,
            Tariff tariff => tariff.Source == Options.Name,
            _ => false,
        };

    private OrderPlan CurrentPlan()
    {
        lock (_planning)
        {
            var now = _clock.GetUtcNow();
            if (_plan is null || _isPlanOutdated || !_plan.Valid.Contains(now))
            {
                // Cleared first, so that a change during the planning is not lost.
                _isPlanOutdated = false;
                _plan = null;
                _plan = new(_fleet, Options, _events.Events, now);
            }

            return _plan;
        }
    }
}
