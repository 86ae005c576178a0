using System.Net.ServerSentEvents;
using System.Text.Json;
using System.Threading.Channels;
using Microsoft.Extensions.Hosting;

namespace Sep2.Admin;

/// <param name="Device">Only what concerns this device.</param>
/// <param name="Readings">False leaves readings out, which are most of a large fleet's events.</param>
internal sealed record EventQuery(Id<Device>? Device, bool? Readings);

/// <summary>The store's feed as server-sent events. Audit entries have ids, and are replayed after <c>Last-Event-ID</c>.</summary>
internal sealed class EventStream(
    DeviceIndex deviceIndex,
    ControlIndex controlIndex,
    StoreFeed feed,
    AuditTrail trail,
    Identities identities,
    TimeProvider clock,
    IHostApplicationLifetime lifetime
)
{
    /// <summary>A reader that falls further behind is cut off, so that it holds nothing up. It can resume.</summary>
    public const int MaxBacklog = 10_000;

    private static readonly TimeSpan KeepAlive = TimeSpan.FromSeconds(15);

    public async Task ServeAsync(HttpContext http, EventQuery query)
    {
        using var ended = CancellationTokenSource.CreateLinkedTokenSource(
            http.RequestAborted,
            lifetime.ApplicationStopping
        );
        var commits = Channel.CreateBounded<Commit?>(MaxBacklog);
        void Offer(Commit? commit)
        {
            if (!commits.Writer.TryWrite(commit))
            {
                commits.Writer.TryComplete();
            }
        }

        using var keepAlive = clock.CreateTimer(_ => Offer(null), null, KeepAlive, KeepAlive);
        feed.Applied += Offer;
        try
        {
            http.Response.ContentType = "text/event-stream";
            var replayed = await ReplayAsync(http, query, ended.Token);
            await CommentAsync(http, ended.Token);
            await foreach (var commit in commits.Reader.ReadAllAsync(ended.Token))
            {
                // A stream must not outlive the token or the sign-in that opened it.
                if (
                    (commit is null || commit.Writes.Any(write => write.Record is AccessToken or User))
                    && (await identities.OfAsync(http))?.May(Role.Viewer) != true
                )
                {
                    return;
                }

                if (commit is null)
                {
                    await CommentAsync(http, ended.Token);
                }
                else
                {
                    await SendAsync(http, EventsOf(commit, query, replayed), ended.Token);
                }
            }

            await http.Response.WriteAsync(
                $": This stream fell more than {MaxBacklog} changes behind. Resume it with Last-Event-ID.\n\n",
                ended.Token
            );
        }
        catch (OperationCanceledException) when (ended.IsCancellationRequested)
        {
            // The reader has gone, or the server is stopping.
        }
        finally
        {
            feed.Applied -= Offer;
        }
    }

    private static async Task CommentAsync(HttpContext http, CancellationToken cancel) =>
        await http.Response.BodyWriter.WriteAsync(":\n\n"u8.ToArray(), cancel);

    private static async Task SendAsync(
        HttpContext http,
        IEnumerable<SseItem<string>> events,
        CancellationToken cancel
    ) => await SseFormatter.WriteAsync(events.ToAsyncEnumerable(), http.Response.Body, cancel);

    private static SseItem<string> Event(string type, object data, string? id = null) =>
        new(JsonSerializer.Serialize(data, ApiJson.Options), type) { EventId = id };

    private static SseItem<string> Event(AuditEntry entry) =>
        Event(entry.Action, AuditView.Of(entry), entry.Position());

    private static bool Wanted(EventQuery query, Id<Device>? device) => query.Device is null || query.Device == device;

    /// <returns>The position of the last entry that the reader now has.</returns>
    private async Task<string?> ReplayAsync(HttpContext http, EventQuery query, CancellationToken cancel)
    {
        var last = http.Request.Headers["Last-Event-ID"].FirstOrDefault(id => id?.Length is > 0 and < 64);
        for (var position = last; position is not null; )
        {
            (var entries, position) = await trail.ReadAsync(position, newestFirst: false, Paging.MaxLimit, entry =>
                Wanted(query, entry.Device)
            );
            await SendAsync(http, entries.Select(Event), cancel);
            last = entries is [.., var newest] ? newest.Position() : last;
        }

        return last == http.Request.Headers["Last-Event-ID"] ? null : last;
    }

    private IEnumerable<SseItem<string>> EventsOf(Commit commit, EventQuery query, string? replayed)
    {
        Id<Device>? IdOf(Key device) => deviceIndex.Find(device)?.Device.Id;
        var entries = commit
            .Archived.OfType<AuditEntry>()
            .Where(entry => Wanted(query, entry.Device) && string.CompareOrdinal(entry.Position(), replayed) > 0)
            .Select(Event);
        var deliveries = commit
            .Archived.OfType<DeliveryReport>()
            .Where(report => Wanted(query, IdOf(report.Device)))
            .Select(report =>
                Event(
                    "delivery",
                    new
                    {
                        Control = report.Segment?.Id ?? controlIndex.Find(report.Control)?.Id,
                        Device = IdOf(report.Device),
                        report.State,
                        report.Time,
                        report.Code,
                    }
                )
            );
        return entries.Concat(deliveries);
    }
}
