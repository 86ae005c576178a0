using Sep2.Fleet;
using Sep2Server.Tests.Csip;
using Sep2Server.Tests.Dispatch;
using Sep2Server.Tests.Field;

namespace Sep2Server.Tests.Precedence;

public sealed class BindingControlTests : IAsyncLifetime
{
    private const string Backstop = """ "id": "backstop", "fleet": true, "binding": true """;

    private MemoryRig _rig = null!;

    public async ValueTask InitializeAsync()
    {
        _rig = await MemoryRig.StartAsync("--Devices:Profile=csip-aus-1.2");
        await _rig.Api.GroupAsync("vpp", 5);
    }

    public ValueTask DisposeAsync() => _rig.DisposeAsync();

    [Theory]
    [InlineData("csip", "opModFixedW=0 opModMaxLimW=0")]
    [InlineData("csip-2023", "opModFixedW=0 opModMaxLimW=0")]
    [InlineData("csip-aus-1.2", "opModFixedW=0 opModMaxLimW=0")]
    [InlineData("csip-aus-1.3", "opModFixedW=0 opModMaxLimW=0")]
    [InlineData("sep-2.0.4", "opModFixedW=0 opModMaxLimW=0")]
    [InlineData("sep-2013", "opModFixedFlow=0 opModFixedW=0")]
    public async Task A_backstop_holds_over_older_and_newer_controls_in_every_edition_and_what_it_held_back_resumes(
        string profile,
        string held
    )
    {
        var client = new DroppingClient(await _rig.MemberAsync("ess", 50_000, 50_000, $""" "profile": "{profile}" """));
        await _rig.Api.ControlAsync(""" "device": "ess" """, 3600, """ "fixedWPct": 80""");
        await client.PollAsync(_rig.Now);
        _rig.Pass(10);

        await _rig.Api.ControlAsync(Backstop, 600, """ "maxLimWPct": 0""");
        await client.PollAsync(_rig.Now);
        Assert.Equal(held, string.Join(" ", client.ModesAt(_rig.Now)));
        Assert.Contains("opModFixedW=8000", client.ModesAt(_rig.Now + 600));

        _rig.Pass(10);
        await _rig.Api.ControlAsync(""" "device": "ess" """, 3600, """ "fixedWPct": 90, "maxLimWPct": 100""");
        await client.PollAsync(_rig.Now);
        Assert.Equal(held, string.Join(" ", client.ModesAt(_rig.Now)));

        _rig.Pass(10);
        await _rig.Api.CancelAsync("backstop");
        await client.PollAsync(_rig.Now);
        Assert.Contains("opModFixedW=9000", client.ModesAt(_rig.Now));
        Assert.DoesNotContain("opModMaxLimW=0", client.ModesAt(_rig.Now));
    }

    [Fact]
    public async Task A_binding_limit_never_loosens_a_tighter_default_or_control()
    {
        var client = new DroppingClient(await _rig.MemberAsync("pv", 10_000));
        await _rig.Api.PutAsync("/groups/vpp/default-control", """{"modes": {"maxLimWPct": 20}}""");
        await _rig.Api.ControlAsync($""" "group": "vpp", "start": "{_rig.In(100)}" """, 100, """ "maxLimWPct": 10""");
        await _rig.Api.ControlAsync($""" "group": "vpp", "start": "{_rig.In(200)}" """, 100, """ "maxLimWPct": 90""");

        await _rig.Api.ControlAsync(Backstop, 600, """ "maxLimWPct": 50""");
        await client.PollAsync(_rig.Now);

        Assert.Equal(
            ["opModMaxLimW=2000", "opModMaxLimW=1000", "opModMaxLimW=5000", "opModMaxLimW=2000"],
            Enumerable.Range(0, 4).Select(step => client.ModesAt(_rig.Now + (100 * step)).Single())
        );
    }

