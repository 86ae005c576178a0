using System.Net;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;

namespace Sep2.Faults;

/// <summary>A reader of the feed that moves from node to node, and a webhook's receiver that sometimes refuses. Both run through all faults.</summary>
internal sealed class FeedAudience(IReadOnlyList<Node> nodes) : IAsyncDisposable
{
    /// <summary>The setting that lets a node post to the receiver.</summary>
    public const string Allowed = "--Notifications:AllowedNetworks:0=127.0.0.1/32";

    private const int RefusesEvery = 25;

    // A node that is paused would keep the reader waiting.
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(2);

    private readonly List<JsonNode> _read = [];
    private readonly Lock _lock = new();
    private readonly OrderedDictionary<string, string> _pushed = [];
    private WebApplication? _receiver;
    private Task _reading = Task.CompletedTask;
    private volatile bool _isStopping;
    private string _cursor = "oldest";
    private int _posts;
    private int _repeats;
    private int _changedRepeats;

    public string Summary =>
        $"{_read.Count:N0} items in the feed, each once, and in order at the webhook with {_repeats:N0} repeats";

    public async Task StartAsync()
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0));
        _receiver = builder.Build();
        _receiver.Run(ReceiveAsync);
        await _receiver.StartAsync();
        await nodes[0]
            .PostAsync(
                "/webhooks",
                new
                {
                    url = _receiver.Urls.Single(),
                    secret = "the fault harness",
                    cursor = "oldest",
                }
            );
        _reading = FollowAsync();
    }

    /// <summary>Call it once the load has stopped, and the store has been found to hold every acknowledged write.</summary>
    public async Task VerifyAsync()
    {
        _isStopping = true;
        await _reading;
        var audit = await nodes[0].ItemsAsync("/audit");
        var readings = await nodes[0].ItemsAsync($"/devices/{Load.Meter}/readings", "&quantity=w");
        await Checks.UntilAsync("the reader has caught up", async () => await ReadAsync(nodes[^1]) == false);

        // The store's audit trail has an entry for each device and control, so these two cover every write.
        var fedAudit = DataOf(item => (string?)item["type"] == "audit");
        var fedReadings = DataOf(item => (string?)item["type"] == "reading" && (string?)item["device"] == Load.Meter);
        Checks.ExactlyOnce("audit entries in the feed", Texts(audit), fedAudit);
        Checks.ExactlyOnce(
            "audit entries of the feed in the store",
            fedAudit,
            Texts(await nodes[0].ItemsAsync("/audit"))
        );
        Checks.ExactlyOnce("readings in the feed", Texts(readings), fedReadings);
        Checks.ExactlyOnce("readings of the feed in the store", fedReadings, Texts(readings));

        var expected = _read.ConvertAll(item => Describe($"sep2.{item["type"]}", item["device"], item));
        await Checks.UntilAsync("the webhook has caught up", () => Pushed().Count >= expected.Count);
        var same = expected.Zip(Pushed()).TakeWhile(pair => pair.First == pair.Second).Count();
        Checks.Require(
            same == expected.Count,
            $"The webhook departs from the feed at {expected.ElementAtOrDefault(same)}"
        );
        Checks.Require(_changedRepeats == 0, $"{_changedRepeats} events came again with other content.");
    }

    public async ValueTask DisposeAsync()
    {
        _isStopping = true;
        await _reading.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await (_receiver?.DisposeAsync() ?? default);
    }

    private static List<string> Texts(IEnumerable<JsonNode> items) => [.. items.Select(item => item.ToJsonString())];

    private static string Describe(string type, JsonNode? device, JsonNode item) =>
        $"{type} {device} {item["time"]} {item["data"]!.ToJsonString()}";

    private List<string> DataOf(Func<JsonNode, bool> matches) =>
        Texts(_read.Where(matches).Select(item => item["data"]!));

    /// <summary>The events in the order in which each first came.</summary>
    private List<string> Pushed()
    {
        lock (_lock)
        {
            return [.. _pushed.Values];
        }
    }

    private async Task FollowAsync()
    {
        for (var turn = 0; !_isStopping; turn++)
        {
            if (await ReadAsync(nodes[turn % nodes.Count]) != true)
            {
                await Task.Delay(100);
            }
        }
    }

    /// <returns>Whether the feed has more, or null if the node could not answer.</returns>
    private async Task<bool?> ReadAsync(Node node)
    {
        try
        {
            using var response = node.IsUp
                ? await node.ApiAsync(HttpMethod.Get, $"/feed?limit=200&cursor={_cursor}").WaitAsync(Patience)
                : null;
            if (response is null or { StatusCode: HttpStatusCode.ServiceUnavailable })
            {
                return null;
            }

            var text = await response.Content.ReadAsStringAsync();
            Checks.Require(
                response.IsSuccessStatusCode,
                $"The feed after {_cursor} gave {(int)response.StatusCode} {text}"
            );
            var page = JsonNode.Parse(text)!;
            _read.AddRange(page["items"]!.AsArray().Select(item => item!));
            _cursor = (string)page["next"]!;
            return (bool)page["hasMore"]!;
        }
        catch (Exception unanswered)
            when (unanswered is HttpRequestException or TimeoutException or System.Net.Sockets.SocketException)
        {
            return null;
        }
    }

    private async Task ReceiveAsync(HttpContext http)
    {
        var events = (await JsonNode.ParseAsync(http.Request.Body))!.AsArray();
        lock (_lock)
        {
            if (++_posts % RefusesEvery == 0)
            {
                http.Response.StatusCode = StatusCodes.Status503ServiceUnavailable;
                return;
            }

            foreach (var item in events.Select(item => item!))
            {
                var (id, content) = ((string)item["id"]!, Describe((string)item["type"]!, item["subject"], item));
                if (!_pushed.TryAdd(id, content))
                {
                    _repeats++;
                    _changedRepeats += _pushed[id] == content ? 0 : 1;
                }
            }
        }
    }
}
