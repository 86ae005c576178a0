using Microsoft.Extensions.DependencyInjection;
using Sep2.Fleet;
using Sep2Server.Tests.Feed;

namespace Sep2Server.Tests.Alarms;

/// <summary>With the default rates, a device that polls is offline after 900 seconds of silence.</summary>
public sealed class OfflineTests
{
    [Fact]
    public async Task A_device_goes_offline_once_also_over_a_restart_and_then_comes_back()
    {
        await using var rig = await AlarmRig.StartAsync();
        var pv = await rig.RegisterAsync("pv");
        await rig.RegisterAsync("never-seen");
        await (await rig.RegisterAsync("disabled")).DcapAsync();
        await rig.Api.PatchAsync("/devices/disabled", """{"enabled": false}""");
        await pv.DcapAsync();
        var lastSeen = rig.In(0);

        Assert.Empty(await AfterAsync(rig, 900));
        Assert.Equal(["pv offline"], await AfterAsync(rig, 1));
        var id = (await rig.Api.ItemsAsync("/alarms"))[0]["id"];
        FeedRig.AssertJson(
            $$"""{"id": "{{id}}", "device": "pv", "name": "offline", "active": true, "time": "{{rig.In(0)}}", "since": "{{rig.In(0)}}", "lastSeen": "{{lastSeen}}"}""",
            (await rig.Api.ItemsAsync("/feed?types=alarm"))[0]["data"]
        );
        Assert.Null((await rig.Api.GetAsync("/devices/pv"))["alarms"]);
        await rig.RestartAsync();
        Assert.Equal(["pv offline"], await AfterAsync(rig, 1000));
        await pv.DcapAsync();
        Assert.Equal(["pv offline", "pv online"], await AfterAsync(rig, 1));
    }

    [Fact]
    public async Task Silence_while_the_server_was_down_does_not_count()
    {
        await using var rig = await AlarmRig.StartAsync();
        var (back, gone) = (await rig.RegisterAsync("back"), await rig.RegisterAsync("gone"));
        await Task.WhenAll(back.DcapAsync(), gone.DcapAsync());
        await rig.Get<Presence>().SaveAsync();
        await rig.StopAsync();
        rig.Pass(3600);
        await rig.LaunchAsync();

        Assert.Empty(await AfterAsync(rig, 0));
        Assert.Empty(await AfterAsync(rig, 300));
        await back.DcapAsync();
        Assert.Equal(["gone offline"], await AfterAsync(rig, 601));
    }

    [Fact]
    public async Task Silence_while_the_store_failed_does_not_count()
    {
        var outage = new StoreOutage();
        await using var rig = await AlarmRig.StartAsync(adjust: outage.AddTo);
        await (await rig.RegisterAsync("pv")).DcapAsync();

        outage.IsOn = true;
        await AfterAsync(rig, 1000);
        outage.IsOn = false;

        Assert.Empty(await AfterAsync(rig, 899));
        Assert.Equal(["pv offline"], await AfterAsync(rig, 2));
    }

    [Fact]
    public async Task A_link_is_offline_once_it_has_been_down_for_ten_seconds()
    {
        await using var station = await SocketRig.StartAsync(
            "--Stations:s:Protocol=iec61850",
            "--Stations:s:Listen=127.0.0.1:0",
            "--Stations:s:Group=g"
        );
        await station.Api.GroupAsync("g", 1);
        await using var rig = await AlarmRig.StartAsync();
        await AfterAsync(rig, 0);
        rig.Pass(1);
        using var links = await rig.Api.ListenAsync("?types=link");
        await rig.Api.CreateAsync(
            "/devices",
            $$$"""{"id": "plant", "link": {"protocol": "iec61850", "address": "{{{station.AddressOf("Stations:s:Listen")}}}"}}"""
        );
        await links.NextAsync("link", item => (bool)item["data"]!["connected"]!);

        await station.StopAsync();
        await links.NextAsync("link", item => !(bool)item["data"]!["connected"]!);

        Assert.Empty(await AfterAsync(rig, 9));
        Assert.Equal(["plant offline"], await AfterAsync(rig, 1));
    }

    [Fact]
    public async Task A_link_that_is_heard_from_before_its_status_is_stored_is_not_offline()
    {
        await using var rig = await AlarmRig.StartAsync();
        await rig.Api.CreateAsync(
            "/devices",
            """{"id": "plant", "link": {"protocol": "sunspec", "tunnel": {"gateway": "ETST0000000001"}}}"""
        );
        await AfterAsync(rig, 0);
        rig.Pass(60);

        rig.Entry("plant").MarkSeen(rig.Clock.GetUtcNow());

        Assert.Empty(await AfterAsync(rig, 1));
    }

