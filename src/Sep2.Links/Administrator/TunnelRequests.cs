using System.Collections.Concurrent;
using System.Net.Http.Json;
using System.Text;
using System.Threading.Channels;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Sep2.Pki;
using Sep2.Tunnel;

namespace Sep2.Links;

/// <summary>HKS4: asks a gateway's administrator for a tunnel when there is something to deliver and none is open.</summary>
internal sealed class TunnelRequests(
    DeviceIndex deviceIndex,
    ProgramIndex programIndex,
    StoreFeed feed,
    IOwnership ownership,
    TunnelRegistry registry,
    LinkOptions options,
    EnvelopeOptions envelopes,
    OutboundHttp outbound,
    AuditWriter audit,
    TimeProvider clock,
    ILogger<TunnelRequests> log
) : BackgroundService
{
    public static readonly TimeSpan SweepPeriod = TimeSpan.FromSeconds(5);

    private const int MaxCalls = 64;
    private static readonly TimeSpan FirstRetry = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan LongestRetry = TimeSpan.FromHours(1);
    private static readonly TimeSpan CallTimeout = TimeSpan.FromMinutes(3);

    private readonly ConcurrentDictionary<Key, Attempt?> _controllers = [];
    private readonly ConcurrentDictionary<TunnelRoute, bool> _asking = [];
    private readonly Channel<bool> _signal = Channel.CreateBounded<bool>(1);

    // Bounded by the fleet: a route is in here at most once.
    private readonly Channel<TunnelRoute> _calls = Channel.CreateUnbounded<TunnelRoute>();

    /// <summary>Does nothing on an endpoint without an administrator, or while the same request is under way.</summary>
    public void Ask(TunnelRoute route)
    {
        if (options.Endpoint(route.Endpoint)?.Administrator is not null && _asking.TryAdd(route, true))
        {
            _calls.Writer.TryWrite(route);
        }
    }

    protected override Task ExecuteAsync(CancellationToken stoppingToken) =>
        options.Endpoints.All(endpoint => endpoint.Administrator is null)
            ? Task.CompletedTask
            : Task.WhenAll(
                WatchAsync(stoppingToken),
                Parallel.ForEachAsync(
                    _calls.Reader.ReadAllAsync(stoppingToken),
                    new ParallelOptions { MaxDegreeOfParallelism = MaxCalls, CancellationToken = stoppingToken },
                    CallAsync
                )
            );

    private async Task WatchAsync(CancellationToken stop)
    {
        feed.Applied += Follow;
        using var timer = clock.CreateTimer(_ => _signal.Writer.TryWrite(true), null, SweepPeriod, SweepPeriod);
        foreach (var entry in deviceIndex.After(null))
        {
            Watch(entry.Device);
        }

        do
        {
            foreach (var (key, attempt) in _controllers)
            {
                Consider(key, attempt);
            }
        } while (await _signal.Reader.ReadAsync(stop));
    }

    private void Follow(Commit commit)
    {
        foreach (
            var record in commit
                .Writes.Select(write => write.Record)
                .Where(record => record is Device or Group or Control or OrderSeries)
        )
        {
            Watch(record as Device);
            _signal.Writer.TryWrite(true);
        }
    }

    private void Watch(Device? device)
    {
        if (device?.Link.Tunnel is { } route && options.Endpoint(route.Endpoint)?.Administrator is not null)
        {
            _controllers.TryAdd(device.Key, null);
        }
    }

    private void Consider(Key key, Attempt? last)
    {
        if (deviceIndex.Find(key) is not { } controller)
        {
            _controllers.TryRemove(key, out _);
        }
        else if (
            controller.Device is { Enabled: true, Link.Tunnel: { } route }
            && !_asking.ContainsKey(route)
            && ownership.OwnsLink(controller.Device.Link.Place())
            && registry.ContactWith(route) is (false, var served)
            && MissedChanges.Latest(deviceIndex, programIndex, controller, served, clock.GetUtcNow(), envelopes.Horizon)
                is { } missed
            && (missed != last?.MissedChange || clock.GetElapsedTime(last.Asked) >= last.Wait)
        )
        {
            // A wake-up costs the administrator's fee and the gateway's data, so a controller that stays away is asked for ever less often.
            var backoff = missed == last?.MissedChange ? last.Backoff : new(FirstRetry, LongestRetry, jitter: 0);
            _controllers[key] = new(missed, clock.GetTimestamp(), backoff.Next(), backoff);
            Ask(route);
        }
    }

    private async ValueTask CallAsync(TunnelRoute route, CancellationToken stop)
    {
        var failure = await PostAsync(options.Endpoint(route.Endpoint)!.Administrator!, route.Gateway, stop);
        _asking.TryRemove(route, out _);
        if (failure is null)
        {
            log.Asked(route);
        }
        else
        {
            log.AskedInVain(route, failure);
        }

        audit.Add(
            new AuditEntry("tunnel.requested", $"{route}: {failure ?? "the administrator accepted"}")
            {
                Device = deviceIndex.Find(route)?.Device.Id,
            }
        );
    }

    /// <returns>Why the request failed, or null.</returns>
    private async Task<string?> PostAsync(AdministratorOptions administrator, PeerId gateway, CancellationToken stop)
    {
        using var deadline = new Deadline(CallTimeout, clock, stop);
        using var request = new HttpRequestMessage(HttpMethod.Post, administrator.Url)
        {
            Content = JsonContent.Create(new { gateway = gateway.Text, profile = administrator.Profile }),
            Headers = { Authorization = administrator.Token is { } token ? new("Bearer", token) : null },
        };
        try
        {
            // Buffered, so that it goes with a length: small servers refuse a chunked request.
            await request.Content.LoadIntoBufferAsync(deadline.Token);
            using var response = await outbound.Http.SendAsync(
                request,
                HttpCompletionOption.ResponseHeadersRead,
                deadline.Token
            );
            var start = new byte[400];
            var length = await (await response.Content.ReadAsStreamAsync(deadline.Token)).ReadAtLeastAsync(
                start,
                start.Length,
                throwOnEndOfStream: false,
                deadline.Token
            );
            return response.IsSuccessStatusCode
                ? null
                : $"it answered {(int)response.StatusCode} {PeerText.Printable(Encoding.UTF8.GetString(start, 0, length), start.Length)}";
        }
        catch (Exception e) when (e is HttpRequestException or IOException || deadline.HasPassed)
        {
            return deadline.HasPassed
                ? $"it did not answer within {CallTimeout.TotalSeconds} s"
                : PeerText.Printable(e.Message);
        }
    }

    private sealed record Attempt(Stamp MissedChange, long Asked, TimeSpan Wait, Backoff Backoff);
}
