using Sep2Server.Tests.Conformance.CsipAus;

namespace Sep2Server.Tests.Csip;

/// <summary>What the setting changes, what it leaves alone, and that no order is lost to it.</summary>
public sealed class StrictCsipAusTests
{
    private const string Strict = "--Devices:StrictCsipAus=true";
    private const string Australian = "--Devices:Profile=csip-aus-1.2";

    [Theory]
    [InlineData(false, "csip-aus-1.2")]
    [InlineData(true, "csip")]
    public async Task Without_the_setting_or_the_profile_clients_are_served_as_in_the_first_release(
        bool strict,
        string profile
    )
    {
        await using var rig = await MemoryRig.StartAsync(
            Receiver.Allowed,
            $"--Devices:StrictCsipAus={strict}",
            $"--Devices:Profile={profile}"
        );
        await rig.Api.GroupAsync("g", 1, """ "fsa": "f" """);
        var aggregator = await rig.RegisterAsync("agg", """ "role": "aggregator" """);
        var site = (await rig.RegisterAsync("site", """ "aggregator": "agg", "groups": ["g"]""")).Lfdi;
        var other = await rig.RegisterAsync("other");
        using var receiver = new Receiver(rig);
        (
            await receiver.SubscribeAsync(aggregator, (await aggregator.ProgramAsync("g", site)).Link("DERControlList"))
        ).Expect(201);
        await rig.Api.ControlAsync(""" "group": "g" """, 60, """ "connect": false""");

        var notification = await receiver.NextAsync();
        Assert.StartsWith("https://", notification.Text("subscriptionURI"), StringComparison.Ordinal);
        Assert.Equal("07", notification.Find("Resource/DERControl")!.Attr("responseRequired"));
        Assert.NotNull((await aggregator.EndDeviceAsync(site)).Find("SubscriptionListLink"));
        Assert.Equal(
            2,
            (await aggregator.ItemsAsync(await aggregator.EndDeviceAsync(site), "FunctionSetAssignmentsList")).Count
        );
        Assert.All(await aggregator.ProgramsAsync(site), program => Assert.Null(program.Find("DefaultDERControlLink")));
        await aggregator.MirrorAsync(Documents.Register("01"), of: site);
        await other.MirrorAsync(Documents.Register("01"));
        await rig.Api.PatchAsync("/devices/other", """{"enabled": false}""");
        Assert.Equal("false", (await other.EndDeviceAsync()).Text("enabled"));
    }

    [Theory]
    [InlineData(false, "NOTAVALIDID", 204)]
    [InlineData(true, "4102000000", 204)]
    [InlineData(true, "20019857328", 204)]
    [InlineData(true, "QAAAVZZZZZ3", 204)]
    [InlineData(true, "20019857327", 400)]
    [InlineData(true, "410200000", 400)]
    [InlineData(true, "410200000020", 400)]
    [InlineData(true, "41O2000000", 400)]
    [InlineData(true, "qaaavzzzzz", 400)]
    public async Task A_connection_point_must_be_an_NMI_only_with_the_setting(bool strict, string id, int status)
    {
        await using var rig = await MemoryRig.StartAsync(Australian, $"--Devices:StrictCsipAus={strict}");
        var client = await rig.RegisterAsync("pv");

        var answer = (
            await new TestedSite(Tester.Device12, "pv", client, client.Lfdi).PutConnectionPointAsync(id)
        ).Expect(status);

        Assert.Equal(
            status == 204 ? (await client.EndDeviceAsync()).Link("ConnectionPoint") : null,
            answer.Message.Headers.Location?.OriginalString
        );
    }

    [Fact]
    public async Task Each_backstop_appears_in_the_list_of_programs_that_the_client_has_and_is_notified()
    {
        await using var rig = await MemoryRig.StartAsync(Strict, Australian, Receiver.Allowed);
        await rig.Api.GroupAsync("g", 1, """ "fsa": "f" """);
        var device = await rig.RegisterAsync("pv", """ "groups": ["g"]""");
        var programs = Assert
            .Single(await device.ItemsAsync(await device.EndDeviceAsync(), "FunctionSetAssignmentsList"))
            .Link("DERProgramList");
        using var receiver = new Receiver(rig);
        (await receiver.SubscribeAsync(device, programs)).Expect(201);

        for (var round = 0; round < 2; round++)
        {
            Assert.Equal("1", (await device.GetAsync(programs)).Attr("all"));
            var confirmed = receiver.NextConfirmationAsync();
            await rig.Api.ControlAsync(""" "fleet": true, "binding": true""", 60, """ "expLimW": 0""");

            // The end of the backstop before may be notified first.
            var notified = await receiver.NextAsync(notification => notification.Find("Resource")!.Attr("all") == "2");
            var own = notified.Find("Resource/DERProgram")!;
            Assert.Equal(0, own.Number("primacy"));
            Assert.Equal(
                0,
                Assert
                    .Single(await device.ItemsAsync(own, "DERControlList"))
                    .Number("DERControlBase/opModExpLimW/value")
            );

            await confirmed;
            rig.Pass(61);
            Assert.Empty(await device.ItemsAsync(own, "DERControlList"));
        }
    }

