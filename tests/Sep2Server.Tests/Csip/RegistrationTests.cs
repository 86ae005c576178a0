using Sep2.Pki;

namespace Sep2Server.Tests.Csip;

public sealed class RegistrationTests
{
    [Fact]
    public async Task A_trusted_stranger_sees_the_entry_point_and_empty_lists_and_may_post_nothing()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.RegisterAsync("pv");
        var stranger = rig.NewClient();

        Assert.Empty(await stranger.ItemsAsync(await stranger.DcapAsync(), "EndDeviceList"));
        (await stranger.SendAsync("POST", "/sep2/edev", Documents.EndDevice(stranger.Lfdi))).ExpectError(
            403,
            1,
            "no registrations in band"
        );
        (await stranger.SendAsync("POST", "/sep2/mup", Documents.Mirror("01", stranger.Lfdi, ""))).ExpectError(
            403,
            1,
            "not registered"
        );
    }

    [Fact]
    public async Task A_device_is_registered_by_its_certificate()
    {
        await using var rig = await SocketRig.StartAsync();
        var credential = rig.Pki.Issue("device", "pv");

        await rig.Api.CreateAsync(
            "/devices",
            new JsonObject { ["certificate"] = credential.ChainPem(), ["pin"] = "123455" }.ToJsonString()
        );

        var device = rig.ClientWith(credential);
        Assert.Equal(123455, (await device.FollowAsync(await device.EndDeviceAsync(), "Registration")).Number("pIN"));
    }

    [Fact]
    public async Task An_SFDI_binds_once_and_a_second_certificate_that_shares_it_gets_nothing()
    {
        await using var rig = await MemoryRig.StartAsync();
        var (first, second) = (
            rig.ClientWith(Lfdi.Parse("3E4F45AB31EDFE5B67E343E5E4562E31984E23E5")),
            rig.ClientWith(Lfdi.Parse("3E4F45AB30000000000000000000000000000000"))
        );
        await rig.Api.CreateAsync("/devices", """{"id": "ess", "sfdi": 167261211391}""");

        await first.EndDeviceAsync();

        Assert.Empty(await second.ItemsAsync(await second.DcapAsync(), "EndDeviceList"));
        Assert.Contains(
            first.Lfdi.ToString(),
            (string?)Assert.Single(await rig.Api.ItemsAsync("/audit?action=device.bound"))["detail"],
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task An_SFDI_that_two_devices_wait_under_binds_neither()
    {
        await using var rig = await MemoryRig.StartAsync();
        var device = rig.NewClient();
        await rig.Api.CreateAsync("/devices", $$"""{"id": "a", "sfdi": "{{device.Lfdi.Sfdi}}"}""");
        await rig.Api.CreateAsync("/devices", $$"""{"id": "b", "sfdi": "{{device.Lfdi.Sfdi}}"}""");

        (await device.SendAsync("GET", "/sep2/edev")).ExpectError(403, 1, "ambiguous");

        Assert.All(await rig.Api.ItemsAsync("/devices"), listed => Assert.Null(listed["lfdi"]));
    }

    [Fact]
    public async Task A_device_that_registers_in_band_has_assignments_at_once()
    {
        await using var rig = await MemoryRig.StartAsync(
            "--Devices:Registration=in-band",
            "--Devices:InBandGroups:0=new"
        );
        await rig.Api.GroupAsync("new", 9);
        var device = rig.NewClient();
        var inLowerCase = Documents
            .EndDevice(device.Lfdi)
            .Replace($"{device.Lfdi}", $"{device.Lfdi}".ToLowerInvariant(), StringComparison.Ordinal);

        var created = (await device.SendAsync("POST", "/sep2/edev", inLowerCase)).Expect(201);

        Assert.Equal(device.Lfdi.ToString(), (await device.GetAsync(created.Location)).Text("lFDI"));
        Assert.Equal([0, 9], (await device.ProgramsAsync()).Select(program => program.Number("primacy")));
    }

    [Fact]
    public async Task In_band_a_wrong_check_digit_or_a_mismatched_SFDI_registers_nothing()
    {
        await using var rig = await MemoryRig.StartAsync("--Devices:Registration=in-band");
        var device = rig.NewClient();

        (
            await device.SendAsync(
                "POST",
                "/sep2/edev",
                "<EndDevice><sFDI>167261211392</sFDI><changedTime>0</changedTime></EndDevice>"
            )
        ).ExpectError(400, 1, "check digit");
        (
            await device.SendAsync(
                "POST",
                "/sep2/edev",
                "<EndDevice><sFDI>167261211391</sFDI><changedTime>0</changedTime></EndDevice>"
            )
        ).ExpectError(400, 1, "not 167261211391");

        Assert.Empty(await rig.Api.ItemsAsync("/devices"));
    }

    [Fact]
    public async Task A_disabled_device_is_told_so_and_cannot_come_back_by_itself()
    {
        await using var rig = await MemoryRig.StartAsync("--Devices:Registration=in-band");
        var device = await rig.RegisterAsync("pv");
        var before = await device.EndDeviceAsync();

        await rig.Api.PatchAsync("/devices/pv", """{"enabled": false}""");

        var after = await device.EndDeviceAsync();
        Assert.Equal(
            ("true", "false", null),
            (before.Text("enabled"), after.Text("enabled"), after.Find("FunctionSetAssignmentsListLink"))
        );
        (await device.SendAsync("GET", before.Link("FunctionSetAssignmentsList"))).Expect(403);
        (await device.SendAsync("DELETE", before.Href())).Expect(403);
        (await device.SendAsync("POST", "/sep2/edev", Documents.EndDevice(device.Lfdi))).Expect(409);
    }

    [Fact]
    public async Task A_device_behind_a_gateway_is_not_served_on_its_certificate_alone()
    {
        await using var rig = await MemoryRig.StartAsync();

        var device = await rig.RegisterAsync("pv", """ "link": {"tunnel": {"gateway": "ETST0000000001"}}""");

        Assert.Empty(await device.ItemsAsync(await device.DcapAsync(), "EndDeviceList"));
    }

    [Fact]
    public async Task A_device_is_online_until_it_has_been_quiet_for_three_periods_and_that_survives_a_restart()
    {
        await using var rig = await SocketRig.StartAsync();
        var device = await rig.RegisterAsync("pv", """ "pollRate": 60""");
        async Task<bool> OnlineAsync() => (bool)(await rig.Api.GetAsync("/devices/pv"))["online"]!;
        Assert.False(await OnlineAsync());

        await device.DcapAsync();
        var seen = rig.In(0);
        await rig.RestartAsync();
        rig.Pass(180);
        Assert.True(await OnlineAsync());

        rig.Pass(1);
        Assert.Equal(
            (false, seen),
            (await OnlineAsync(), (string?)(await rig.Api.GetAsync("/devices/pv"))["lastSeen"])
        );
    }
}
