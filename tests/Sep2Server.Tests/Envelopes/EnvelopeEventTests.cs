using System.Xml.Linq;
using Microsoft.Extensions.DependencyInjection;
using Sep2.Fleet;
using Sep2Server.Tests.Csip;

namespace Sep2Server.Tests.Envelopes;

/// <summary>What a 2030.5 device is served of its envelope, and what becomes of its Responses.</summary>
public sealed class EnvelopeEventTests
{
    private const string Australian = """ "profile": "csip-aus-1.2" """;

    [Fact]
    public async Task A_device_is_served_its_envelope_as_far_as_the_horizon_and_then_its_default()
    {
        await using var rig = await MemoryRig.StartAsync("--Envelopes:HorizonMinutes=10");
        var site = await rig.RegisterAsync("pv", Australian);
        await rig.Api.PutAsync("/devices/pv/default-control", """{"modes": {"expLimW": 1500}}""");

        await rig.PublishAsync(0, 300, Site([5000, 4800, null, 4000]));

        Assert.Equal([(0, 300, 5000), (300, 300, 4800)], await LimitsAsync(rig, site));
        rig.Pass(660);
        Assert.Equal([(240, 300, 4000)], await LimitsAsync(rig, site));
        rig.Pass(540);
        Assert.Empty(await site.ControlsAsync());
        var fallback = await site.FollowAsync(await site.ProgramAsync("pv"), "DefaultDERControl");
        Assert.Equal(1500, fallback.Number("DERControlBase/opModExpLimW/value"));
    }

    [Fact]
    public async Task A_device_that_has_only_a_percentage_gets_its_envelope_over_a_tighter_default_in_that_mode()
    {
        await using var rig = await MemoryRig.StartAsync();
        var site = await rig.RegisterAsync("pv", """ "ratings": {"maxW": 10000}""");
        await rig.Api.PutAsync("/devices/pv/default-control", """{"modes": {"maxLimWPct": 15}}""");

        await rig.PublishAsync(0, 300, Site([5000]));

        Assert.Equal("opModMaxLimW=5000", (await site.ControlsAsync()).Single().Find("DERControlBase")!.Flat());
    }

    [Fact]
    public async Task Only_the_intervals_that_change_get_new_events_and_a_restart_changes_none()
    {
        await using var rig = await MemoryRig.StartAsync();
        var site = await rig.RegisterAsync("pv", Australian);
        await rig.PublishAsync(0, 300, Site([5000, 4800, 4600]));
        var before = await MridsAsync(site);

        rig.Pass(10);
        await rig.PublishAsync(-10, 300, Site([5000, 100, 4600]));
        var after = await MridsAsync(site);
        await rig.RestartAsync();

        Assert.Equal([true, false, true], before.Zip(after, (one, other) => one == other));
        Assert.Equal(after, await MridsAsync(site));
    }

    [Theory]
    [InlineData("csip-aus-1.2")]
    [InlineData("csip-2023")]
    public async Task The_list_does_not_grow_with_revisions(string profile)
    {
        await using var rig = await MemoryRig.StartAsync();
        var site = await rig.RegisterAsync("pv", $$""" "profile": "{{profile}}", "ratings": {"maxW": 10000}""");

        for (var revision = 0; revision < 100; revision++)
        {
            await rig.PublishAsync(0, 300, Site(Enumerable.Range(1000 + (10 * revision), 288).Cast<int?>()));
            Assert.InRange((await site.ControlsAsync()).Count, 24, 48);
        }

        Assert.Equal(24, (await site.ControlsAsync()).Count(control => control.Status() < 2));
    }

