using Microsoft.Extensions.DependencyInjection;
using Sep2.Fleet;
using Sep2.OpenAdr;
using Sep2Server.Commands;
using Sep2Server.Settings;
using Sep2Server.Tests.Alarms;
using Sep2Server.Tests.Dispatch;
using static Sep2Server.Tests.OpenAdr.VtnRig;

namespace Sep2Server.Tests.OpenAdr;

public sealed class PollingTests
{
    private readonly FakeVtn _vtn = new();

    [Fact]
    public async Task An_unchanged_poll_writes_nothing_also_after_a_restart()
    {
        await using var rig = await StartAsync(_vtn, "Binding=true");
        await rig.SiteAsync("a");
        for (var id = 0; id < 120; id++)
        {
            var (type, units) = new[] { (Export, "KW"), ("DISPATCH_SETPOINT", "KW"), ("PRICE", "KWH") }[id % 3];
            _vtn.Put($"{id}", Event(type, rig.In(id / 3 * 600), "PT5M", $"{id % 7} 1", units: units));
        }

        await rig.RoundAsync();
        Assert.Equal(120, (await rig.Api.ItemsAsync("/openadr/events?limit=1000")).Count);
        await rig.RestartAsync();
        var commits = rig.WatchCommits();
        _vtn.Events.Reverse();
        await rig.RoundAsync(400);
        await rig.RoundAsync(60);

        // The server's other work, such as dispatch, has its own actor.
        Assert.DoesNotContain(commits, commit =>
            commit.WritesOf<VtnRecord>().Any()
            || commit.Archived.OfType<AuditEntry>().Any(entry => entry.Actor == "openadr:dso")
        );
    }

    [Fact]
    public async Task A_VTN_that_fails_cancels_nothing_and_raises_an_alarm_that_shows_no_secret()
    {
        await using var rig = await StartAsync(_vtn);
        await rig.SiteAsync("a");
        Enumerable.Range(0, 60).ToList().ForEach(id => _vtn.Put($"{id}", Event(Export, rig.In(-7200), "PT1H", "9")));
        _vtn.Put("limit", Event(Export, rig.In(0), "P1D", "4"));
        await rig.RoundAsync();
        _vtn.Delete("limit");
        var causes = new List<string>();
        async Task HoldsAsync(string failing, int status)
        {
            _vtn.Before = line => line.StartsWith(failing, StringComparison.Ordinal) ? status : null;
            await rig.RoundAsync(3600);
            Assert.Equal(4000, await rig.ModeAsync("a", 0, "expLimW"));
            causes.Add((string)(await rig.Api.ItemsAsync("/openadr/vtns"))[0]["faults"]![0]!["cause"]!);
        }

        // What was read before a page failed still counts.
        _vtn.Put("0", Event(Import, rig.In(0), "P1D", "5"));
        await HoldsAsync("GET events?skip=49", 500);
        Assert.Equal(5000, await rig.ModeAsync("a", 0, "impLimW"));
        await HoldsAsync("GET events", 404);
        await HoldsAsync("GET events/limit", 503);
        await HoldsAsync("GET vens", 500);
        await HoldsAsync("POST idp", 404);
        _vtn.IsDown = true;
        await HoldsAsync("none", 0);

        Assert.Equal(
            "node vtnFailing",
            (await rig.CheckAsync()).Split(", ").Single(alarm => alarm.Contains("vtn", StringComparison.Ordinal))
        );
        Assert.Equal("GET /api/events was answered with 500. Refused (secret) ", causes[0]);
        Assert.Contains("client_secret=(secret)", causes[4], StringComparison.Ordinal);
        Assert.DoesNotContain(rig.Log.Lines.Concat(causes), line =>
            line.Contains("s3cret", StringComparison.Ordinal) || line.Contains("token-", StringComparison.Ordinal)
        );

        _vtn.IsDown = false;
        await rig.RoundAsync();
        Assert.Null(await rig.ModeAsync("a", 0, "expLimW"));
        Assert.Equal("withdrawn", await rig.StateOfAsync("limit"));
        Assert.Equal("online", (string?)(await rig.Api.ItemsAsync("/openadr/vtns"))[0]["state"]);

        await rig.RoundAsync(8 * 86_400);
        Assert.Empty(await rig.Api.ItemsAsync("/openadr/events?state=withdrawn"));
    }

