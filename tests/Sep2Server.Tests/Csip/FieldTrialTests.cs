using System.Net.Security;
using System.Net.Sockets;
using Sep2.Pki;

namespace Sep2Server.Tests.Csip;

/// <summary>The server's side of the tests in SDG&amp;E's IEEE 2030.5 field trial, over real TLS.</summary>
public sealed class FieldTrialTests
{
    // The trial's translator sent mRIDs of 31 digits.
    private const string RealPower = "055731E34571F7501D0000000009182";
    private const string ReactivePower = "055731E34571F7501A0000000009182";

    public static TheoryData<string, string> Profiles =>
        new() { { "csip", Sep2Client.Namespace2018 }, { "sep-2013", "http://zigbee.org/sep" } };

    [Theory]
    [MemberData(nameof(Profiles))]
    public async Task Test_1_a_device_registered_by_its_SFDI_finds_itself_and_its_PIN(string profile, string xmlns)
    {
        await using var rig = await SocketRig.StartAsync($"--Devices:Profile={profile}");
        var battery = rig.NewClient();
        await rig.Api.CreateAsync("/devices", $$"""{"id": "ess", "sfdi": "{{battery.Lfdi.Sfdi}}", "pin": 111115}""");

        var devices = await battery.GetAsync("/sep2/edev");

        Assert.Equal(("1", "1", xmlns), (devices.Attr("all"), devices.Attr("results"), devices.Name.NamespaceName));
        Assert.Equal(battery.Lfdi.Sfdi.Value, (ulong)devices.Number("EndDevice/sFDI"));
        Assert.Equal(111115, (await battery.FollowAsync(devices.Find("EndDevice")!, "Registration")).Number("pIN"));
        Assert.Equal(battery.Lfdi.ToString(), (string?)(await rig.Api.GetAsync("/devices/ess"))["lfdi"]);
    }

    [Theory]
    [MemberData(nameof(Profiles))]
    public async Task Test_2_real_and_reactive_power_are_read_back_and_a_disconnected_device_reads_as_bad(
        string profile,
        string xmlns
    )
    {
        await using var rig = await SocketRig.StartAsync($"--Devices:Profile={profile}");
        var battery = await rig.RegisterAsync("ess", """ "sentinel": -999""");
        battery.Namespace = xmlns;
        var mirror = await battery.MirrorAsync(
            Documents.Register(RealPower, 38, null, -1) + Documents.Register(ReactivePower, 63, null, -1)
        );

        foreach (var (w, var) in new[] { (-999, -999), (443000, 150000) })
        {
            (await battery.SendAsync("POST", mirror, Documents.Reading(RealPower, rig.Now, w))).Expect(201);
            (await battery.SendAsync("POST", mirror, Documents.Reading(ReactivePower, rig.Now, var))).Expect(201);
            rig.Pass(50);
        }

        Assert.Equal([null, 44_300], await rig.Api.ValuesAsync("ess"));
        Assert.Equal([null, 15_000], await rig.Api.ValuesAsync("ess", "quantity=var"));
        Assert.Equal(
            ["bad", "good"],
            (await rig.Api.ItemsAsync("/devices/ess/readings")).Select(reading => (string?)reading["quality"])
        );
    }

    [Theory]
    [InlineData("csip", "opModFixedVar/refType=1 opModFixedVar/value=3000 opModFixedW=9000", "opModVoltVar", 11)]
    [InlineData(
        "sep-2013",
        "opModFixedFlow=9000 opModFixedVAr/refType=1 opModFixedVAr/value=3000 opModFixedW=9000",
        "opModVoltVAr",
        0
    )]
    public async Task Test_3_set_points_and_a_volt_var_curve_reach_the_device(
        string profile,
        string setPoints,
        string voltVar,
        int curveType
    )
    {
        await using var rig = await SocketRig.StartAsync($"--Devices:Profile={profile}");
        var battery = await rig.RegisterAsync("ess", """ "ratings": {"maxW": 50000}""");
        await rig.Api.CreateAsync(
            "/curves",
            """{"id": "vv", "mode": "voltVar", "points": [{"x": 95, "y": 60}, {"x": 99.5, "y": 0}, {"x": 105, "y": -60}]}"""
        );
        await rig.Api.ControlAsync(
            $""" "device": "ess", "start": "{rig.In(9)}" """,
            90,
            """ "fixedWPct": 90, "fixedVarPct": 30"""
        );
        await rig.Api.ControlAsync($""" "device": "ess", "start": "{rig.In(120)}" """, 210, """ "voltVar": "vv" """);

        var controls = await battery.ControlsAsync();
        var curve = await battery.GetAsync(controls[1].Find($"DERControlBase/{voltVar}")!.Href());

        Assert.Equal(
            (setPoints, 0, rig.Now + 9, 90),
            (
                controls[0].Find("DERControlBase")!.Flat(),
                controls[0].Status(),
                controls[0].Number("interval/start"),
                controls[0].Number("interval/duration")
            )
        );
        Assert.Equal(
            (curveType, -1, 0),
            (curve.Number("curveType"), curve.Number("xMultiplier"), curve.Number("yMultiplier"))
        );
        Assert.Equal(
            ["xvalue=950 yvalue=60", "xvalue=995 yvalue=0", "xvalue=1050 yvalue=-60"],
            curve.Elements().Where(child => child.Name.LocalName == "CurveData").Select(Xml.Flat)
        );
    }