    [Fact]
    public async Task A_control_for_the_fleet_reaches_a_later_device_but_no_aggregator_and_ranks_below_every_group()
    {
        await _rig.Api.GroupAsync("last", 255);
        await _rig.RegisterAsync("aggregator", """ "role": "aggregator" """);
        await _rig.RegisterAsync("member", """ "groups": ["last"]""");
        await _rig.Api.ControlAsync(""" "group": "last" """, 600, """ "maxLimWPct": 70""");
        var fleet = await _rig.Api.ControlAsync(""" "fleet": true""", 600, """ "maxLimWPct": 40""");

        await _rig.RegisterAsync("later");

        Assert.Equal(
            (70, 40),
            (await _rig.ModeAsync("member", mode: "maxLimWPct"), await _rig.ModeAsync("later", mode: "maxLimWPct"))
        );
        Assert.Equal(
            ["later pending", "member superseded"],
            (await _rig.Api.ItemsAsync($"/controls/{fleet}/deliveries")).Select(delivery =>
                $"{delivery["device"]} {delivery["state"]}"
            )
        );
    }

    [Fact]
    public async Task The_answer_the_timeline_and_the_delivery_all_name_the_winner()
    {
        await _rig.MemberAsync("a", 10_000);
        await _rig.MemberAsync("b", 10_000);
        await _rig.Api.ControlAsync(""" "id": "hold", "device": "a", "binding": true""", 600, """ "genLimW": 3000""");

        var answer = await _rig.Api.CreateAsync(
            "/controls",
            """{"id": "run", "group": "vpp", "durationSeconds": 60, "modes": {"targetW": 8000}}"""
        );

        Assert.Equal(
            (2, 1, """[{"control":"hold","deviceCount":1,"modes":{"genLimW":3000}}]"""),
            ((int)answer["deviceCount"]!, (int)answer["overriddenCount"]!, answer["overriddenBy"]!.ToJsonString())
        );
        var now = (await _rig.Api.ItemsAsync("/devices/a/timeline"))[0];
        var lost = now["overridden"]!.AsArray().Single()!;
        Assert.Equal("""{"targetW":3000,"genLimW":3000}""", now["modes"]!.ToJsonString());
        Assert.Equal("run binding hold", $"{lost["control"]} {lost["reason"]} {lost["by"]}");
        var delivery = (await _rig.Api.ItemsAsync("/controls/run/deliveries"))[0];
        Assert.Equal("superseded hold", $"{delivery["state"]} {delivery["supersededBy"]}");
    }

    [Fact]
    public async Task Shares_keep_a_backstop_and_are_whole_again_when_its_cancellation_is_answered()
    {
        await _rig.MemberAsync("a", 10_000);
        await _rig.ScheduleAsync(""" "id": "s", "valuesW": [8000]""");

        await _rig.Api.ControlAsync(Backstop, 600, """ "connect": false""");
        Assert.Equal(0, await _rig.ModeAsync("a"));
        await _rig.ReviseAsync(5);
        Assert.Equal(8000, (int)(await _rig.Api.GetAsync("/schedules/s"))["intervals"]![0]!["shortfallW"]!);

        await _rig.Api.CancelAsync("backstop");
        Assert.Equal(8000, await _rig.ModeAsync("a"));
    }

    [Theory]
    [InlineData(""" "fleet": true, "binding": true, "modes": {"targetW": 0}""", "modes.targetW")]
    [InlineData(""" "fleet": true, "binding": true, "modes": {"maxLimWPct": 0, "connect": true}""", "modes.connect")]
    [InlineData(""" "fleet": true, "binding": true, "modes": {"voltWatt": "vw"}""", "modes.voltWatt")]
    [InlineData(""" "fleet": true, "group": "vpp", "modes": {"maxLimWPct": 0}""", "fleet")]
    [InlineData(""" "fleet": false, "modes": {"maxLimWPct": 0}""", "group")]
    public async Task A_bad_order_names_its_field_and_changes_nothing(string fields, string field)
    {
        await _rig.Api.CreateAsync(
            "/curves",
            """{"id": "vw", "mode": "voltWatt", "points": [{"x": 106, "y": 100}, {"x": 110, "y": 20}]}"""
        );

        (await _rig.Api.SendAsync("POST", "/controls", $$"""{"durationSeconds": 60, {{fields}}}""")).ExpectProblem(
            400,
            field
        );

        Assert.Empty(await _rig.Api.ItemsAsync("/controls"));
    }