    [Fact]
    public async Task A_client_that_has_missed_a_hundred_revisions_hears_that_its_events_are_gone()
    {
        await using var rig = await MemoryRig.StartAsync();
        var client = new DroppingClient(await rig.RegisterAsync("pv", Australian));
        await rig.PublishAsync(0, 300, Site([5000, 4800, 4600]));
        await client.PollAsync(rig.Now);

        for (var revision = 0; revision < 100; revision++)
        {
            await rig.PublishAsync(0, 300, Site([revision, revision, revision]));
        }

        await rig.PublishAsync(0, 300, Site([700, null, 900]));
        await rig.RestartAsync();
        await client.PollAsync(rig.Now);

        // A limit reads as its multiplier and its value.
        Assert.Equal(["opModExpLimW=0700"], client.ModesAt(rig.Now));
        Assert.Empty(client.ModesAt(rig.Now + 300));
        Assert.Equal(["opModExpLimW=0900"], client.ModesAt(rig.Now + 600));
    }

    [Fact]
    public async Task An_event_that_was_covered_through_many_polls_does_not_return_when_its_cover_is_withdrawn()
    {
        await using var rig = await MemoryRig.StartAsync();
        var site = await rig.RegisterAsync("pv", Australian);
        var standing = new HashSet<string?>();
        async Task PollAsync()
        {
            var listed = (await site.ControlsAsync()).ToLookup(
                control => control.Status() < 2,
                control => control.Text("mRID")
            );
            standing.UnionWith(listed[true]);
            standing.ExceptWith(listed[false]);
        }

        for (var revision = 1; revision <= 40; revision++)
        {
            await rig.PublishAsync(600, 300, Site([100 * revision]));
            await PollAsync();
        }

        await rig.PublishAsync(600, 300, Site([null]));
        await PollAsync();

        Assert.Empty(standing);
    }

    [Fact]
    public async Task A_backstop_holds_over_an_envelope_beyond_the_horizon_and_the_envelope_returns_after_it()
    {
        await using var rig = await MemoryRig.StartAsync("--Envelopes:HorizonMinutes=10");
        var site = await rig.RegisterAsync("pv", Australian);
        var client = new DroppingClient(site);
        await rig.PublishAsync(0, 300, Site([5000, 4800, 4600]));
        await client.PollAsync(rig.Now);

        var backstop = await rig.Api.ControlAsync(""" "fleet": true, "binding": true""", 3600, """ "expLimW": 0""");
        await rig.PublishAsync(0, 300, Site([6000, 5800, 5600]));
        await client.PollAsync(rig.Now);
        await site.RespondAsync((await site.ControlsAsync()).First(control => control.Status() == 1), 2, rig.Now);

        Assert.All([0, 400, 3599], seconds => Assert.Equal(["opModExpLimW=00"], client.ModesAt(rig.Now + seconds)));
        Assert.Equal("started", await rig.Api.DeliveryAsync(backstop, "pv"));
        await rig.Api.CancelAsync(backstop);
        await client.PollAsync(rig.Now);
        Assert.Equal(["opModExpLimW=06000"], client.ModesAt(rig.Now));
    }

    [Fact]
    public async Task Responses_are_kept_for_what_applied_and_for_nothing_else()
    {
        await using var rig = await MemoryRig.StartAsync();
        var site = await rig.RegisterAsync("pv", Australian);
        await rig.PublishAsync(0, 300, Site([5000, 4800]));
        var events = await site.ControlsAsync();
        var feed = rig.Services.GetRequiredService<StoreFeed>();
        (await site.RespondAsync(events[0], 2, rig.Now)).Expect(201);

        await rig.PublishAsync(300, 300, Site([100]));
        var sequence = feed.Sequence;
        (await site.RespondAsync(events[1], 1, rig.Now)).Expect(201);
        (await site.RespondAsync(events[1], 7, rig.Now)).Expect(201);

        Assert.Equal(sequence, feed.Sequence);
        Assert.Equal("started", await rig.Api.DeliveryAsync(events[0].Text("description")!, "pv"));
        rig.Pass(300);
        (await site.RespondAsync(events[0], 3, rig.Now)).Expect(201);
        Assert.Equal("completed", await rig.Api.DeliveryAsync(events[0].Text("description")!, "pv"));
    }

