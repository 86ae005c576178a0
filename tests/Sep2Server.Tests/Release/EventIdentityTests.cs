using Microsoft.Extensions.DependencyInjection;
using Sep2.Fleet;

namespace Sep2Server.Tests.Release;

public sealed class EventIdentityTests
{
    [Fact]
    public async Task A_remainder_that_also_covers_a_default_has_the_mrid_that_release_0_1_gave_it()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.Api.GroupAsync("feeder", 7);
        await rig.Api.PutAsync("/groups/feeder/default-control", """{"modes": {"fixedWPct": 5}}""");
        var device = await rig.RegisterAsync("battery", """ "groups": ["feeder"], "ratings": {"maxW": 50000}""");
        await rig.Api.ControlAsync(""" "device": "battery" """, 900, """ "targetW": 30000""");
        await rig.Api.ControlAsync(""" "device": "battery" """, 60, """ "targetW": 10000""");
        var overriding = rig.Services.GetRequiredService<ControlIndex>().After(null).Last();

        var remainder = Assert.Single(await device.ControlsAsync(), control =>
            control.Number("interval/start") == rig.Now + 60
        );

        var identity = $"{rig.Now + 60}/{rig.Now + 900}/{overriding.Created.Sequence}/targetW=30000";
        var variant = (uint)Key.DerivedFrom(System.Text.Encoding.UTF8.GetBytes(identity)).Bits | 1;
        Assert.Equal(6000, remainder.Number("DERControlBase/opModFixedW"));
        Assert.Equal($"{variant:X8}", remainder.Text("mRID")![16..24]);
    }

    [Theory]
    [InlineData(false, new long[] { 2 })]
    [InlineData(true, new long[] { })]
    public async Task A_set_point_that_loses_to_the_other_mode_is_called_off_if_release_0_1_has_served_it(
        bool isSinceFormat2,
        long[] statuses
    )
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.Api.GroupAsync("feeder", 7);
        var device = await rig.RegisterAsync("battery", """ "groups": ["feeder"], "ratings": {"maxW": 50000}""");
        await rig.Api.ControlAsync(""" "device": "battery" """, 900, """ "targetW": 30000""");
        await rig.Api.ControlAsync(""" "group": "feeder" """, 900, """ "fixedWPct": -50""");
        var loser = rig.Services.GetRequiredService<ControlIndex>().After(null).Last();
        Assert.True(loser.IsSinceFormat2);

        await rig
            .Services.GetRequiredService<FleetWriter>()
            .CommitAsync(AuditTrail.Server, change => change.Put(loser with { IsSinceFormat2 = isSinceFormat2 }));

        var ofLoser = (await device.ControlsAsync()).Where(control => control.Text("description") == $"{loser.Id}");
        Assert.Equal(statuses, ofLoser.Select(control => control.Number("EventStatus/currentStatus")));
    }
}
