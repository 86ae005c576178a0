using Sep2.Fleet;

namespace Sep2Server.Tests.Feed;

/// <summary>With the default rates, a device that polls is offline after 900 seconds of silence.</summary>
public sealed class OutageTests
{
    [Fact]
    public async Task A_device_goes_offline_once_also_over_a_restart_and_then_comes_back()
    {
        await using var rig = await MemoryRig.StartAsync();
        var pv = await rig.RegisterAsync("pv");
        await rig.RegisterAsync("never-seen");
        await (await rig.RegisterAsync("disabled")).DcapAsync();
        await rig.Api.PatchAsync("/devices/disabled", """{"enabled": false}""");
        await pv.DcapAsync();
        var lastSeen = rig.In(0);

        Assert.Empty(await AfterAsync(rig, 900));
        Assert.Equal(["pv offline"], await AfterAsync(rig, 1));
        FeedRig.AssertJson(
            $$"""{"name": "offline", "active": true, "time": "{{rig.In(0)}}", "lastSeen": "{{lastSeen}}"}""",
            (await rig.Api.ItemsAsync("/feed?types=alarm"))[0]["data"]
        );
        await rig.RestartAsync();
        Assert.Equal(["pv offline"], await AfterAsync(rig, 1000));
        await pv.DcapAsync();
        Assert.Equal(["pv offline", "pv online"], await AfterAsync(rig, 1));
    }

    [Fact]
    public async Task Silence_while_the_server_was_down_does_not_count()
    {
        await using var rig = await MemoryRig.StartAsync();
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
        await using var rig = MemoryRig.Create();
        rig.Adjust = outage.AddTo;
        await rig.LaunchAsync();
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
        await using var rig = await MemoryRig.StartAsync();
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
        await using var rig = await MemoryRig.StartAsync();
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
        await using var rig = await MemoryRig.StartAsync();
        var watches = Enumerable
            .Range(0, 2)
            .Select(_ =>
                Microsoft.Extensions.DependencyInjection.ActivatorUtilities.CreateInstance<OutageWatch>(rig.Services)
            )
            .ToList();
        await (await rig.RegisterAsync("pv")).DcapAsync();
        rig.Pass(901);

        await Task.WhenAll(watches.Select(watch => watch.CheckAsync(default)));

        Assert.Single(await rig.Api.ItemsAsync("/feed?types=alarm"));
    }

    private static async Task<List<string>> AfterAsync(Rig rig, int seconds)
    {
        var watch = rig.Get<OutageWatch>();
        rig.Pass(seconds);
        await watch.CheckAsync(default);
        return (await rig.Api.ItemsAsync("/feed?types=alarm")).ConvertAll(item =>
            $"{item["device"]} {((bool)item["data"]!["active"]! ? "offline" : "online")}"
        );
    }
}
