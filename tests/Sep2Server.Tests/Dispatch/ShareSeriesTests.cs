using Microsoft.Extensions.DependencyInjection;
using Sep2.Fleet;
using Sep2Server.Tests.Csip;
using Sep2Server.Tests.Envelopes;

namespace Sep2Server.Tests.Dispatch;

/// <summary>Shares that are revised again and again.</summary>
public sealed class ShareSeriesTests
{
    [Fact]
    public async Task A_revision_touches_only_the_members_and_intervals_that_change()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.Api.GroupAsync("vpp", 5);
        var first = await rig.MemberAsync("first", 10_000);
        var second = await rig.MemberAsync("second", 10_000);
        Task ScheduleAsync(string values) =>
            rig.ScheduleAsync($""" "intervalSeconds": 900, "valuesW": [{values}], "meritOrder": ["first", "second"]""");
        await ScheduleAsync("12000, 8000, 15000");
        var before = (First: await MridsAsync(first), Second: await MridsAsync(second));
        var written = new List<Key>();
        var deviceIndex = rig.Services.GetRequiredService<DeviceIndex>();
        var feed = rig.Services.GetRequiredService<StoreFeed>();
        feed.Applied += commit =>
            written.AddRange(
                commit.Writes.Select(write => write.Record).OfType<OrderSeries>().Select(series => series.Device)
            );

        await ScheduleAsync("12000, 8000, 16000");

