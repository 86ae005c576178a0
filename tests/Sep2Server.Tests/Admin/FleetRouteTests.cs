namespace Sep2Server.Tests.Admin;

public sealed class FleetRouteTests
{
    [Fact]
    public async Task A_patch_changes_what_it_names_and_null_removes()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.Api.GroupAsync("g", 1);
        var device = await rig.RegisterAsync(
            "pv",
            """ "name": "Roof", "pin": 111115, "groups": ["g"], "ratings": {"maxW": 5000, "maxVar": 2000}, "pollRates": {"time": 60}"""
        );

        var patched = await rig.Api.PatchAsync(
            "/devices/pv",
            """{"name": null, "ratings": {"maxVar": null, "maxVA": 5500}, "pollRates": {"time": null}}"""
        );

        var expected = $$"""
            {"id": "pv", "role": "device", "enabled": true, "lfdi": "{{device.Lfdi}}", "sfdi": "{{device.Lfdi.Sfdi}}", "pin": 111115, "groups": ["g"], "ratings": {"maxW": 5000, "maxVA": 5500}, "online": false}
            """;
        Assert.True(JsonNode.DeepEquals(JsonNode.Parse(expected), patched), $"{patched}");
        (await rig.Api.SendAsync("PATCH", "/devices/pv", """{"nmae": null}""")).ExpectProblem(400, "nmae");
        (await rig.Api.SendAsync("PATCH", "/devices/pv", """{"id": "other"}""")).ExpectProblem(400, "id");
    }

    [Fact]
    public async Task A_device_that_is_deleted_and_registered_again_inherits_nothing()
    {
        await using var rig = await MemoryRig.StartAsync();
        var device = await rig.RegisterAsync("pv");
        var (href, _) = (
            (await device.EndDeviceAsync()).Href(),
            await device.MirrorAsync(Documents.Reading("01", rig.Now, 1, Documents.Type()), mrid: "AA")
        );
        await rig.Api.ControlAsync(""" "device": "pv" """, 600, """ "connect": false""");

        (await rig.Api.SendAsync("DELETE", "/devices/pv")).Expect(204);
        await rig.Api.CreateAsync("/devices", $$"""{"id": "pv", "lfdi": "{{device.Lfdi}}"}""");

        (await device.SendAsync("GET", href)).Expect(404);
        Assert.Empty(await device.ControlsAsync());
        Assert.Empty(await rig.Api.ValuesAsync("pv"));
        Assert.NotEmpty(await device.MirrorAsync("", mrid: "AA"));
    }

    [Fact]
    public async Task A_group_cannot_become_its_own_ancestor_or_go_while_it_is_in_use()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.Api.GroupAsync("top", 9);
        await rig.Api.GroupAsync("low", 7, """ "parent": "top" """);

        (await rig.Api.SendAsync("PATCH", "/groups/top", """{"parent": "low"}""")).ExpectProblem(400, "parent");
        (await rig.Api.SendAsync("DELETE", "/groups/top")).ExpectProblem(409, null);
        (await rig.Api.SendAsync("DELETE", "/groups/low")).Expect(204);
        (await rig.Api.SendAsync("DELETE", "/groups/top")).Expect(204);
    }

    [Fact]
    public async Task The_timeline_resolves_mode_by_mode_and_says_why()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.Api.GroupAsync("substation", 8);
        await rig.Api.GroupAsync("feeder", 7, """ "parent": "substation" """);
        await rig.Api.PutAsync("/groups/substation/default-control", """{"modes": {"maxLimWPct": 100}}""");
        await rig.RegisterAsync("pv", """ "groups": ["feeder"]""");
        await rig.Api.ControlAsync(
            $""" "id": "short", "group": "feeder", "start": "{rig.In(100)}" """,
            100,
            """ "maxLimWPct": 0"""
        );
        await rig.Api.ControlAsync(
            """ "id": "long", "group": "substation" """,
            300,
            """ "maxLimWPct": 60, "connect": true"""
        );

        var timeline = await rig.Api.ItemsAsync($"/devices/pv/timeline?to={rig.In(400)}");

        Assert.Equal(
            [
                $$"""{{rig.In(0)}} {"connect":true,"maxLimWPct":60} {"kind":"control","control":"long","group":"substation","primacy":8}""",
                $$"""{{rig.In(100)}} {"connect":true,"maxLimWPct":0} {"kind":"control","control":"short","group":"feeder","primacy":7}""",
                $$"""{{rig.In(200)}} {"connect":true,"maxLimWPct":60} {"kind":"control","control":"long","group":"substation","primacy":8}""",
                $$"""{{rig.In(300)}} {"maxLimWPct":100} {"kind":"default","group":"substation","primacy":8}""",
            ],
            timeline.Select(entry =>
                $"{entry["start"]} {entry["modes"]!.ToJsonString()} {entry["sources"]!["maxLimWPct"]!.ToJsonString()}"
            )
        );
    }

    [Fact]
    public async Task A_control_that_does_not_resume_ends_at_its_override()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.RegisterAsync("pv");
        await rig.Api.ControlAsync(""" "device": "pv", "resume": false""", 300, """ "targetW": 1""");
        await rig.Api.ControlAsync($""" "device": "pv", "start": "{rig.In(100)}" """, 100, """ "targetW": 2""");

        Assert.Equal(
            [rig.In(100), rig.In(200)],
            (await rig.Api.ItemsAsync("/devices/pv/timeline")).Select(entry => $"{entry["end"]}")
        );
        rig.Pass(250);
        Assert.Empty(await rig.Api.ItemsAsync("/devices/pv/timeline"));
    }

    [Fact]
    public async Task A_dry_run_shows_reach_overrides_and_who_cannot_and_stores_nothing()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.Api.GroupAsync("g", 5);
        await rig.RegisterAsync("aus", """ "groups": ["g"], "profile": "csip-aus-1.2" """);
        await rig.RegisterAsync("plain", """ "groups": ["g"]""");
        await rig.Api.ControlAsync(""" "id": "old", "group": "g" """, 600, """ "expLimW": 5000""");
        await rig.Api.ControlAsync(""" "id": "own", "device": "aus" """, 60, """ "expLimW": 0""");

        var preview = (
            await rig.Api.SendAsync(
                "POST",
                "/controls?dryRun=true",
                """{"group": "g", "durationSeconds": 300, "modes": {"expLimW": 1500}}"""
            )
        ).Expect(200);

        Assert.Equal("""["aus","plain"]""", preview["devices"]!.ToJsonString());

        // The device that cannot carry an export limit has none to override.
        Assert.Equal(
            """[{"control":"old","deviceCount":1,"modes":{"expLimW":5000}}]""",
            preview["overrides"]!.ToJsonString()
        );
        Assert.Equal(
            """[{"control":"own","deviceCount":1,"modes":{"expLimW":0}}]""",
            preview["overriddenBy"]!.ToJsonString()
        );
        Assert.Equal("plain", $"{Assert.Single(preview["unsupported"]!.AsArray())!["device"]}");
        Assert.Equal(2, (await rig.Api.ItemsAsync("/controls")).Count);
    }

    [Fact]
    public async Task Starts_and_ends_reach_the_audit_trail_once_even_when_the_server_was_down()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.RegisterAsync("pv");
        using (var events = await rig.Api.ListenAsync())
        {
            await rig.Api.ControlAsync(""" "id": "c", "device": "pv" """, 60, """ "connect": true""");
            rig.Pass(1);
            await events.NextAsync("control.started");
        }

        await rig.StopAsync();
        rig.Pass(600);
        await rig.LaunchAsync();
        using var replayed = await rig.Api.ListenAsync(lastEventId: "0");
        await replayed.NextAsync("control.ended");

        Assert.Equal(
            ["admin control.created", "server control.started", "server control.ended"],
            (await rig.Api.ItemsAsync("/audit?control=c")).Select(entry => $"{entry["actor"]} {entry["action"]}")
        );
    }

    [Fact]
    public async Task The_event_stream_carries_deliveries_and_readings()
    {
        await using var rig = await MemoryRig.StartAsync();
        var device = await rig.RegisterAsync("pv");
        using var events = await rig.Api.ListenAsync("?device=pv");
        await rig.Api.ControlAsync(""" "id": "c", "device": "pv" """, 60, """ "connect": true""");

        await device.RespondAsync((await device.ControlsAsync())[0], 2, rig.Now);
        await device.MirrorAsync(Documents.Reading("01", rig.Now, 42, Documents.Type()));

        Assert.Equal("c", $"{(await events.NextAsync("control.created"))["control"]}");
        Assert.Equal("started", $"{(await events.NextAsync("delivery"))["state"]}");
        Assert.Equal(42, (int)(await events.NextAsync("reading"))["reading"]!["value"]!);
    }
}