    [Fact]
    public async Task A_full_list_takes_a_binding_control_and_a_range_is_cancelled_without_it()
    {
        await _rig.MemberAsync("pv", 10_000);
        string Limit(int index) =>
            $$$"""{"device": "pv", "start": "{{{_rig.In(60 * index)}}}", "durationSeconds": 60, "modes": {"expLimW": 1}}""";
        async Task<int> CancelAsync(string fields) =>
            (int)
                (await _rig.Api.SendAsync("POST", "/controls/cancel", $$"""{"device": "pv", {{fields}}}""")).Expect(
                    200
                )["cancelled"]!;
        await _rig.Api.CreateAsync(
            "/controls",
            $"[{string.Join(",", Enumerable.Range(0, ControlCommands.MaxOpen).Select(Limit))}]"
        );
        (await _rig.Api.SendAsync("POST", "/controls", Limit(0))).ExpectProblem(400, null);

        await _rig.Api.ControlAsync(""" "device": "pv", "binding": true""", 60, """ "expLimW": 0""");

        Assert.Equal(3, await CancelAsync($""" "from": "{_rig.In(0)}", "to": "{_rig.In(180)}" """));
        Assert.Equal(0, await _rig.ModeAsync("pv", mode: "expLimW"));
        await _rig.Api.CreateAsync("/controls", Limit(1));
        Assert.Equal(2, await CancelAsync($""" "to": "{_rig.In(180)}", "binding": true"""));
    }

    [Fact]
    public async Task Nothing_applies_to_a_disabled_device_but_its_past_stays()
    {
        await _rig.MemberAsync("pv", 10_000);
        await _rig.Api.ControlAsync(""" "device": "pv" """, 600, """ "targetW": 5""");
        _rig.Pass(60);

        await _rig.Api.PatchAsync("/devices/pv", """{"enabled": false}""");
        _rig.Pass(60);
        await _rig.Api.PatchAsync("/devices/pv", """{"name": "Roof"}""");

        Assert.Empty(await _rig.Api.ItemsAsync("/devices/pv/timeline"));
        Assert.Equal((5, null), (await _rig.ModeAsync("pv", -61), await _rig.ModeAsync("pv", -60)));
    }

    [Fact]
    public async Task Our_client_takes_up_a_group_limit_when_the_control_over_it_is_cancelled()
    {
        await using var site = await Site.CreateAsync(sunSpec: true);
        await site.Api.GroupAsync("demo", 100);
        await site.Api.PatchAsync("/devices/ess", """{"groups": ["demo"]}""");
        await site.Api.ControlAsync(Site.Ess, 3600, """ "targetW": 35000""");
        var own = await site.Api.ControlAsync(Site.Ess, 3600, """ "maxLimWPct": 100""");
        await site.StartAsync();
        await site.Api.ControlAsync(""" "group": "demo" """, 3600, """ "maxLimWPct": 0""");
        await site.PassAsync(12);
        Assert.Equal(35_000, site.Output.W);

        await site.Api.CancelAsync(own);
        await site.PassAsync(12);
        Assert.Equal(0, site.Output.W);

        var later = await site.Api.ControlAsync(""" "group": "demo" """, 3600, """ "maxLimWPct": 10""");
        await site.PassAsync(12);
        Assert.Equal((5000, "started"), (site.Output.W, await site.Api.DeliveryAsync(later, "ess")));
    }
}
