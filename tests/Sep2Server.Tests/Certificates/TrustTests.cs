using Sep2.Pki;
using Sep2.Tls;
using Sep2.Tunnel;
using Sep2.Tunnel.Tests;
using Sep2Server.Tests.Tunnels;

namespace Sep2Server.Tests.Certificates;

/// <summary>What a command in another process does to a running server.</summary>
public sealed class TrustTests : TunnelTest
{
    private const string Poll = "HEAD /dcap HTTP/1.1\r\nHost: a\r\n\r\n";

    private Shell Shell => new(Rig.Folder);

    [Fact]
    public async Task A_revoked_device_is_cut_off_and_listed_and_no_other_is()
    {
        await LaunchAsync();
        await Shell.RunAsync("issue device d --out ~/");
        var (revoked, other) = (await PollAsync(Load("d")), await PollAsync(Rig.Pki.Issue("device", "other")));

        Assert.Contains("'d', serial number", await ApplyAsync("revoke ~/d.crt", "pki.revoked"));

        await EndsAsync(revoked);
        Assert.Contains(
            "certificate_revoked",
            (await Assert.ThrowsAsync<TlsException>(() => PollAsync(Load("d")))).Message
        );
        await other.Send(Poll);
        await other.Expect("HTTP/1.1 ");
        Assert.Contains(await Rig.Api.ItemsAsync("/audit"), entry =>
            (string?)entry["action"] == "pki.issued" && (string?)entry["actor"] == AuditSpool.LocalUser
        );
        Assert.Contains(await Rig.Api.ItemsAsync("/pki/refusals"), refusal =>
            (string?)refusal["certificate"]!["hardwareSerialNumber"] == "d"
            && ((string)refusal["cause"]!).Contains("revoked")
        );
    }

    [Theory]
    [InlineData("revoke ~/d.crt", "pki.revoked", "revoked")]
    [InlineData("trust remove devices Test-SERCA", "pki.distrusted", "unknown ca")]
    public async Task Openssl_resumes_a_session_until_trust_is_withdrawn(string withdrawal, string action, string alert)
    {
        await LaunchAsync();
        await Shell.RunAsync("issue device d --out ~/");
        async Task<string> VisitAsync(string option)
        {
            using var client = OutsideTool.Start(
                "sh",
                "-c",
                $"""
                cd '{Rig.Folder.Path}' && printf 'HEAD /dcap HTTP/1.0\r\n\r\n' | openssl s_client -connect {Rig.AddressOf(
                    "Devices:Listen"
                )} -ign_eof -cert d.crt -key d.key {option} session 2>&1
                """
            );
            return await client.StandardOutput.ReadToEndAsync();
        }

        Assert.Matches("(?s)New, TLS.*HTTP/1.1 200", await VisitAsync("-sess_out"));
        Assert.Matches("(?s)Reused, TLS.*HTTP/1.1 200", await VisitAsync("-sess_in"));

        await ApplyAsync(withdrawal, action);

        var refused = await VisitAsync("-sess_in");
        Assert.Contains(alert, refused);
        Assert.DoesNotContain("Reused", refused);
    }

    [Fact]
    public async Task A_manufacturer_comes_and_goes_without_a_restart_and_opens_no_other_door()
    {
        await LaunchAsync();
        await Shell.RunAsync(
            "issue serca maker --out ~/",
            "issue mica line --ca ~/maker.crt --out ~/",
            "issue device d --ca ~/line.crt --out ~/"
        );
        await ApplyAsync("trust add plants ~/maker.crt", "pki.trusted");
        await Assert.ThrowsAsync<TlsException>(() => PollAsync(Load("d")));
        await Shell.RunAsync("export ~/d.crt --format der --out ~/leaf.der");
        Assert.Contains("no CA certificate", (await Shell.TryAsync("trust add devices ~/leaf.der")).Error);

        await ApplyAsync("trust add devices ~/maker.crt", "pki.trusted");
        var open = await PollAsync(Load("d"));
        await ApplyAsync("block ~/line.crt", "pki.blocked");
        await EndsAsync(open);

        await ApplyAsync("unblock ~/line.crt", "pki.unblocked");
        open = await PollAsync(Load("d"));
        await ApplyAsync("trust remove devices maker", "pki.distrusted");
        await EndsAsync(open);
        await Assert.ThrowsAsync<TlsException>(() => PollAsync(Load("d")));
    }

    [Fact]
    public async Task Own_certificates_reload_and_a_bad_file_keeps_the_old_state()
    {
        await LaunchAsync();
        await ApplyAsync("renew ~/pki/participant.crt --out ~/pki --force", "pki.issued");
        await DialAsync();
        await ApplyAsync("issue server server --host der.example.org --out ~/pki --force", "pki.issued");
        var (server, device, barred) = (
            Rig.Pki.LoadServer(),
            Rig.Pki.Issue("device", "d"),
            Rig.Pki.Issue("device", "barred")
        );
        await ApplyAsync($"block --lfdi {barred.Certificate.Lfdi}", "pki.blocked");

        Directory.CreateDirectory(Rig.Folder["pki/trust/devices"]);
        string[] files = ["pki/server.crt", "pki/trust/devices/new.crt", "pki/revoked.json"];
        Array.ForEach(files, file => File.WriteAllText(Rig.Folder[file], "-----BEGIN CERTIFICATE-----\nMII"));
        Assert.Contains("stays in force", await AuditedAsync("alarm.raised", Tick));

        Assert.Equal(3, (await Rig.Api.GetAsync("/pki"))["alarms"]!.AsArray().Count);
        await PollAsync(device, server);
        await Assert.ThrowsAsync<TlsException>(() => PollAsync(barred, server));
        await File.WriteAllTextAsync(Rig.Folder["pki/server.crt"], server.ChainPem());
        Assert.Equal("the server's certificate", await AuditedAsync("alarm.cleared", Tick));
    }

