namespace Sep2Server.Tests.Csip;

public sealed class EventTests
{
    private const string Limit = """ "maxLimWPct": 60""";

    [Fact]
    public async Task Status_follows_the_clock_and_says_when_it_changed()
    {
        await using var rig = await MemoryRig.StartAsync();
        var (device, created) = (await rig.RegisterAsync("pv"), rig.Now);
        await rig.Api.ControlAsync($""" "device": "pv", "start": "{rig.In(100)}" """, 50, Limit);
        async Task<(long, long)?> StatusAsync() =>
            await device.ControlsAsync() is [var control]
                ? (control.Status(), control.Number("EventStatus/dateTime"))
                : null;

        rig.Pass(99);
        Assert.Equal((0, created), await StatusAsync());
        rig.Pass(30);
        Assert.Equal((1, created + 100), await StatusAsync());
        Assert.Single(await device.ItemsAsync(await device.ProgramAsync("pv"), "ActiveDERControlList"));
        rig.Pass(21);
        Assert.Null(await StatusAsync());
    }

    [Theory]
    [InlineData("", 2)]
    [InlineData(""", "randomizeStartSeconds": 30""", 3)]
    public async Task A_cancelled_event_stays_listed_until_its_end(string fields, int status)
    {
        await using var rig = await MemoryRig.StartAsync();
        var device = await rig.RegisterAsync("pv");
        var id = await rig.Api.ControlAsync($""" "device": "pv"{fields}""", 600, Limit);
        rig.Pass(10);

        await rig.Api.CancelAsync(id);

        rig.Pass(589);
        var control = Assert.Single(await device.ControlsAsync());
        Assert.Equal((status, rig.Now - 589), (control.Status(), control.Number("EventStatus/dateTime")));
        Assert.Empty(await rig.Api.ItemsAsync("/devices/pv/timeline"));
    }

    [Fact]
    public async Task Back_to_back_limits_leave_no_gap_and_supersede_nothing()
    {
        await using var rig = await MemoryRig.StartAsync();
        var device = await rig.RegisterAsync("pv");
        await rig.Api.ControlAsync($""" "device": "pv", "start": "{rig.In(0)[..^1]}.9Z" """, 300, Limit);
        await rig.Api.ControlAsync(
            $""" "device": "pv", "start": "{rig.In(300)[..^1]}.9Z" """,
            300,
            """ "maxLimWPct": 40"""
        );

        var controls = await device.ControlsAsync();

        Assert.Equal(
            [(0, 300, 1), (300, 300, 0)],
            controls.Select(control =>
                (control.Number("interval/start") - rig.Now, control.Number("interval/duration"), control.Status())
            )
        );
        Assert.All(controls, control => Assert.Equal("false", control.Text("EventStatus/potentiallySuperseded")));
    }

    [Fact]
    public async Task A_short_override_supersedes_a_long_limit_at_its_start_and_the_remainder_follows_without_a_gap()
    {
        await using var rig = await MemoryRig.StartAsync();
        var (device, start) = (await rig.RegisterAsync("pv"), rig.Now);
        var id = await rig.Api.ControlAsync(""" "device": "pv" """, 3600, Limit);
        await rig.Api.ControlAsync($""" "device": "pv", "start": "{rig.In(600)}" """, 300, """ "maxLimWPct": 0""");

        var before = await device.ControlsAsync();
        rig.Pass(600);
        var during = await device.ControlsAsync();
        (await device.RespondAsync(during[0], 7, rig.Now)).Expect(201);
        var overridden = await rig.Api.DeliveryAsync(id, "pv");
        rig.Pass(300);
        (await device.RespondAsync(during[2], 2, rig.Now)).Expect(201);

        Assert.Equal(
            [(0, 3600, 6000, 1), (600, 300, 0, 0), (900, 2700, 6000, 0)],
            before.Select(control =>
                (
                    control.Number("interval/start") - start,
                    control.Number("interval/duration"),
                    control.Number("DERControlBase/opModMaxLimW"),
                    control.Status()
                )
            )
        );
        Assert.Equal([4, 1, 0], during.Select(Xml.Status));
        Assert.Equal(3, before.Select(control => control.Text("creationTime")).Distinct().Count());
        Assert.Equal(("superseded", "started"), (overridden, await rig.Api.DeliveryAsync(id, "pv")));
    }

