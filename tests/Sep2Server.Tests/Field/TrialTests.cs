using Sep2.Field;
using Sep2.Pki;
using Sep2.Tunnel;

namespace Sep2Server.Tests.Field;

/// <summary>The seven tests of the SDG&amp;E trial, from the API through the translator to a simulated battery and back.</summary>
public sealed class TrialTests
{
    [Fact]
    public async Task Test_1_the_client_finds_its_registration_and_stops_at_a_wrong_PIN()
    {
        await using var site = await Site.CreateAsync();
        await site.Api.ControlAsync(Site.Ess, 600, """ "fixedWPct": 90""");

        var refusal = await Assert.ThrowsAsync<ClientException>(() =>
            site.StartAsync(site.OptionsFor(site.Address) with { Pin = Pin.FromValue(123455) })
        );
        Assert.Equal((Trouble.Pin, 0), (refusal.Trouble, site.Battery.Controls.TargetW ?? 0));

        Assert.True((await site.StartAsync()).IsOnline);
        var device = await site.Api.GetAsync("/devices/ess");
        Assert.Equal(
            (true, $"{site.Credential.Certificate.Lfdi}", 50_000),
            (
                (bool)device["online"]!,
                (string?)device["lfdi"],
                (int)device["reported"]!["capability"]!["ratings"]!["maxW"]!
            )
        );
        Assert.Null(device["notes"]);
    }

    [Theory]
    [InlineData("csip", false)]
    [InlineData("csip-2023", true)]
    [InlineData("sep-2.0.4", true)]
    [InlineData("sep-2013", false)]
    public async Task Tests_2_and_3_ninety_and_thirty_percent_settle_at_45000_W_and_15000_var(
        string profile,
        bool sunSpec
    )
    {
        await using var site = await Site.CreateAsync(sunSpec, $$""" "pollRate": 5, "profile": "{{profile}}" """);
        var control = await site.Api.ControlAsync(
            $"""{Site.Ess}, "start": "{site.Rig.In(10)}" """,
            900,
            """ "fixedWPct": 90, "fixedVarPct": 30"""
        );
        await site.StartAsync();
        Assert.Equal(((0, 0), "delivered"), (await site.ReportedAsync(), await site.Api.DeliveryAsync(control, "ess")));

        // 2013 has no rates, so readings come every five minutes.
        await site.PassAsync(12);
        Assert.Equal((20_000, 15_000), site.Output);
        await site.PassAsync(300, step: 60);
        Assert.Equal(
            ((45_000, 15_000), "started"),
            (await site.ReportedAsync(), await site.Api.DeliveryAsync(control, "ess"))
        );

        await site.PassAsync(900, step: 60);
        Assert.Equal(((0, 0), "completed"), (await site.ReportedAsync(), await site.Api.DeliveryAsync(control, "ess")));
        Assert.DoesNotContain(site.Log.Lines, line => line.StartsWith("Warning", StringComparison.Ordinal));
        Assert.Contains(
            "fixedWPct",
            (await site.Api.GetAsync("/devices/ess"))["reported"]!["capability"]!["modes"]!
                .AsArray()
                .Select(mode => (string?)mode)
        );
    }