    [Fact]
    public async Task A_revoked_gateway_loses_its_tunnel()
    {
        await LaunchAsync();
        Gateway.Save(Rig.Folder.Path, "gateway");
        var tunnel = await DialAsync();

        Assert.Contains("CertificateRevoked", await ApplyAsync("revoke ~/gateway.crt", "tunnel.closed"));
        await tunnel.ExpectCut();
    }

    [Theory]
    [InlineData("plant", "true")]
    [InlineData("han", """{"certificate": PEM}""")]
    public async Task A_plant_inside_a_tunnel_is_cut_off_even_if_it_is_pinned(string profile, string tls)
    {
        await LaunchAsync();
        var (plant, (backend, accepted)) = (Rig.Pki.Issue(profile, "plant"), Backend());
        plant.Save(Rig.Folder.Path, "plant");
        await RegisterAsync(
            $""" "protocol": "forward", "backend": "{backend.Address}", "tls": {tls.Replace("PEM", Pem(plant), StringComparison.Ordinal)}, {Tunnel}""",
            $""" "certificate": {Pem(plant)},"""
        );
        var tunnel = await DialAsync();
        tunnel.Push(await TlsConnection.ConnectAsync(tunnel, Pinning(plant, Rig.Pki.LoadServer())));
        var far = await accepted.ReadAsync();

        Assert.Contains("CertificateRevoked", await ApplyAsync("revoke ~/plant.crt", "tunnel.closed"));
        await EndsAsync(far);
    }

    [Fact]
    public async Task A_station_takes_back_ends_alone_and_cuts_off_a_revoked_one()
    {
        await Shell.RunAsync("issue back-end scada --out ~/", "issue plant station --out ~/");
        await LaunchAsync(
            "--Stations:s:Protocol=iec104",
            "--Stations:s:Listen=127.0.0.1:0",
            "--Stations:s:Group=g",
            $"--Stations:s:Certificate={Rig.Folder["station.crt"]}",
            $"--Stations:s:Key={Rig.Folder["station.key"]}"
        );
        Task<SocketConnection> As(Credential own) =>
            SocketConnection.ConnectAsync(
                HostPort.Of(Rig.AddressOf("Stations:s:Listen")),
                Pinning(own, Load("station"))
            );

        await Assert.ThrowsAsync<TlsException>(() => As(Rig.Pki.Issue("device", "d")));
        await Assert.ThrowsAsync<TlsException>(() => As(Load("station")));
        await Assert.ThrowsAsync<TlsException>(() => PollAsync(Load("scada")));
        var master = Own(await As(Load("scada")));
        await master.SendHex("68 04 43 00 00 00");
        await master.ExpectHex("68 04 83 00 00 00");

        await ApplyAsync("revoke ~/scada.crt", "pki.revoked");
        await EndsAsync(master);
    }

    [Fact]
    public async Task A_connection_that_we_dialled_closes_though_nobody_reads_it()
    {
        await LaunchAsync();
        var (receiver, (listener, accepted)) = (Rig.Pki.Issue("device", "receiver"), Backend());
        using var socket = new System.Net.Sockets.TcpClient();
        await socket.ConnectAsync(listener.Address.ForListening());

        // The stream on which notifications are sent, as it lies idle in its pool.
        var settings = ((Sep2.Csip.IDeviceTls)Rig.Services.GetService(typeof(Sep2.Csip.IDeviceTls))!).Current;
        var dialling = Sep2.Csip.TlsStream.ConnectAsync(socket.GetStream(), settings, default);
        var far = await accepted.ReadAsync();
        far.Push(await TlsConnection.AcceptAsync(far, Pinning(receiver, Rig.Pki.LoadServer())));
        await using var idle = await dialling;

        await ApplyAsync($"block --lfdi {receiver.Certificate.Lfdi}", "pki.blocked");
        await EndsAsync(far);
    }

    private static async Task EndsAsync(SocketConnection connection)
    {
        var failure = await Record.ExceptionAsync(() => connection.ReceiveAll().WaitAsync(Api.Patience));
        Assert.True(failure is null or IOException, $"{failure}");
    }

    private Credential Load(string name) => Credential.Load(Rig.Folder[$"{name}.crt"], Rig.Folder[$"{name}.key"]);

    private Task Tick()
    {
        Rig.Pass(1);
        return Task.CompletedTask;
    }

    /// <summary>Runs the command, lets one second pass, and returns the audit entry that must follow.</summary>
    private Task<string> ApplyAsync(string line, string action) => AuditedAsync(action, async () =>
        {
            await Shell.RunAsync(line);
            await Tick();
        });

    private async Task<SocketConnection> PollAsync(Credential device, Credential? server = null)
    {
        var connection = Own(
            await SocketConnection.ConnectAsync(
                HostPort.Of(Rig.AddressOf("Devices:Listen")),
                Pinning(device, server ?? Rig.Pki.LoadServer())
            )
        );
        await connection.Send(Poll);
        for (var head = ""; !head.EndsWith("\r\n\r\n", StringComparison.Ordinal); )
        {
            head += (char)Assert.Single(await connection.Receive(1));
        }

        return connection;
    }
}