    [Fact]
    public async Task Test_5_a_control_activates_the_device_and_its_end_deactivates_it()
    {
        await using var rig = await SocketRig.StartAsync();
        var battery = await rig.RegisterAsync("ess");
        await rig.Api.PutAsync("/devices/ess/default-control", """{"modes": {"connect": false}}""");
        var id = await rig.Api.ControlAsync(
            $""" "device": "ess", "start": "{rig.In(10)}" """,
            120,
            """ "connect": true, "fixedWPct": 80"""
        );

        var scheduled = Assert.Single(await battery.ControlsAsync());
        rig.Pass(10);
        var active = Assert.Single(await battery.ControlsAsync());
        (await battery.RespondAsync(active, 2, rig.Now)).Expect(201);
        var running = await rig.Api.DeliveryAsync(id, "ess");
        rig.Pass(120);
        (await battery.RespondAsync(active, 3, rig.Now)).Expect(201);

        Assert.Equal(
            (0, 1, "opModConnect=true opModFixedW=8000"),
            (scheduled.Status(), active.Status(), active.Find("DERControlBase")!.Flat())
        );
        Assert.Equal(("started", "completed"), (running, await rig.Api.DeliveryAsync(id, "ess")));
        Assert.Empty(await battery.ControlsAsync());
        Assert.Equal(
            "false",
            (await battery.FollowAsync(await battery.ProgramAsync("ess"), "DefaultDERControl")).Text(
                "DERControlBase/opModConnect"
            )
        );
    }

    [Theory]
    [InlineData(TlsCipherSuite.TLS_ECDHE_ECDSA_WITH_AES_128_CCM_8)]
    [InlineData(TlsCipherSuite.TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256)]
    [InlineData(TlsCipherSuite.TLS_ECDHE_ECDSA_WITH_AES_128_CBC_SHA256)]
    public async Task Test_7_both_sides_prove_their_certificates_under_TLS_1_2(TlsCipherSuite suite)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Only there can the platform's TLS be held to one suite.");
        await using var rig = await SocketRig.StartAsync();
        using var socket = new TcpClient();
        await socket.ConnectAsync(rig.AddressOf("Devices:Listen"));
        await using var tls = new SslStream(socket.GetStream());

        await tls.AuthenticateAsClientAsync(rig.TlsOptions(rig.Pki.Issue("device", "ess"), suite));
        await tls.WriteAsync("GET /dcap HTTP/1.1\r\nHost: localhost\r\n\r\n"u8.ToArray());

        Assert.Equal(
            ("Tls12", suite, true),
            ($"{tls.SslProtocol}", tls.NegotiatedCipherSuite, tls.IsMutuallyAuthenticated)
        );
        Assert.Equal("HTTP/1.1 200 OK", await new StreamReader(tls).ReadLineAsync());
    }

    [Fact]
    public async Task Test_7_a_certificate_from_another_root_draws_an_alert_and_a_log_line()
    {
        await using var rig = await SocketRig.StartAsync();
        using var elsewhere = new TempFolder();
        var foreign = new PkiFolder(elsewhere.Path, TimeProvider.System);
        foreign.Initialize();
        var stranger = rig.ClientWith(foreign.Issue("device", "ess"));
        await rig.Api.CreateAsync("/devices", $$"""{"lfdi": "{{stranger.Lfdi}}"}""");

        var failure = await Assert.ThrowsAsync<HttpRequestException>(stranger.DcapAsync);

        Assert.Contains("alert unknown ca", failure.ToString(), StringComparison.Ordinal);
        Assert.Contains("root", await rig.Log.WaitForAsync("TLS handshake"), StringComparison.Ordinal);
    }
}
