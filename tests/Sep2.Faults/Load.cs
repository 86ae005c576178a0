using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net;
using System.Text.RegularExpressions;
using Sep2.Pki;

namespace Sep2.Faults;

/// <summary>Registrations, controls, readings and polls on all nodes, and the record of what was acknowledged. It never repeats a write.</summary>
internal sealed partial class Load(IReadOnlyList<Node> nodes, Certificate client)
{
    public const string Meter = "meter";

    private const string Namespace = "urn:ieee:std:2030.5:ns";
    private const string Register = "0000000000000000000000000000000A";

    private readonly DateTimeOffset _epoch = DateTimeOffset
        .FromUnixTimeSeconds(DateTimeOffset.UtcNow.ToUnixTimeSeconds())
        .AddDays(-30);
    private readonly ConcurrentQueue<(string Kind, int Number, Node Node, long Sent)> _acknowledged = [];
    private readonly ConcurrentQueue<string> _oddities = [];
    private Task _running = Task.CompletedTask;
    private volatile bool _isStopping;
    private string _mirror = "";
    private string _controls = "";
    private int _numbers;
    private int _refused;
    private int _largeNumbers;
    private int _largePresent;

    public int Acknowledged => _acknowledged.Count;

    /// <summary>With 503 and <c>Retry-After</c>.</summary>
    public int Refused => _refused;

    public string LargeWriteCounts =>
        $"of {_largeNumbers} large writes {_acknowledged.Count(write => write.Kind == "large")} were acknowledged, and {_largePresent} are there whole";

    /// <summary>How many writes that were sent after the timestamp have been acknowledged.</summary>
    public int AcknowledgedSince(long timestamp, Node? by = null) =>
        _acknowledged.Count(write => write.Sent > timestamp && write.Node == (by ?? write.Node));

    /// <summary>Each step goes to another node than the one before, with no wait.</summary>
    public async Task StartAsync()
    {
        await nodes[0].PostAsync("/devices", new { id = Meter, lfdi = $"{client.Lfdi}" });
        foreach (var group in LargeWrites.Groups)
        {
            await nodes[0].PostAsync("/groups", new { id = group, primacy = 2 });
        }

        var href = "/sep2/dcap";
        foreach (
            var list in new[] { "EndDeviceList", "FunctionSetAssignmentsList", "DERProgramList", "DERControlList" }
        )
        {
            href = Links()
                .Matches(await PollAsync(nodes[^1], href))
                .First(link => link.Groups[1].Value == list)
                .Groups[2]
                .Value;
        }

        using var created = await nodes[^1]
            .Sep2Async(
                client,
                "/sep2/mup",
                $"""
                <MirrorUsagePoint xmlns="{Namespace}"><mRID>0000000000000000000000000000000B</mRID><roleFlags>0049</roleFlags><serviceCategoryKind>0</serviceCategoryKind><status>1</status>
                <deviceLFDI>{client.Lfdi}</deviceLFDI><MirrorMeterReading><mRID>{Register}</mRID>
                <ReadingType><flowDirection>19</flowDirection><powerOfTenMultiplier>0</powerOfTenMultiplier><uom>38</uom></ReadingType></MirrorMeterReading></MirrorUsagePoint>
                """
            );
        (_controls, _mirror) = (href, $"{created.EnsureSuccessStatusCode().Headers.Location}");
        await PollAsync(nodes[0], _mirror);

        // One of each kind is stored before the first fault, and has to outlast them all.
        await WriteLargeAsync(nodes[0]);
        await WriteLargeAsync(nodes[^1]);
        Checks.Require(Acknowledged == 2, $"A large write failed without a fault. {_oddities.FirstOrDefault()}");
        _running = Task.WhenAll(
            nodes.SelectMany(node =>
                new[]
                {
                    RepeatAsync(node, "device", 100, number =>
                        node.ApiAsync(
                            HttpMethod.Post,
                            "/devices",
                            new { id = $"d{number}", lfdi = $"{number:X8}{number:X32}" }
                        )
                    ),
                    RepeatAsync(node, "control", 100, number => node.ApiAsync(
                            HttpMethod.Post,
                            "/controls",
                            new
                            {
                                device = _acknowledged.LastOrDefault(write => write.Kind == "device")
                                    is { Number: > 0 } device
                                    ? $"d{device.Number}"
                                    : Meter,
                                description = $"{number}",
                                durationSeconds = 60,
                                modes = new { targetW = number },
                            }
                        )),
                    RepeatAsync(node, "reading", 50, number => PostReadingAsync(node, number)),
                    RepeatAsync(node, "reading", 50, number => PostReadingAsync(node, number)),
                    RepeatLargeAsync(node),
                    RepeatAsync(node, null, 250, _ => node.Sep2Async(client, "/sep2/dcap")),
                }
            )
        );
    }

    /// <summary>The meter's list of controls, as 2030.5 serves it.</summary>
    public Task<string> PollControlsAsync(Node node) => PollAsync(node, $"{_controls}?l=255");

    /// <summary>One large write now, for a fault that is to strike while it is under way.</summary>
    public Task WriteLargeAsync(Node node) =>
        SendAsync(node, "large", Interlocked.Increment(ref _largeNumbers), number =>
            LargeWrites.SendAsync(node, number)
        );

    public Task StopAsync()
    {
        _isStopping = true;
        return _running;
    }