    [Fact]
    public async Task A_response_that_comes_after_its_interval_has_been_archived_still_counts()
    {
        await using var rig = await MemoryRig.StartAsync();
        var site = await rig.RegisterAsync("pv", Australian);
        await rig.PublishAsync(0, 10, Site(Enumerable.Range(1, 100).Cast<int?>()));
        var first = (await site.ControlsAsync())[0];
        var ended = rig.Now + 10;
        rig.Pass(900);
        await rig.PublishAsync(0, 10, Site([7]));

        (await site.RespondAsync(first, 3, ended)).Expect(201);

        Assert.Equal("completed", await rig.Api.DeliveryAsync(first.Text("description")!, "pv"));
    }

    [Fact]
    public async Task A_subscriber_hears_of_a_revision_and_of_the_moving_horizon_and_not_of_a_repetition()
    {
        await using var rig = await SocketRig.StartAsync(Receiver.Allowed, "--Envelopes:HorizonMinutes=10");
        var site = await rig.RegisterAsync("pv", Australian);
        using var receiver = new Receiver(rig);
        (await receiver.SubscribeAsync(site, (await site.ProgramAsync("pv")).Link("DERControlList"))).Expect(201);
        static List<long> LimitsIn(XElement notification) =>
            [
                .. notification
                    .Find("Resource")!
                    .Elements()
                    .Select(control => control.Number("DERControlBase/opModExpLimW/value")),
            ];

        await rig.PublishAsync(0, 660, Site([5000, 4800]));
        Assert.Equal([5000], LimitsIn(await receiver.NextAsync()));
        await rig.PublishAsync(0, 660, Site([5000, 4800]));
        rig.Pass(180);

        Assert.Equal([5000, 4800], LimitsIn(await receiver.NextAsync()));
    }

    [Fact]
    public async Task A_subscriber_hears_of_the_moving_horizon_after_a_twentieth_of_it()
    {
        await using var rig = await SocketRig.StartAsync(Receiver.Allowed, "--Logging:LogLevel:Sep2=Debug");
        var site = await rig.RegisterAsync("pv", Australian);
        using var receiver = new Receiver(rig);
        (await receiver.SubscribeAsync(site, (await site.ProgramAsync("pv")).Link("DERControlList"))).Expect(201);

        await rig.PublishAsync(0, 60, Site([.. Enumerable.Range(1, 200).Select(int? (watts) => watts)]));
        await receiver.NextAsync();
        await rig.Log.WaitForAsync("is up to date");
        var published = rig.Now;

        for (var minute = 0; minute < 6; minute++)
        {
            rig.Pass(60);
        }

        var first = (await receiver.NextAsync()).Find("Resource")!.Elements().First();
        Assert.Equal(published + 360, first.Number("interval/start"));
    }

    [Fact]
    public async Task A_confirmed_envelope_costs_no_commit_and_is_sent_once_more_after_a_restart()
    {
        await using var rig = await SocketRig.StartAsync(Receiver.Allowed, "--Logging:LogLevel:Sep2=Debug");
        var site = await rig.RegisterAsync("pv", Australian);
        using var receiver = new Receiver(rig);
        (await receiver.SubscribeAsync(site, (await site.ProgramAsync("pv")).Link("DERControlList"))).Expect(201);
        var marks = 0;
        rig.Services.GetRequiredService<StoreFeed>().Applied += commit =>
            marks += commit.WritesOf<SubscriptionMark>().Count();
        async Task<long> NextLimitAsync() =>
            (await receiver.NextAsync())
                .Find("Resource")!
                .Elements()
                .First()
                .Number("DERControlBase/opModExpLimW/value");

        await rig.PublishAsync(0, 3600, Site([5000]));
        Assert.Equal(5000, await NextLimitAsync());
        await rig.Log.WaitForAsync("is up to date");

        // A new group has every subscription checked, and leaves this list as it is.
        (await rig.Api.SendAsync("POST", "/groups", """{"id": "other", "primacy": 5}""")).Expect(201);
        await rig.PublishAsync(0, 3600, Site([4000]));
        Assert.Equal(4000, await NextLimitAsync());
        Assert.Equal(0, marks);

        await rig.RestartAsync();
        Assert.Equal(4000, await NextLimitAsync());
    }

