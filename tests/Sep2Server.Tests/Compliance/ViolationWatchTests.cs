using Microsoft.Extensions.DependencyInjection;
using Sep2.Fleet;
using Sep2Server.Tests.Dispatch;
using Sep2Server.Tests.Envelopes;

namespace Sep2Server.Tests.Compliance;

public sealed class ViolationWatchTests
{
    [Fact]
    public async Task A_violation_lasts_until_a_good_reading_or_the_end_of_its_order_and_through_a_restart()
    {
        await using var rig = await StartAsync("mends", "stays");
        var control = await rig.Api.ControlAsync(""" "fleet": true, "binding": true """, 3600, """ "maxLimWPct": 0""");
        Assert.False(WatchOf(rig).IsWatching);
        await Task.WhenAll(rig.MeasureAsync("mends", 9000), rig.MeasureAsync("stays", 9000));
        Assert.Empty(await ViolationsAsync(rig));

        rig.Pass(400);
        var since = rig.Clock.GetUtcNow();
        await Task.WhenAll(rig.MeasureAsync("mends", 9000), rig.MeasureAsync("stays", 9000));
        Assert.Equal(2, (await ViolationsAsync(rig)).Count);

        rig.Pass(60);
        await Task.WhenAll(rig.MeasureAsync("mends", 0), rig.MeasureAsync("stays", 8000));
        await rig.JudgeAsync();
        await rig.MeasureAsync("mends", 9000, -30);
        Violation expected = new(rig.KeyOf("stays"), Id.Parse<Control>(control), OrderKind.Binding, since, 0, 8000);
        Assert.Equal([expected], await ViolationsAsync(rig));

        await rig.RestartAsync();
        Assert.Equal([expected], await ViolationsAsync(rig));

        await rig.Api.CancelAsync(control);
        Assert.Empty(await ViolationsAsync(rig));
    }

    [Fact]
    public async Task A_violation_of_an_envelope_goes_on_through_its_intervals_and_revisions()
    {
        await using var rig = await StartAsync("site");
        await rig.PublishAsync(0, 300, """{"device": "site", "expLimW": [1000, 1100, 1200, 1300]}""");
        rig.Pass(400);
        var since = rig.Clock.GetUtcNow();
        await rig.MeasureAsync("site", 9000, point: MeasuringPoint.Site);
        await rig.JudgeAsync();

        rig.Pass(200);
        await rig.PublishAsync(0, 300, """{"device": "site", "expLimW": [2000, 9000]}""");
        await rig.MeasureAsync("site", 9000, point: MeasuringPoint.Site);
        var violation = Assert.Single(await ViolationsAsync(rig));
        Assert.Equal((OrderKind.Envelope, since, 2000), (violation.Kind, violation.Since, violation.AllowedW));

        rig.Pass(300);
        Assert.Empty(await ViolationsAsync(rig));
    }

    private static ViolationWatch WatchOf(Rig rig) => rig.Services.GetRequiredService<ViolationWatch>();

    private static async Task<IReadOnlyCollection<Violation>> ViolationsAsync(Rig rig)
    {
        await rig.JudgeAsync();
        Assert.True(WatchOf(rig).IsWatching);
        return WatchOf(rig).Violations;
    }

    private static async Task<MemoryRig> StartAsync(params string[] devices)
    {
        var rig = await ComplianceRig.StartSteppedAsync("--Devices:Profile=csip-aus-1.2");
        await rig.Api.GroupAsync("vpp", 5);
        await Task.WhenAll(devices.Select(id => rig.MemberAsync(id, 10_000)));
        return rig;
    }
}