    [Theory]
    [InlineData(""" "group": "feeder" """, Limit)]
    [InlineData(""" "device": "pv" """, """ "maxLimWPct": 60, "connect": true""")]
    public async Task Another_program_or_other_modes_only_potentially_supersede(string addressee, string modes)
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.Api.GroupAsync("feeder", 7);
        var device = await rig.RegisterAsync("pv", """ "groups": ["feeder"]""");
        await rig.Api.ControlAsync($"""{addressee}, "id": "long", "resume": false""", 3600, modes);
        rig.Pass(5);

        await rig.Api.ControlAsync(""" "device": "pv" """, 300, """ "maxLimWPct": 0""");

        var controls = await device.ControlsAsync();
        var overridden = Assert.Single(controls, control => control.Text("description") == "long");
        Assert.Equal(
            (1, "true", rig.Now),
            (
                overridden.Status(),
                overridden.Text("EventStatus/potentiallySuperseded"),
                overridden.Number("EventStatus/potentiallySupersededTime")
            )
        );
    }

    [Fact]
    public async Task A_delay_that_the_draft_cannot_hold_is_left_out_and_the_rest_of_the_default_is_served()
    {
        await using var rig = await MemoryRig.StartAsync("--Devices:Profile=sep-2.0.4");
        var device = await rig.RegisterAsync("pv");

        await rig.Api.PutAsync(
            "/devices/pv/default-control",
            """{"modes": {"esDelaySeconds": 900, "maxLimWPct": 50}}"""
        );

        var served = await device.FollowAsync(await device.ProgramAsync("pv"), "DefaultDERControl");
        Assert.Null(served.Text("setESDelay"));
        Assert.Single(served.Find("DERControlBase")!.Elements());
    }

    [Fact]
    public async Task A_2023_client_that_drops_an_overridden_event_is_served_its_remainder()
    {
        await using var rig = await MemoryRig.StartAsync("--Devices:Profile=csip-2023");
        await rig.Api.GroupAsync("feeder", 5);
        var dropping = await rig.RegisterAsync("pv", """ "groups": ["feeder"], "dropsOverriddenEvents": true""");
        var resuming = await rig.RegisterAsync("other", """ "groups": ["feeder"]""");
        var client = new DroppingClient(dropping);
        await rig.Api.ControlAsync(""" "group": "feeder" """, 3600, Limit);
        await rig.Api.ControlAsync($""" "group": "feeder", "start": "{rig.In(600)}" """, 300, """ "maxLimWPct": 0""");

        await client.PollAsync(rig.Now);
        rig.Pass(600);

        Assert.Equal(["opModMaxLimW=6000"], client.ModesAt(rig.Now + 300));
        Assert.Equal([2, 1, 0], (await dropping.ControlsAsync()).Select(Xml.Status));
        Assert.Equal([1, 1], (await resuming.ControlsAsync()).Select(Xml.Status));
    }

    [Fact]
    public async Task In_2023_an_overridden_event_stays_active_has_no_remainder_and_completes()
    {
        await using var rig = await MemoryRig.StartAsync("--Devices:Profile=csip-2023");
        var device = await rig.RegisterAsync("pv");
        await rig.Api.ControlAsync(""" "device": "pv" """, 3600, Limit);
        rig.Pass(1);
        await rig.Api.ControlAsync(""" "device": "pv" """, 300, """ "maxLimWPct": 0""");

        var during = await device.ControlsAsync();
        rig.Pass(300);

        Assert.Equal([1, 1], during.Select(Xml.Status));
        Assert.All(during, control =>
            Assert.Equal(
                ("true", null),
                (
                    control.Text("EventStatus/potentiallySuperseded"),
                    control.Text("EventStatus/potentiallySupersededTime")
                )
            )
        );
        Assert.Equal([1, 5], (await device.ControlsAsync()).Select(Xml.Status));
    }

    [Fact]
    public async Task A_narrowed_control_neither_reaches_nor_supersedes_anything_for_another_member_of_the_same_aggregator()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.Api.GroupAsync("feeder", 7);
        var aggregator = await rig.RegisterAsync("agg", """ "role": "aggregator" """);
        var (one, other) = (
            await rig.RegisterAsync("one", """ "groups": ["feeder"], "aggregator": "agg" """),
            await rig.RegisterAsync("other", """ "groups": ["feeder"], "aggregator": "agg" """)
        );
        await rig.Api.ControlAsync(""" "group": "feeder" """, 600, Limit);
        var narrowed = await rig.Api.ControlAsync(
            """ "group": "feeder", "device": "one" """,
            600,
            """ "maxLimWPct": 5"""
        );

        var ofOne = await aggregator.ControlsAsync(one.Lfdi);

        Assert.Equal([1, 4], ofOne.Select(Xml.Status));
        Assert.Equal([1], (await aggregator.ControlsAsync(other.Lfdi)).Select(Xml.Status));
        Assert.Equal(
            "one",
            (string?)Assert.Single(await rig.Api.ItemsAsync($"/controls/{narrowed}/deliveries"))["device"]
        );
        (await aggregator.RespondAsync(ofOne[0], 1, rig.Now, other.Lfdi)).ExpectError(400, 1, "subject");
    }

    [Fact]
    public async Task Devices_that_share_a_list_each_get_their_own_URIs_in_it()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.Api.GroupAsync("feeder", 7);
        await rig.Api.CreateAsync(
            "/curves",
            """{"id": "vw", "mode": "voltWatt", "points": [{"x": 106, "y": 100}, {"x": 110, "y": 20}]}"""
        );
        await rig.Api.ControlAsync(""" "group": "feeder" """, 600, """ "voltWatt": "vw" """);

        foreach (
            var device in new[]
            {
                await rig.RegisterAsync("a", """ "groups": ["feeder"]"""),
                await rig.RegisterAsync("b", """ "groups": ["feeder"]"""),
            }
        )
        {
            var (own, list) = (
                (await device.EndDeviceAsync()).Href(),
                await device.FollowAsync(await device.ProgramAsync("feeder"), "DERControlList")
            );
            Assert.Equal(
                3,
                list.DescendantsAndSelf()
                    .Attributes("href")
                    .Count(href => href.Value.StartsWith(own, StringComparison.Ordinal))
            );
        }
    }

    [Fact]
    public async Task A_device_that_leaves_its_group_sees_the_groups_control_cancelled()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.Api.GroupAsync("feeder", 7);
        await rig.Api.PutAsync("/groups/feeder/default-control", """{"modes": {"maxLimWPct": 80}}""");
        var device = await rig.RegisterAsync("pv", """ "groups": ["feeder"]""");
        await rig.Api.ControlAsync(""" "group": "feeder" """, 600, Limit);
        rig.Pass(60);

        await rig.Api.PatchAsync("/devices/pv", """{"groups": []}""");

        Assert.Equal(2, Assert.Single(await device.ControlsAsync()).Status());
        Assert.Null((await device.ProgramAsync("feeder")).Find("DefaultDERControlLink"));
        rig.Pass(540);
        Assert.Single(await device.ProgramsAsync());
    }

    [Fact]
    public async Task No_default_is_published_where_none_is_set_and_one_that_is_includes_those_below_it()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.Api.GroupAsync("substation", 8);
        await rig.Api.GroupAsync("feeder", 7, """ "parent": "substation" """);
        await rig.Api.PutAsync(
            "/groups/substation/default-control",
            """{"modes": {"maxLimWPct": 50, "connect": true}}"""
        );
        var device = await rig.RegisterAsync("pv", """ "groups": ["feeder"]""");
        Assert.Equal(
            [false, false, true],
            (await device.ProgramsAsync()).Select(program => program.Find("DefaultDERControlLink") is not null)
        );

        await rig.Api.PutAsync("/devices/pv/default-control", """{"modes": {"connect": false}}""");

        Assert.Equal(
            "opModConnect=false opModMaxLimW=5000",
            (await device.FollowAsync(await device.ProgramAsync("pv"), "DefaultDERControl"))
                .Find("DERControlBase")!
                .Flat()
        );
    }

    [Theory]
    [InlineData(new int[0], "pending")]
    [InlineData(new[] { 1 }, "delivered")]
    [InlineData(new[] { 1, 2, 1 }, "started")]
    [InlineData(new[] { 1, 2, 3 }, "completed")]
    [InlineData(new[] { 2, 6 }, "cancelled")]
    [InlineData(new[] { 14 }, "superseded")]
    [InlineData(new[] { 253 }, "rejected")]
    [InlineData(new[] { 252 }, "unsupported")]
    [InlineData(new[] { 254 }, "failed")]
    public async Task Responses_become_deliveries_in_whatever_order_they_arrive(int[] statuses, string state)
    {
        await using var rig = await MemoryRig.StartAsync();
        var device = await rig.RegisterAsync("pv");
        var id = await rig.Api.ControlAsync(""" "device": "pv" """, 600, Limit);
        var control = Assert.Single(await device.ControlsAsync());
        rig.Pass(10);

        foreach (var (second, status) in statuses.Index().Reverse())
        {
            (await device.RespondAsync(control, status, rig.Now - 10 + second)).Expect(201);
        }

        Assert.Equal(state, await rig.Api.DeliveryAsync(id, "pv"));
    }
}
