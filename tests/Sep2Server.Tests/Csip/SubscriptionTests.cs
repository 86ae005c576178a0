using Sep2.Pki;

namespace Sep2Server.Tests.Csip;

public sealed class SubscriptionTests
{
    [Fact]
    public async Task An_aggregator_subscribes_under_its_own_EndDevice_to_a_managed_devices_list_and_gets_what_a_GET_gives()
    {
        await using var rig = await MemoryRig.StartAsync(Receiver.Allowed);
        using var receiver = new Receiver(rig);
        var aggregator = await rig.RegisterAsync("agg", """ "role": "aggregator" """);
        var managed = await rig.RegisterAsync("pv", """ "aggregator": "agg", "profile": "csip-aus-1.2" """);
        var list = (await aggregator.ProgramAsync("pv", managed.Lfdi)).Link("DERControlList");
        var subscription = (await receiver.SubscribeAsync(aggregator, $"{list}?l=5")).Expect(201).Location;

        await rig.Api.ControlAsync(""" "device": "pv" """, 600, """ "expLimW": 1500""");

        var notification = await receiver.NextAsync();
        Assert.Equal((list, "0"), (notification.Text("subscribedResource"), notification.Text("status")));
        Assert.Matches($"^https://.+{subscription}$", notification.Text("subscriptionURI"));
        Assert.Equal((await aggregator.GetAsync(list)).Flat(), notification.Find("Resource")!.Flat());
        Assert.Equal(
            subscription,
            Assert.Single(await aggregator.ItemsAsync(await aggregator.EndDeviceAsync(), "SubscriptionList")).Href()
        );
    }

    [Fact]
    public async Task Changes_during_a_delivery_coalesce_to_the_latest_state_on_the_same_connection()
    {
        await using var rig = await MemoryRig.StartAsync(Receiver.Allowed);
        var held = new TaskCompletionSource<string>();
        using var receiver = new Receiver(rig) { Answer = () => held.Task };
        await SubscribedAsync(rig, receiver, "pv");
        await LimitAsync(rig, "pv", 0);
        await receiver.NextAsync();

        for (var n = 1; n <= 5; n++)
        {
            await LimitAsync(rig, "pv", n);
        }

        held.SetResult("204 No Content");
        Assert.Equal(("6", 1), ((await receiver.NextAsync()).Find("Resource")!.Attr("all"), receiver.Connections));
    }

