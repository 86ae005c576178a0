using Sep2Server.Tests.Dispatch;

namespace Sep2Server.Tests.ClsEedi;

public sealed class ClsEediShareTests : ClsEediTest
{
    [Fact]
    public async Task The_share_of_a_box_that_is_cut_off_goes_to_nobody_else_while_the_box_holds_its_limit()
    {
        await StartAsync();
        await AddAsync(Tunnelled);
        var tunnel = await DialAsync();
        var box = new ScriptedBox(tunnel);
        await box.StartAsync();
        await OnlineAsync();
        var steady = await Rig.MemberAsync("steady", 200_000);
        await steady.DcapAsync();
        await Rig.ScheduleAsync(""" "intervalSeconds": 600, "valuesW": [100000]""");
        Assert.Equal("limits {production:{value:50000,active:true,duration:600}}", await box.AcknowledgeAsync());
        await Rig.ReviseAsync(1);

        await tunnel.DisposeAsync();
        await OnlineAsync(false);
        await Rig.ReviseAsync();
        await Rig.ReviseAsync(500);

        Assert.Equal(50_000, await Rig.ModeAsync("steady"));
    }
}
