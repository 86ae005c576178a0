using System.Collections.Concurrent;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Sep2.Pki;

namespace Sep2.Links;

/// <summary>Refreshes an endpoint's revocation lists, cuts off whom they revoke, and raises an alarm while one may be out of date.</summary>
public sealed class RevocationWatch : IHostedService
{
    private readonly ConcurrentDictionary<(string Endpoint, string Source), bool> _alarms = [];
    private readonly LinkOptions _options;
    private readonly TunnelRegistry _registry;
    private readonly AuditWriter _audit;
    private readonly OutboundHttp _outbound;
    private readonly ILogger _log;

    internal RevocationWatch(
        LinkOptions options,
        TunnelRegistry registry,
        AuditWriter audit,
        OutboundHttp outbound,
        ILogger log
    )
    {
        _options = options;
        _registry = registry;
        _audit = audit;
        _outbound = outbound;
        _log = log;
    }

    /// <summary>Reads the lists before the first gateway is let in. An outage is an alarm, but a file that has never worked is a wrong setting.</summary>
    /// <exception cref="PkiException">There is such a file.</exception>
    public async Task StartAsync(CancellationToken cancellationToken)
    {
        await Task.WhenAll(_options.Endpoints.Select(endpoint => RefreshAsync(endpoint.Name, cancellationToken)));
        if (
            _options
                .Endpoints.SelectMany(endpoint => endpoint.Revocations.Status)
                .FirstOrDefault(list => list is { IsFile: true, ThisUpdate: null }) is
            { } unread
        )
        {
            throw new PkiException($"Cannot use the revocation list '{unread.Source}'. {unread.Problem}");
        }
    }

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    /// <summary>One call at a time for each endpoint.</summary>
    public async Task RefreshAsync(string endpoint, CancellationToken cancel)
    {
        var revocations = _options.Endpoint(endpoint)!.Revocations;
        var changed = await revocations.RefreshAsync(_outbound.Http, cancel);
        foreach (var list in revocations.Status)
        {
            var name = $"revocation list {list.Source} of endpoint '{endpoint}'";
            if (list.Problem is { } problem)
            {
                var cause =
                    $"{problem} {(list.ThisUpdate is { } since ? $"The list of {since:u} stays in force." : "No list is in force.")}";
                _log.RevocationAlarm(list.Source, endpoint, cause);
                if (_alarms.TryAdd((endpoint, list.Source), true))
                {
                    _audit.Add(new AuditEntry("alarm.raised", $"{name}: {cause}"));
                }
            }
            else if (_alarms.TryRemove((endpoint, list.Source), out _))
            {
                _log.RevocationCurrent(list.Source, endpoint);
                _audit.Add(new AuditEntry("alarm.cleared", name));
            }
        }

        foreach (
            var tunnel in changed
                ? _registry.Snapshot().Where(state => state.Route.Endpoint == endpoint).SelectMany(state => state.Open)
                : []
        )
        {
            cancel.ThrowIfCancellationRequested();
            tunnel.Feature.Revalidate();
        }
    }
}