    [Fact]
    public async Task Pages_that_shift_while_they_are_read_lose_no_event()
    {
        await using var rig = await StartAsync(_vtn);
        await rig.SiteAsync("a");
        Enumerable.Range(0, 130).ToList().ForEach(id => _vtn.Put($"{id}", Event(Export, rig.In(0), "PT1H", "9")));
        var shifts = new Queue<int>([7, 60]);
        _vtn.Before = line =>
        {
            if (line.StartsWith("GET events?skip=49", StringComparison.Ordinal) && shifts.TryDequeue(out var count))
            {
                _vtn.Events.RemoveRange(0, count);
            }

            return null;
        };

        await rig.RoundAsync();

        var read = (await rig.Api.ItemsAsync("/openadr/events?limit=1000")).Select(item => (string?)item["id"]);
        Assert.Empty(shifts);
        Assert.Empty(_vtn.Events.Select(item => (string?)item["id"]).Except(read));
    }

    [Fact]
    public async Task Now_and_the_random_offset_outlast_revisions_and_restarts_and_an_endless_event_rolls_on()
    {
        await using var rig = await StartAsync(_vtn);
        await rig.SiteAsync("a");
        var start = rig.In(0);
        _vtn.Put("now", Event(Export, "0001-01-01", "PT1H", "4 5", """ "duration": "P9999Y" """));
        _vtn.Put("random", Event(Import, rig.In(7200), "PT1H\", \"randomizeStart\": \"PT1H", "4"));
        await rig.RoundAsync();
        var drawn = (string?)(await rig.EventAsync("random"))["start"];

        await rig.RestartAsync();
        _vtn.Put("now", Event(Export, "0001-01-01", "PT1H", "3 5", """ "duration": "P9999Y" """));
        _vtn.Put("random", Event(Import, rig.In(7200), "PT1H\", \"randomizeStart\": \"PT1H", "5"));
        await rig.RoundAsync(1800);

        Assert.Equal(start, (string?)(await rig.EventAsync("now"))["start"]);
        Assert.Equal(drawn, (string?)(await rig.EventAsync("random"))["start"]);
        Assert.Equal("3000 5000 -", await rig.ValuesAtAsync("a", "expLimW", 0, 1800, 5 * 86_400));

        _vtn.IsDown = true;
        await rig.RoundAsync(2 * 86_400);
        Assert.Equal("3000 5000", await rig.ValuesAtAsync("a", "expLimW", 3 * 86_400, (3 * 86_400) + 1800));
    }

    [Fact]
    public async Task Many_revisions_leave_one_record_of_the_same_size()
    {
        await using var rig = await StartAsync(_vtn);
        await rig.SiteAsync("a");
        var sizes = new List<int>();
        for (var revision = 1; revision <= 120; revision++)
        {
            _vtn.Put("1", Event(Export, rig.In(0), "PT5M", $"{1000 + revision} 2000 {3000 + revision}"));
            await rig.RoundAsync(10);
            var envelope = rig.Services.GetRequiredService<DeviceIndex>().All.Single().SeriesOf(null)!;
            sizes.Add(
                envelope.Standing.Length
                    + envelope.Withdrawn.Length
                    + envelope.Recent.Length
                    + envelope.Layers!.Value[0].Segments.Length
            );
        }

        Assert.InRange(sizes[80..].Max(), 0, sizes[..80].Max() * 1.2);
        Assert.Equal(1_120_000, await rig.ModeAsync("a", 0, "expLimW"));
        Assert.Equal(1_001_000, await rig.ModeAsync("a", -1185, "expLimW"));
    }