    [Theory]
    [InlineData("500 Internal Server Error")]
    [InlineData("307 Temporary Redirect\r\nLocation: /elsewhere")]
    public async Task A_notification_that_is_not_taken_is_sent_again_to_the_same_place_also_after_a_restart(
        string refusal
    )
    {
        await using var rig = await MemoryRig.StartAsync(Receiver.Allowed);
        using var receiver = new Receiver(rig) { Answer = () => Task.FromResult(refusal) };
        await SubscribedAsync(rig, receiver, "pv");
        await LimitAsync(rig, "pv", 0);
        await receiver.NextAsync();

        await rig.Log.WaitForAsync($"answered {refusal[..3]}");
        rig.Pass(1);
        await receiver.NextAsync();
        receiver.Answer = () => Task.FromResult("204 No Content");
        await rig.RestartAsync();

        Assert.Equal("1", (await receiver.NextAsync()).Find("Resource")!.Attr("all"));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_default_that_is_changed_back_is_sent_again_if_the_change_went_unconfirmed(bool restarts)
    {
        await using var rig = await MemoryRig.StartAsync(Receiver.Allowed);
        using var receiver = new Receiver(rig) { Answer = () => Task.FromResult("500 Internal Server Error") };
        await rig.Api.GroupAsync("g", 1);
        Task LimitAsync(int pct) =>
            rig.Api.PutAsync("/groups/g/default-control", $$"""{"modes": {"maxLimWPct": {{pct}} } }""");
        await LimitAsync(50);
        var device = await rig.RegisterAsync("pv", """ "groups": ["g"]""");
        (await receiver.SubscribeAsync(device, (await device.ProgramAsync("g")).Link("DefaultDERControl"))).Expect(201);
        await LimitAsync(100);
        await receiver.NextAsync();
        await rig.Log.WaitForAsync("answered 500");

        await LimitAsync(50);
        await (restarts ? rig.RestartAsync() : Task.CompletedTask);
        rig.Pass(1);

        Assert.Equal(5000, (await receiver.NextAsync()).Number("Resource/DERControlBase/opModMaxLimW"));
    }

    [Fact]
    public async Task A_receiver_that_never_answers_delays_no_other()
    {
        await using var rig = await MemoryRig.StartAsync(Receiver.Allowed);
        using var dead = new Receiver(rig) { Answer = () => new TaskCompletionSource<string>().Task };
        using var alive = new Receiver(rig);
        await rig.Api.GroupAsync("g", 1);
        foreach (var (index, receiver) in Enumerable.Repeat(dead, 20).Append(alive).Index())
        {
            var device = await rig.RegisterAsync($"pv{index}", """ "groups": ["g"]""");
            (await receiver.SubscribeAsync(device, (await device.ProgramAsync("g")).Link("DERControlList"))).Expect(
                201
            );
        }

        for (var count = 1; count <= 2; count++)
        {
            await rig.Api.ControlAsync(
                $""" "group": "g", "start": "{rig.In(count * 60)}" """,
                60,
                """ "connect": false"""
            );
            await dead.NextAsync();
            Assert.Equal($"{count}", (await alive.NextAsync()).Find("Resource")!.Attr("all"));
        }
    }

    [Fact]
    public async Task Only_a_reading_outside_the_thresholds_is_notified()
    {
        await using var rig = await MemoryRig.StartAsync(Receiver.Allowed);
        using var receiver = new Receiver(rig);
        var device = await rig.RegisterAsync("pv");
        var mirror = await device.MirrorAsync(Documents.Register("01"));
        var reading = (
            await device.GetAsync(
                (await device.SendAsync("POST", mirror, Documents.Reading("01", rig.Now - 9, 150))).Location
            )
        ).Link("Reading");
        const string Condition =
            "<Condition><attributeIdentifier>0</attributeIdentifier><lowerThreshold>100</lowerThreshold><upperThreshold>200</upperThreshold></Condition>";
        (await receiver.SubscribeAsync(device, reading, condition: Condition)).Expect(201);

        foreach (var (second, value) in new[] { 100, 200, 201 }.Index())
        {
            await device.SendAsync("POST", mirror, Documents.Reading("01", rig.Now - 5 + second, value));
        }

        Assert.Equal(201, (await receiver.NextAsync()).Number("Resource/value"));
        (await receiver.SubscribeAsync(device, "/sep2/edev", condition: Condition)).ExpectError(400, 3, "Reading");
    }

    [Fact]
    public async Task A_limit_of_zero_gives_an_empty_list_and_no_other_body()
    {
        await using var rig = await MemoryRig.StartAsync(Receiver.Allowed);
        using var ofList = new Receiver(rig);
        using var ofDevice = new Receiver(rig);
        var device = await rig.RegisterAsync("pv");
        await ofList.SubscribeAsync(device, "/sep2/edev", limit: 0);
        await ofDevice.SubscribeAsync(device, (await device.EndDeviceAsync()).Href(), limit: 0);

        await rig.Api.PatchAsync("/devices/pv", """{"postRate": 10}""");

        var list = (await ofList.NextAsync()).Find("Resource")!;
        Assert.Equal(("1", "0"), (list.Attr("all"), list.Attr("results")));
        Assert.Null((await ofDevice.NextAsync()).Find("Resource"));
    }

    [Fact]
    public async Task A_device_that_moves_to_another_aggregator_ends_the_first_ones_subscription_without_its_data()
    {
        await using var rig = await MemoryRig.StartAsync(Receiver.Allowed);
        using var receiver = new Receiver(rig);
        using var events = await rig.Api.ListenAsync();
        var first = await rig.RegisterAsync("first", """ "role": "aggregator" """);
        var second = await rig.RegisterAsync("second", """ "role": "aggregator" """);
        var href = (
            await first.EndDeviceAsync((await rig.RegisterAsync("pv", """ "aggregator": "first" """)).Lfdi)
        ).Href();
        (await receiver.SubscribeAsync(second, href)).Expect(403);
        (await receiver.SubscribeAsync(first, href)).Expect(201);

        await rig.Api.PatchAsync("/devices/pv", """{"aggregator": "second"}""");

        var notification = await receiver.NextAsync();
        await events.NextAsync("subscription.deleted");
        Assert.Equal(("1", null), (notification.Text("status"), notification.Find("Resource")));
        Assert.Empty(await rig.Api.ItemsAsync("/subscriptions"));
    }

    [Fact]
    public async Task A_receiver_with_an_untrusted_certificate_gets_nothing()
    {
        await using var rig = await MemoryRig.StartAsync(Receiver.Allowed);
        using var elsewhere = new TempFolder();
        var foreign = new PkiFolder(elsewhere.Path, TimeProvider.System);
        foreign.Initialize();
        using var receiver = new Receiver(rig, foreign.Issue("device", "stranger"));
        await SubscribedAsync(rig, receiver, "pv");

        await LimitAsync(rig, "pv", 0);

        Assert.Contains("root", await rig.Log.WaitForAsync("Notification for subscription"), StringComparison.Ordinal);
        Assert.Equal((1, 0), (receiver.Connections, receiver.Waiting));
    }

    [Theory]
    [InlineData("/sep2/tm", "https://127.0.0.1:1/n", "not subscribable")]
    [InlineData("/upt/0/mr/4/r", "https://127.0.0.1:1/n", "does not exist")]
    [InlineData("/sep2/edev", "http://127.0.0.1:1/n", "https")]
    [InlineData("/sep2/edev", "/n", "absolute")]
    public async Task A_subscription_that_could_not_work_is_refused(string resource, string destination, string cause)
    {
        await using var rig = await MemoryRig.StartAsync(Receiver.Allowed);
        var device = await rig.RegisterAsync("pv");

        (
            await device.SendAsync(
                "POST",
                (await device.EndDeviceAsync()).Link("SubscriptionList"),
                Documents.Subscription(resource, destination)
            )
        ).ExpectError(400, 1, cause);

        Assert.Empty(await rig.Api.ItemsAsync("/subscriptions"));
    }

    private static async Task SubscribedAsync(Rig rig, Receiver receiver, string id)
    {
        var device = await rig.RegisterAsync(id);
        (await receiver.SubscribeAsync(device, (await device.ProgramAsync(id)).Link("DERControlList"))).Expect(201);
    }

    private static Task<string> LimitAsync(Rig rig, string device, int minute) =>
        rig.Api.ControlAsync(
            $""" "device": "{device}", "start": "{rig.In(600 + (minute * 60))}" """,
            60,
            """ "maxLimWPct": 50"""
        );
}