    [Fact]
    public async Task A_program_without_a_default_repeats_the_next_one_so_that_it_hides_none()
    {
        await using var rig = await MemoryRig.StartAsync(Strict, Australian);
        await rig.Api.GroupAsync("street", 1);
        await rig.Api.GroupAsync("feeder", 2);
        await rig.Api.GroupAsync("system", 3);
        await rig.Api.CreateAsync(
            "/curves",
            """{"id": "vv", "mode": "voltVar", "points": [{"x": 92, "y": 44}, {"x": 108, "y": -44}]}"""
        );
        await rig.Api.PutAsync("/groups/feeder/default-control", """{"modes": {"expLimW": 1500, "voltVar": "vv"}}""");
        var device = await rig.RegisterAsync("pv", """ "groups": ["street", "feeder", "system"]""");
        var envelope =
            $$"""{"start": "{{rig.In(0)}}", "intervalSeconds": 300, "sites": [{"device": "pv", "expLimW": [4000]}]}""";
        (await rig.Api.SendAsync("POST", "/envelopes", envelope)).Expect(200);

        List<string?> limits = [];
        foreach (var program in await device.ProgramsAsync())
        {
            limits.Add(
                (await device.FollowAsync(program, "DefaultDERControl")).Text("DERControlBase/opModExpLimW/value")
            );
        }

        Assert.Equal(["1500", "1500", "1500", null], limits);
        Assert.Equal(
            3,
            (await Furnished.WalkAsync(device)).Values.Count(resource => resource.Name.LocalName == "DERCurve")
        );
    }

    [Fact]
    public async Task A_register_stays_its_clients_over_a_restart_and_is_free_once_its_mirror_is_deleted()
    {
        await using var rig = await MemoryRig.StartAsync(Strict, Australian);
        var (owner, other) = (await rig.RegisterAsync("a"), await rig.RegisterAsync("b"));
        var (owned, target) = (await owner.MirrorAsync(Documents.Register("0A")), await other.MirrorAsync(""));
        await rig.RestartAsync();
        var taking = Documents.Reading("000A", rig.Now, 1, Documents.Type());

        (await other.SendAsync("POST", target, taking)).ExpectError(403, 1, "Another client's");
        var second = await owner.MirrorAsync(Documents.Register("0A"), "0003");
        (await owner.SendAsync("DELETE", second)).Expect(204);
        (await other.SendAsync("POST", target, taking)).Expect(403);
        (await owner.SendAsync("DELETE", owned)).Expect(204);

        (await other.SendAsync("POST", target, taking)).Expect(201);
    }

    [Fact]
    public async Task A_subscriber_that_is_disabled_is_told_that_its_list_is_empty()
    {
        await using var rig = await MemoryRig.StartAsync(Strict, Australian, Receiver.Allowed);
        var device = await rig.RegisterAsync("pv");
        using var receiver = new Receiver(rig);
        (await receiver.SubscribeAsync(device, "/sep2/edev")).Expect(201);

        await rig.Api.PatchAsync("/devices/pv", """{"enabled": false}""");

        Assert.Equal("0", (await receiver.NextAsync()).Find("Resource")!.Attr("all"));
    }

    [Fact]
    public async Task The_local_time_is_given_only_while_the_daylight_saving_offset_applies()
    {
        await using var rig = await MemoryRig.StartAsync(Strict, Australian, "--Devices:TimeZone=Australia/Sydney");
        var device = await rig.RegisterAsync("pv");
        Assert.Equal(rig.Now + (11 * 3600), (await device.GetAsync("/sep2/tm")).Number("localTime"));

        await rig.StopAsync();
        rig.Pass(150 * 86_400);
        await rig.LaunchAsync();

        Assert.Null((await device.GetAsync("/sep2/tm")).Text("localTime"));
    }

    [Fact]
    public async Task A_posted_category_is_served_back_without_the_setting_and_after_a_change_and_a_restart()
    {
        await using var rig = await MemoryRig.StartAsync("--Devices:Registration=in-band");
        var client = rig.NewClient();
        (
            await client.SendAsync(
                "POST",
                "/sep2/edev",
                new TestedSite(Tester.Device12, "", client, client.Lfdi).Registration()
            )
        ).Expect(201);

        await rig.Api.PatchAsync($"/devices/{client.Lfdi}", """{"name": "Roof"}""");
        await rig.RestartAsync();

        Assert.Equal("200000", (await client.EndDeviceAsync()).Text("deviceCategory"));
    }
}