        Assert.Equal([deviceIndex.Find(Id.Parse<Device>("second"))!.Key], written);
        Assert.Equal(before.First, await MridsAsync(first));
        Assert.Equal([true, true, false], before.Second.Zip(await MridsAsync(second), (one, other) => one == other));
    }

    [Fact]
    public async Task After_many_set_points_a_member_has_one_event_and_every_share_is_listed()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.Api.GroupAsync("vpp", 5);
        var member = await rig.MemberAsync("ess", 10_000, more: """ "pollRate": 3600""");
        var client = new DroppingClient(member);
        await client.PollAsync(rig.Now);

        for (var watts = 1; watts <= 120; watts++)
        {
            rig.Pass(4);
            await rig.ScheduleAsync($""" "intervalSeconds": {3600 - (4 * watts)}, "valuesW": [{watts}]""");
            await (watts % 50 == 1 ? client.PollAsync(rig.Now) : Task.CompletedTask);
        }

        await client.PollAsync(rig.Now);
        Assert.Equal(["opModTargetW=0120"], client.ModesAt(rig.Now + 600));

        // The other is the share that it fetched last, which is cancelled.
        Assert.Equal([1, 2], (await member.ControlsAsync()).Select(control => control.Status()).Order());
        var listed = new List<int>();
        for (var cursor = ""; cursor is not null; )
        {
            var page = await rig.Api.GetAsync($"/controls?group=vpp&limit=25{cursor}");
            listed.AddRange(page["items"]!.AsArray().Select(share => (int)share!["modes"]!["targetW"]!));
            cursor = page["next"] is { } next ? $"&cursor={next}" : null;
        }

        Assert.Equal(Enumerable.Range(1, 120), listed);
    }

    [Fact]
    public async Task A_share_stays_within_the_envelope_and_the_others_make_up_for_it()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.Api.GroupAsync("vpp", 5);
        await rig.MemberAsync("one", 10_000, more: """ "profile": "csip-aus-1.2" """);
        await rig.MemberAsync("two", 10_000);
        await rig.ScheduleAsync(""" "intervalSeconds": 600, "valuesW": [10000]""");

        await rig.PublishAsync(300, 300, """{"device": "one", "expLimW": [2000]}""");
        await rig.ReviseAsync();

        Assert.Equal((5000, 5000), (await rig.ModeAsync("one"), await rig.ModeAsync("two")));
        Assert.Equal((2000, 8000), (await rig.ModeAsync("one", 300), await rig.ModeAsync("two", 300)));
    }

    [Fact]
    public async Task A_control_that_gives_way_to_shares_applies_between_them_and_its_delivery_says_so()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.Api.GroupAsync("region", 9);
        await rig.Api.GroupAsync("vpp", 5, """ "parent": "region" """);
        var member = await rig.MemberAsync("ess", 10_000);
        var client = new DroppingClient(member);
        var control = await rig.Api.ControlAsync(""" "group": "region" """, 900, """ "fixedWPct": 10""");
        await client.PollAsync(rig.Now);

        await rig.ScheduleAsync(""" "intervalSeconds": 300, "valuesW": [700]""");
        await client.PollAsync(rig.Now);

        Assert.Equal(["opModTargetW=0700"], client.ModesAt(rig.Now));
        Assert.Equal(["opModFixedW=1000"], client.ModesAt(rig.Now + 300));
        rig.Pass(300);
        var running = (await member.ControlsAsync()).Single(served => served.Status() == 1);
        await member.RespondAsync(running, 2, rig.Now);
        Assert.Equal("started", await rig.Api.DeliveryAsync(control, "ess"));
        rig.Pass(600);
        await member.RespondAsync(running, 3, rig.Now);
        Assert.Equal("completed", await rig.Api.DeliveryAsync(control, "ess"));
    }

    [Fact]
    public async Task A_control_that_has_given_way_for_good_does_not_outrank_an_older_schedule()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.Api.GroupAsync("vpp", 5, """ "pollRate": 3600""");
        await (await rig.MemberAsync("ess", 10_000)).DcapAsync();
        await rig.ScheduleAsync(""" "intervalSeconds": 3600, "valuesW": [1000]""");
        await rig.Api.ControlAsync(""" "group": "vpp", "resume": false""", 3600, """ "targetW": 7""");
        await rig.ReviseAsync(60);
        await rig.ScheduleAsync(""" "intervalSeconds": 300, "valuesW": [2000]""");

        await rig.ReviseAsync(301);

        Assert.Equal(1000, await rig.ModeAsync("ess"));
    }

    [Fact]
    public async Task The_share_that_ended_a_control_for_good_is_found_once_in_the_history()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.Api.GroupAsync("vpp", 5, """ "pollRate": 3600""");
        await (await rig.MemberAsync("ess", 10_000)).DcapAsync();
        await rig.Api.ControlAsync(""" "group": "vpp", "resume": false""", 400, """ "fixedWPct": 7""");
        for (var watts = 1; watts <= 160; watts++)
        {
            await rig.ScheduleAsync($""" "valuesW": [{watts}]""");
            rig.Pass(4);
        }

        var shares = (await rig.Api.ItemsAsync("/controls?device=ess&limit=1000")).FindAll(item =>
            item["modes"]!["targetW"] is not null
        );

        Assert.Equal(Enumerable.Range(1, 160), shares.Select(share => (int)share["modes"]!["targetW"]!));
        Assert.Equal(1, (int)(await rig.Api.GetAsync($"/controls/{shares[0]["id"]}"))["modes"]!["targetW"]!);
    }

    [Fact]
    public async Task A_share_from_before_a_change_of_primacy_is_cancelled_although_a_newer_one_covers_it()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.Api.GroupAsync("vpp", 1);
        var member = await rig.MemberAsync("ess", 10_000);
        await rig.ScheduleAsync(""" "intervalSeconds": 600, "valuesW": [1000]""");
        var held = (await MridsAsync(member)).Single();

        await rig.Api.PatchAsync("/groups/vpp", """{"primacy": 2}""");
        await rig.ScheduleAsync(""" "intervalSeconds": 600, "valuesW": [2000]""");

        Assert.Equal(2, (await member.ControlsAsync()).Single(served => served.Text("mRID") == held).Status());
    }

    private static async Task<List<string?>> MridsAsync(Sep2Client member) =>
        (await member.ControlsAsync()).ConvertAll(control => control.Text("mRID"));
}