    [Theory]
    [InlineData(false, "over", 14_791)]
    [InlineData(false, "under", -14_791)]
    [InlineData(true, "under", -14_791)]
    public async Task Test_3_a_fixed_power_factor_holds_whether_or_not_the_device_has_the_mode(
        bool sunSpec,
        string excitation,
        double reactive
    )
    {
        await using var site = await Site.CreateAsync(sunSpec);
        await site.Api.ControlAsync(
            Site.Ess,
            120,
            $$""" "fixedWPct": 90, "fixedPFInjectW": {"pf": 0.95, "excitation": "{{excitation}}"}"""
        );
        await site.StartAsync();
        await site.PassAsync(10);

        var (w, var) = await site.ReportedAsync();
        Assert.Equal((45_000, sunSpec), (w, site.Battery.Controls.PowerFactor is not null));
        Assert.Equal(reactive, var!.Value, 5.0);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Test_4_volt_var_answers_a_disturbance(bool sunSpec)
    {
        await using var site = await Site.CreateAsync(sunSpec);
        await site.VoltVarCurveAsync();
        await site.Api.ControlAsync(Site.Ess, 210, """ "voltVar": "vv" """);
        site.Disturbances.Add(new(90, site.Rig.Clock.GetUtcNow().AddSeconds(6), TimeSpan.FromSeconds(10)));
        site.Disturbances.Add(new(105, site.Rig.Clock.GetUtcNow().AddSeconds(16), TimeSpan.FromSeconds(10)));
        await site.StartAsync();
        await site.PassAsync(35);

        // At 105 %, absorbing lowers the voltage to 104.8 %, where the curve asks for 20.5 % of 50 kW.
        var reactive = await site.Api.ValuesAsync("ess", "quantity=var");
        Assert.Equal((0, 22_000, 0), (reactive[1], reactive[3], reactive[7]));
        Assert.Equal(-10_250, reactive[5]!.Value, 300.0);
        Assert.Equal(sunSpec, site.Battery.Controls.VoltVar is not null);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Test_5_eighty_percent_is_40000_W_and_a_disconnected_battery_gives_none(bool sunSpec)
    {
        await using var site = await Site.CreateAsync(sunSpec);
        var control = await site.Api.ControlAsync(Site.Ess, 600, """ "fixedWPct": 80""");
        await site.Api.ControlAsync($"""{Site.Ess}, "start": "{site.Rig.In(11)}" """, 10, """ "connect": false""");
        await site.StartAsync();

        foreach (var expected in new[] { 40_000, 0, 40_000 })
        {
            await site.PassAsync(10);
            Assert.Equal((expected, 0), await site.ReportedAsync());
        }

        await site.Api.CancelAsync(control);
        await site.PassAsync(10);
        Assert.Equal(((0, 0), "cancelled"), (await site.ReportedAsync(), await site.Api.DeliveryAsync(control, "ess")));
    }

    [Fact]
    public async Task Test_6_many_batteries_follow_one_control_directly_and_through_gateways()
    {
        await using var rig = await SocketRig.StartAsync();
        await using var simulation = await Simulations.StartAsync(
            rig,
            new([new(SimulatedProtocol.Sep2, 12, BehindGateways: 2)], new(40, 0))
            {
                Kind = PlantKind.Battery,
                MaxW = 50_000,
            }
        );
        var control = await rig.Api.ControlAsync(
            """ "group": "sim" """,
            600,
            """ "fixedWPct": 90, "fixedVarPct": 30"""
        );

        for (var poll = 0; poll < 2; poll++)
        {
            rig.Pass(5);
            await simulation.StepAsync();
        }

        var summary = simulation.Summarize();
        Assert.Equal((12, 12, 540_000, 180_000), (summary.Online, summary.Controlled, summary.W, summary.Var));
        Assert.Equal(
            Enumerable.Repeat("started", 12),
            (await rig.Api.ItemsAsync($"/controls/{control}/deliveries")).Select(delivery => (string?)delivery["state"])
        );
        foreach (var device in await rig.Api.ItemsAsync("/devices"))
        {
            Assert.Equal(
                (true, 45_000),
                ((bool)device["simulated"]!, (await rig.Api.ValuesAsync((string)device["id"]!))[^1])
            );
        }

        Assert.Equal(2, (await rig.Api.ItemsAsync("/tunnels")).Count);
    }

    [Fact]
    public async Task Test_7_only_a_certificate_from_the_right_root_gets_in_and_only_the_right_server_is_obeyed()
    {
        await using var site = await Site.CreateAsync();
        using var elsewhere = new TempFolder();
        var foreign = new PkiFolder(elsewhere.Path, TimeProvider.System);
        foreign.Initialize();
        await site.Api.ControlAsync(Site.Ess, 600, """ "fixedWPct": 90""");
        var tls = site.Address.Tls!;

        foreach (
            var wrong in new[]
            {
                tls with
                {
                    Credential = foreign.Issue("device", "ess"),
                },
                tls with
                {
                    Validator = new DeviceValidator(foreign.LoadDeviceTrust(), site.Rig.Clock),
                },
            }
        )
        {
            Assert.False(
                (
                    await site.StartAsync(
                        site.OptionsFor(site.Address with { Tls = wrong }) with
                        {
                            StateFolder = null,
                        }
                    )
                ).IsOnline
            );
            using var walker = new Walker(site.Address with { Tls = wrong }, site.Rig.Clock);
            var finding = Assert.Single((await walker.WalkAsync(null, default)).Findings);
            Assert.Equal((Trouble.Tls, false), (finding.Trouble, finding.Ok));
        }

        await site.PassAsync(5, step: 5);
        Assert.Equal((0, 0), site.Output);
        await using var connection = await SocketConnection.ConnectAsync(
            HostPort.Of(site.Rig.AddressOf("Devices:Listen")),
            site.Rig.Clock
        );
        Assert.Contains(
            "AES_128_CCM_8",
            connection.Push(await Sep2.Tls.TlsConnection.ConnectAsync(connection, tls)).CipherSuite
        );
    }
}