    [Fact]
    public async Task A_webhook_answers_the_challenge_and_with_its_token_has_the_running_server_poll()
    {
        const string Webhook = "http://localhost/openadr/dso/notifications";
        await using var rig = MemoryRig.Create([.. SettingsOf("dso"), $"--OpenAdr:dso:CallbackUrl={Webhook}"]);
        rig.Adjust = services => services.AddSingleton<VtnTransport>(new FakeVtn.Transport(_ => _vtn));
        await rig.LaunchAsync();
        await rig.Log.WaitForAsync("There is no group 'vpp'");
        await UntilAsync(
            rig,
            async () => (await rig.Api.ItemsAsync("/openadr/vtns"))[0]["lastPoll"] is not null,
            seconds: 0
        );
        var token = (string)Assert.Single(_vtn.Subscriptions)["objectOperations"]![0]!["bearerToken"]!;
        _vtn.Put("1", Event(Export, rig.In(0), "PT1H", "4"));
        async Task<int> NotifyAsync(string bearer) =>
            (
                await rig.Api.SendAsync(
                    new(HttpMethod.Post, Webhook) { Headers = { Authorization = new("Bearer", bearer) } }
                )
            ).Status;

        Assert.Equal("<a b>", await rig.Api.Http.GetStringAsync(new Uri($"{Webhook}?echo=%3Ca%20b%3E")));
        Assert.Equal((401, 200), (await NotifyAsync("guess"), await NotifyAsync(token)));
        var notified = rig.Now;
        await UntilAsync(rig, async () => (await rig.Api.ItemsAsync("/openadr/events")).Count == 1, seconds: 0.02);
        Assert.InRange(rig.Now - notified, 0, 50);
    }

    [Fact]
    public async Task Only_the_owner_talks_to_a_VTN_and_a_public_one_needs_no_token()
    {
        var lease = new Lease();
        _vtn.IsPublic = true;
        await using var rig = await StartAsync(_ => _vtn, services => services.AddSingleton<IOwnership>(lease));
        rig.Arguments.RemoveAll(setting => setting.Contains(":Client", StringComparison.Ordinal));
        await rig.RestartAsync();
        await rig.SiteAsync("a");
        _vtn.Put("1", Event(Export, rig.In(0), "PT1H", "4"));

        await rig.RoundAsync();
        Assert.Empty(_vtn.Requests);

        lease.IsHeld = true;
        await rig.RoundAsync();
        Assert.Equal(4000, await rig.ModeAsync("a", 0, "expLimW"));
        Assert.DoesNotContain(_vtn.Requests, line => line.StartsWith("POST", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("Url=http://vtn.test/api", "Url is wrong. It is an https URL")]
    [InlineData("Url=https://ven:s3cret@vtn.test/api", "without a user name")]
    [InlineData("TokenUrl=http://idp.test", "TokenUrl is wrong")]
    [InlineData("ClientSecretFile=secret.txt", "either it or ClientSecretFile")]
    [InlineData("Version=2.0b", "It is 3.1 or 3.0.1.")]
    [InlineData("Targets:0:Name=north", "one of Group, Tag and ConnectionPointId")]
    [InlineData("Levels:0:Level=4", "a Level from 0 to 3")]
    public void A_wrong_setting_is_named(string setting, string cause)
    {
        var refusal = Assert.Throws<CommandException>(() =>
            SettingsSources.Load(
                null,
                [.. SettingsOf("dso"), $"--OpenAdr:dso:{setting}"],
                new System.Collections.Hashtable()
            )
        );

        Assert.Contains(cause, refusal.Message, StringComparison.Ordinal);
        Assert.DoesNotContain("s3cret", refusal.Message, StringComparison.Ordinal);
    }

    /// <summary>Asks until the server's own loops have got there, and lets the clock run meanwhile.</summary>
    private static async Task UntilAsync(Rig rig, Func<Task<bool>> isDone, double seconds)
    {
        using var patience = new CancellationTokenSource(Api.Patience);
        while (!await isDone())
        {
            patience.Token.ThrowIfCancellationRequested();
            rig.Pass(seconds);
        }
    }

    private sealed class Lease : IOwnership
    {
        public event Action? Changed
        {
            add { }
            remove { }
        }

        public event Action? TunnelsMoved
        {
            add { }
            remove { }
        }

        public bool IsHeld { get; set; }

        public bool OwnsLink(string place) => IsHeld;

        public bool OwnsDispatch(Key group) => true;

        public bool OwnsNotification(Key subscription) => true;

        public bool OwnsJob(SoleJob job) => true;

        public Task<bool> ClaimTunnelAsync(string place, CancellationToken cancel) => Task.FromResult(true);
    }
}