    [Fact]
    public async Task A_subscriber_that_is_out_of_reach_for_many_revisions_still_hears_that_its_event_is_gone()
    {
        await using var rig = await SocketRig.StartAsync(Receiver.Allowed, "--Logging:LogLevel:Sep2=Debug");
        var site = await rig.RegisterAsync("pv", Australian);
        var client = new DroppingClient(site);
        var start = rig.In(0);
        await rig.PublishAsync(0, 3600, Site([4000, 5000]));
        await client.PollAsync(rig.Now);
        using var receiver = new Receiver(rig) { Answer = () => Task.FromResult("503 Service Unavailable") };
        (await receiver.SubscribeAsync(site, (await site.ProgramAsync("pv")).Link("DERControlList"))).Expect(201);

        for (var revision = 1; revision <= 8; revision++)
        {
            var site60 = Site([.. Enumerable.Repeat<int?>(revision, 60), .. new int?[60]]);
            var publication = $$"""{"start": "{{start}}", "intervalSeconds": 60, "sites": [{{site60}}]}""";
            (await rig.Api.SendAsync("POST", "/envelopes", publication)).Expect(200);
            rig.Pass(revision == 1 ? 0 : Math.Pow(2, revision - 2));
            await receiver.NextAsync();
            await rig.Log.WaitForAsync($"failed on attempt {revision},");
        }

        await client.PollAsync(rig.Now);
        Assert.Empty(client.ModesAt(rig.Now + 4000));
    }

    [Theory]
    [InlineData(2, "started")]
    [InlineData(4, "rejected")]
    public async Task An_early_start_and_a_refusal_on_receipt_are_kept(int status, string state)
    {
        await using var rig = await MemoryRig.StartAsync();
        var site = await rig.RegisterAsync("pv", Australian);
        await rig.PublishAsync(2, 300, Site([5000]));
        var served = (await site.ControlsAsync()).Single();

        (await site.RespondAsync(served, status, rig.Now + 2)).Expect(201);
        rig.Pass(10);

        Assert.Equal(state, await rig.Api.DeliveryAsync(served.Text("description")!, "pv"));
    }

    [Fact]
    public async Task The_same_limit_published_from_now_again_and_again_does_not_splinter()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.RegisterAsync("pv", Australian);

        for (var revision = 0; revision < 180; revision++)
        {
            rig.Pass(10);
            await rig.PublishAsync(0, 300, Site(Enumerable.Repeat<int?>(5000, 12)));
        }

        var limits = await rig.ExportLimitsAsync("pv");
        Assert.InRange(limits.Count, 12, 14);
        Assert.Equal(3600, limits[^1].End);
        Assert.All(limits.Zip(limits.Skip(1)), pair => Assert.Equal(pair.First.End, pair.Second.Start));
    }

    private static string Site(IEnumerable<int?> limits) =>
        $$"""{"device": "pv", "expLimW": {{System.Text.Json.JsonSerializer.Serialize(limits)}} }""";

    private static async Task<List<string?>> MridsAsync(Sep2Client site) =>
        [
            .. (await site.ControlsAsync())
                .Where(control => control.Status() < 2)
                .Select(control => control.Text("mRID")),
        ];

    private static async Task<List<(long Start, long Seconds, long Watts)>> LimitsAsync(Rig rig, Sep2Client site) =>
        (await site.ControlsAsync()).ConvertAll(control =>
            (
                control.Number("interval/start") - rig.Now,
                control.Number("interval/duration"),
                control.Number("DERControlBase/opModExpLimW/value")
            )
        );
}
