namespace Sep2Server.Tests.Dispatch;

public sealed class EvidenceTests
{
    [Fact]
    public async Task No_route_brings_a_device_under_its_lawful_minimum()
    {
        await using var rig = await MemoryRig.StartAsync();
        await Task.WhenAll(rig.Api.GroupAsync("vpp", 5), rig.Api.GroupAsync("strict", 4));
        await rig.MemberAsync("pump", 0, 10_000, """ "lawfulMinimumW": 4200""");
        await rig.Api.ControlAsync(""" "group": "strict" """, 60, """ "impLimW": 0""");
        await rig.Api.ControlAsync(""" "group": "vpp" """, 60, """ "loadLimW": 4200""");

        (string Method, string Path, string Body, string Field)[] refused =
        [
            (
                "POST",
                "/controls",
                """{"device": "pump", "durationSeconds": 60, "modes": {"loadLimW": -1}}""",
                "modes.loadLimW"
            ),
            (
                "POST",
                "/controls",
                """{"device": "pump", "durationSeconds": 60, "modes": {"impLimW": 4199}}""",
                "modes.impLimW"
            ),
            (
                "POST",
                "/controls",
                """{"group": "vpp", "durationSeconds": 60, "modes": {"maxLimPctWAbsorb": 41}}""",
                "modes.maxLimPctWAbsorb"
            ),
            ("PUT", "/groups/vpp/default-control", """{"modes": {"loadLimW": 0}}""", "modes.loadLimW"),
            ("PUT", "/devices/pump/default-control", """{"modes": {"loadLimW": 0}}""", "lawfulMinimumW"),
            ("PATCH", "/devices/pump", """{"groups": ["strict"]}""", "lawfulMinimumW"),
            ("PATCH", "/devices/pump", """{"lawfulMinimumW": 4400}""", "lawfulMinimumW"),
            ("PATCH", "/groups/vpp", """{"parent": "strict"}""", "parent"),
        ];
        foreach (var (method, path, body, field) in refused)
        {
            (await rig.Api.SendAsync(method, path, body)).ExpectProblem(400, field);
        }
    }

    [Fact]
    public async Task The_export_says_who_ordered_what_and_why_and_what_came_of_it_even_after_the_device_is_gone()
    {
        await using var rig = await MemoryRig.StartAsync("--Devices:Profile=csip-aus-1.2");
        await rig.Api.GroupAsync("vpp", 5);
        var pump = await rig.MemberAsync("pump", 0, 10_000, """ "lawfulMinimumW": 4200""");
        var meter = await rig.MeterAsync(pump, Documents.Forward);
        await rig.Api.ControlAsync(
            """ "id": "dim", "device": "pump", "description": "=feeder 7, \"hot\"" """,
            60,
            """ "loadLimW": 4200"""
        );
        var control = (await pump.ControlsAsync()).Single();
        rig.Pass(70);
        await Task.WhenAll(
            pump.RespondAsync(control, 1, rig.Now - 69),
            pump.RespondAsync(control, 2, rig.Now - 68),
            pump.RespondAsync(control, 3, rig.Now - 10)
        );
        await Task.WhenAll(meter(9000, -80), meter(4200, -60), meter(4000, -30), meter(9000, 0));

        var row = (await rig.CsvAsync("/evidence?device=pump"))[1];
        Assert.Equal(
            """"pump,,dim,,admin,"'=feeder 7, ""hot""",T00:00Z,loadLimW=4200,4200,T00:00Z,T01:00Z,,completed,T00:01Z,T00:02Z,T01:00Z,der,2,-4200,-4100,-4000,,complies,,-4200,T00:10Z,0,0,before,-9000,66.67,50"""",
            row.Replace("2030-01-15T12:", "T", StringComparison.Ordinal)
        );
        Assert.Single(await rig.CsvAsync($"/evidence?from={rig.In(0)}"));
        (await rig.Api.SendAsync("GET", "/evidence?device=pmup")).ExpectProblem(400, "device");
        (await rig.Api.SendAsync("DELETE", "/devices/pump")).Expect(204);
        Assert.Equal(row, (await rig.CsvAsync("/evidence?device=pump"))[1]);
    }
}