    public async Task VerifyAsync(Node node)
    {
        IEnumerable<string> Written(string kind, Func<int, string> describe) =>
            _acknowledged.Where(write => write.Kind == kind).Select(write => describe(write.Number));
        var (devices, controls, audit) = (
            await node.ItemsAsync("/devices"),
            await node.ItemsAsync("/controls"),
            await node.ItemsAsync("/audit")
        );
        Checks.Require(
            _oddities.IsEmpty,
            $"{_oddities.Count} answers were neither a success nor 503 with Retry-After, such as {_oddities.FirstOrDefault()}"
        );
        Checks.ExactlyOnce(
            "devices",
            Written("device", number => $"d{number}"),
            devices.ConvertAll(device => $"{device["id"]}")
        );
        Checks.ExactlyOnce(
            "controls",
            Written("control", number => $"{number}={number}"),
            controls.ConvertAll(control => $"{control["description"] ?? control["id"]}={control["modes"]!["targetW"]}")
        );
        Checks.ExactlyOnce(
            "readings",
            Written("reading", number => $"{number}={number}"),
            (await node.ItemsAsync($"/devices/{Meter}/readings", "&quantity=w")).ConvertAll(reading =>
                $"{((DateTimeOffset)reading["time"]! - _epoch).TotalSeconds}={reading["value"]}"
            )
        );

        var large = LargeWrites.RequireWhole(devices.Concat(controls));
        Checks.ExactlyOnce("large writes", Written("large", number => $"{number}"), large);
        _largePresent = large.Count;

        // Acknowledged or not, a change and its audit entry are there together or not at all.
        foreach (
            var (kind, action, present) in new[]
            {
                ("device", "device.registered", devices.FindAll(device => !LargeWrites.IsImported(device))),
                ("control", "control.created", controls),
            }
        )
        {
            var (ids, entries) = (
                present.ConvertAll(item => $"{item["id"]}"),
                audit.Where(entry => (string?)entry["action"] == action).Select(entry => $"{entry[kind]}").ToList()
            );
            Checks.ExactlyOnce($"audit entries of {kind}s", ids, entries);
            Checks.ExactlyOnce($"audited {kind}s", entries, ids);
        }

        var (imports, audited) = (
            devices.Count(LargeWrites.IsImported) / LargeWrites.Size,
            audit.Count(entry => (string?)entry["action"] == "device.imported")
        );
        Checks.Require(imports == audited, $"{imports} imports have {audited} audit entries.");

        var verdict = await node.GetAsync("/audit/verify");
        Checks.Require((bool)verdict["intact"]!, $"The audit chain is broken: {verdict["fault"]}");
    }

    [GeneratedRegex("""<(\w+)Link [^>]*?href="([^"]+)""")]
    private static partial Regex Links();

    private async Task<string> PollAsync(Node node, string href)
    {
        using var response = await node.Sep2Async(client, href);
        Checks.Require(response.IsSuccessStatusCode, $"A poll of {href} got {(int)response.StatusCode}.");
        return await response.Content.ReadAsStringAsync();
    }

    private Task<HttpResponseMessage> PostReadingAsync(Node node, int number) =>
        node.Sep2Async(
            client,
            _mirror,
            $"""
            <MirrorMeterReading xmlns="{Namespace}"><mRID>{Register}</mRID>
            <Reading><timePeriod><duration>0</duration><start>{_epoch.ToUnixTimeSeconds()
                + number}</start></timePeriod><value>{number}</value></Reading></MirrorMeterReading>
            """
        );

    private async Task RepeatLargeAsync(Node node)
    {
        const int SecondsBetween = 40;
        for (var second = 1; !_isStopping; second++)
        {
            if (second % SecondsBetween == 0)
            {
                await WriteLargeAsync(node);
            }

            await Task.Delay(1000);
        }
    }

    private async Task RepeatAsync(Node node, string? kind, int pause, Func<int, Task<HttpResponseMessage>> send)
    {
        for (; !_isStopping; await Task.Delay(pause))
        {
            await SendAsync(node, kind, Interlocked.Increment(ref _numbers), send);
        }
    }

    /// <param name="kind">Null for a poll, which only a stale node may refuse.</param>
    private async Task SendAsync(Node node, string? kind, int number, Func<int, Task<HttpResponseMessage>> send)
    {
        try
        {
            var sent = Stopwatch.GetTimestamp();
            using var response = node.IsUp ? await send(number) : null;
            switch (response, kind)
            {
                case (null, _) or ({ IsSuccessStatusCode: true }, null):
                    break;
                case ({ IsSuccessStatusCode: true }, _):
                    _acknowledged.Enqueue((kind, number, node, sent));
                    break;
                case ({ StatusCode: HttpStatusCode.ServiceUnavailable, Headers.RetryAfter: not null }, _)
                    when kind is not null || node.MayBeStale:
                    Interlocked.Increment(ref _refused);
                    break;
                default:
                    _oddities.Enqueue(
                        $"{kind ?? "poll"}: {(int)response.StatusCode} {await response.Content.ReadAsStringAsync()}"
                    );
                    break;
            }
        }
        catch (Exception unanswered)
            when (unanswered is HttpRequestException or TaskCanceledException or System.Net.Sockets.SocketException)
        {
            // The write may be there or not.
        }
    }
}