    [Fact]
    public async Task Two_watches_that_both_take_themselves_for_the_owner_store_one_item()
    {
        await using var rig = await AlarmRig.StartAsync();
        var watches = Enumerable
            .Range(0, 2)
            .Select(_ => ActivatorUtilities.CreateInstance<OfflineAlarms>(rig.Services))
            .SelectMany(source =>
                ActivatorUtilities.CreateInstance<AlarmKeepers>(rig.Services, (object)new IAlarmSource[] { source }).All
            )
            .ToList();
        await (await rig.RegisterAsync("pv")).DcapAsync();
        rig.Pass(901);

        await Task.WhenAll(watches.Select(watch => watch.CheckAsync(default)));

        Assert.Single(await rig.Api.ItemsAsync("/feed?types=alarm"));
    }

    [Fact]
    public async Task A_thousand_devices_behind_a_failed_aggregator_are_one_alarm_and_have_time_to_come_back()
    {
        await using var rig = await AlarmRig.StartAsync();
        await rig.Api.GroupAsync("street", 5);
        await rig.RegisterAsync("agg", """ "role": "aggregator" """);
        var devices = Enumerable.Range(0, 1000).Select(number => $"pv-{number}").ToList();
        var rows = devices.Select((id, number) => $"{id},A{number:X39},agg,street\n");
        (await rig.Api.ImportAsync("/devices/import", $"id,lfdi,aggregator,groups\n{string.Concat(rows)}")).Expect(201);
        rig.Hear(devices[..500]);
        rig.Pass(300);
        rig.Hear([.. devices[500..], "agg"]);

        Assert.Equal("", await rig.CheckAsync(601));
        Assert.Equal("agg offline", await rig.CheckAsync(300));
        Assert.Equal(1000, (int)(await rig.Api.ItemsAsync("/alarms?device=pv-7&group=street")).Single()["devices"]!);

        rig.Hear("agg");
        Assert.Equal("agg offline", await rig.CheckAsync(5));
        rig.Hear("pv-0");
        Assert.Equal("", await rig.CheckAsync(5));
        rig.Pass(800);
        rig.Hear([.. devices[..999], "agg"]);
        Assert.Equal("pv-999 offline", await rig.CheckAsync(101));
        Assert.Equal("agg offline", await rig.AlarmsAsync("state=ended&device=pv-7&group=street"));
        Assert.Equal(3, (await rig.Api.ItemsAsync("/feed?types=alarm")).Count);
    }

    [Fact]
    public async Task A_wave_is_stored_in_batches_and_without_audit_entries()
    {
        await using var rig = await AlarmRig.StartAsync();
        var devices = Enumerable.Range(0, 200).Select(number => $"pv-{number}").ToList();
        var rows = devices.Select((id, number) => $"{id},A{number:X39}\n");
        (await rig.Api.ImportAsync("/devices/import", $"id,lfdi\n{string.Concat(rows)}")).Expect(201);
        var commits = new List<Commit>();
        rig.Get<StoreFeed>().Applied += commits.Add;
        rig.Hear(devices);

        await rig.CheckAsync(901);

        var raising = commits.ToList().FindAll(commit => commit.WritesOf<OpenAlarm>().Any());
        Assert.Equal([40, 40, 40, 40, 40], raising.Select(commit => commit.Writes.Count + commit.Archived.Count));
    }

    [Fact]
    public async Task A_device_that_keeps_dropping_out_stays_in_its_third_alarm_until_it_has_been_back_for_five_minutes()
    {
        await using var rig = await AlarmRig.StartAsync();
        await rig.RegisterAsync("pv", """ "pollRate": 10, "postRate": 10""");
        rig.Hear("pv");
        for (var round = 0; round < 30; round++)
        {
            Assert.Equal("pv offline", await rig.CheckAsync(60));
            rig.Hear("pv");
            Assert.Equal(round < 2 ? "" : "pv offline", await rig.CheckAsync());
        }

        var back = rig.In(0);
        rig.Pass(300);
        rig.Hear("pv");

        Assert.Equal("", await rig.CheckAsync());
        var ended = await rig.Api.ItemsAsync("/alarms?state=ended");
        Assert.Equal((3, back), (ended.Count, (string?)ended[0]["ended"]));
    }

    private static async Task<List<string>> AfterAsync(Rig rig, int seconds)
    {
        await rig.CheckAsync(seconds);
        return (await rig.Api.ItemsAsync("/feed?types=alarm"))
            .FindAll(item => (string?)item["data"]!["name"] == "offline")
            .ConvertAll(item => $"{item["device"]} {((bool)item["data"]!["active"]! ? "offline" : "online")}");
    }
}
