using Sep2Server.Tests.Field;

namespace Sep2Server.Tests.Precedence.Proof;

/// <summary>The shortest histories for faults that the proof has found.</summary>
public sealed class ProofFindingTests
{
    [Fact]
    public async Task A_load_limit_reaches_a_2023_client_that_lists_no_limit_on_consumption()
    {
        await using var site = await Site.CreateAsync(fields: """ "pollRate": 5, "profile": "csip-2023" """);
        await site.StartAsync();

        await site.Api.ControlAsync(Site.Ess, 60, """ "targetW": -10000, "loadLimW": 6000""");
        await site.PassAsync(10);

        Assert.Equal(-6000, site.Output.W);
    }

    [Fact]
    public async Task A_limit_beside_a_bound_set_point_is_not_served_as_a_set_point()
    {
        await using var rig = await MemoryRig.StartAsync();
        var client = await rig.RegisterAsync("pv", """ "ratings": {"maxW": 100000, "maxChargeW": 30000}""");
        await rig.Api.PutAsync("/devices/pv/default-control", """{"modes": {"fixedWPct": 20}}""");
        await rig.Api.ControlAsync(""" "device": "pv", "binding": true""", 600, """ "loadLimW": 2000""");

        await rig.Api.ControlAsync(""" "device": "pv" """, 600, """ "maxLimWPct": 100, "targetW": 0""");

        var served = await client.ControlsAsync();
        Assert.DoesNotContain("10000", served.Select(control => control.Text("DERControlBase/opModFixedW")));
    }
}
