using System.Buffers.Binary;
using System.Net.Sockets;
using System.Text;
using Sep2.Storage;
using Sep2Server.Commands;

namespace Sep2Server.Tests.Operating;

public sealed class OperationTests
{
    [Fact]
    public async Task The_commands_wrap_the_api_and_verify_finds_an_edited_trail()
    {
        await using var rig = await SocketRig.StartAsync();
        async Task<(int Code, string Text)> Sep2Async(string line)
        {
            using var output = new StringWriter();
            string[] words =
            [
                .. line.Split(' '),
                "--server",
                $"http://{rig.AddressOf("Admin:Listen")}",
                "--data",
                rig.Folder.Path,
            ];
            return (
                await Cli.RunAsync(
                    [DeviceCommand.Create(), GroupCommand.Create(), ControlCommand.Create(), AuditCommand.Create()],
                    words,
                    output,
                    output
                ),
                $"{output}"
            );
        }

        Assert.Equal(0, (await Sep2Async("group add feeder-7 primacy=7")).Code);
        Assert.Equal(
            0,
            (await Sep2Async($"device add ess-1 lfdi={rig.NewClient().Lfdi} groups=feeder-7 ratings.maxW=50000")).Code
        );
        Assert.Equal(
            0,
            (await Sep2Async("control send --id never --group feeder-7 --seconds 900 maxLimWPct=10 --dry-run")).Code
        );
        Assert.Equal(0, (await Sep2Async("control send --id storm --group feeder-7 --seconds 900 maxLimWPct=61")).Code);
        Assert.Equal(
            "storm",
            (string?)
                Assert.Single(JsonNode.Parse((await Sep2Async("control list --json")).Text)!["items"]!.AsArray())!["id"]
        );
        Assert.Matches(@"ess-1\s+pending", (await Sep2Async("control deliveries storm")).Text);
        Assert.Matches(
            @"verdicts\s+1 settling[\s\S]*ess-1\s+settling\s+30500",
            (await Sep2Async("control compliance storm")).Text
        );
        Assert.Matches(@"ess-1\s+settling.*storm", (await Sep2Async("group compliance feeder-7")).Text);
        Assert.Matches(
            "^1 .*maxLimWPct",
            await Sep2Async("control send --group feeder-7 --seconds 900 maxLimWPct=101") is var (code, text)
                ? $"{code} {text}"
                : ""
        );

        var head = (string)JsonNode.Parse((await Sep2Async("audit verify --json")).Text)!["head"]!;
        await rig.RestartAsync();
        Assert.Equal(0, (await Sep2Async("control cancel storm")).Code);
        Assert.Equal(0, (await Sep2Async($"audit verify --expect {head}")).Code);
        Assert.Contains(
            "not in the chain",
            (await Sep2Async("audit verify --expect 00")).Text,
            StringComparison.Ordinal
        );

        await rig.StopAsync();
        var (site, entries) = (new LiteDbSite(rig.Folder.Path), new List<StoreEntry>());
        site.Export(entry =>
            entries.Add(
                entry is StoreEntry.Archived(var json)
                    ? new StoreEntry.Archived(
                        Encoding.UTF8.GetBytes(
                            Encoding
                                .UTF8.GetString(json)
                                .Replace("maxLimWPct=61", "maxLimWPct=99", StringComparison.Ordinal)
                        )
                    )
                    : entry
            )
        );
        File.Delete(rig.Folder["fleet.db"]);
        site.Import(entries, () => { });

        await rig.LaunchAsync();
        Assert.Matches(
            "(?s)^1 .*was changed",
            await Sep2Async("audit verify") is var (status, verdict) ? $"{status} {verdict}" : ""
        );
    }

    [Fact]
    public async Task A_drifting_clock_raises_an_alarm_and_lowers_the_quality_of_time()
    {
        using var ntp = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        await using var rig = await MemoryRig.StartAsync($"--Clock:NtpServer={ntp.Client.LocalEndPoint}");
        var client = await rig.RegisterAsync("pv");
        using var events = await rig.Api.ListenAsync();
        async Task AnswerAsync(int ahead)
        {
            var (request, answer) = (await ntp.ReceiveAsync().WaitAsync(Api.Patience), new byte[48]);
            Assert.Equal((48, 0x23), (request.Buffer.Length, (int)request.Buffer[0]));
            (answer[0], answer[1]) = (0x24, 2);
            request.Buffer.AsSpan(40).CopyTo(answer.AsSpan(24));
            BinaryPrimitives.WriteUInt32BigEndian(answer.AsSpan(32), (uint)(rig.Now + 2_208_988_800 + ahead));
            answer.AsSpan(32, 8).CopyTo(answer.AsSpan(40));
            await ntp.SendAsync(answer, request.RemoteEndPoint);
        }

        await AnswerAsync(-7);
        Assert.Contains(
            "7.0 s ahead of",
            (string?)(await events.NextAsync("alarm.raised"))["detail"],
            StringComparison.Ordinal
        );
        Assert.Equal(
            ("7", "clock"),
            (
                (await client.GetAsync("/sep2/tm")).Text("quality"),
                (string?)(await rig.Api.GetAsync("/overview"))["alarms"]![0]!["name"]
            )
        );

        rig.Pass(300);
        await AnswerAsync(0);
        await events.NextAsync("alarm.cleared");
        Assert.Equal("3", (await client.GetAsync("/sep2/tm")).Text("quality"));
    }

    [Fact]
    public async Task Rsyslog_receives_the_audit_trail_over_tls()
    {
        Assert.SkipUnless(File.Exists("/usr/sbin/rsyslogd"), "rsyslog is not installed.");
        using var folder = new TempFolder();
        await OutsideTool.RunAsync(
            "openssl",
            $"req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -noenc -subj /CN=syslog -addext subjectAltName=IP:127.0.0.1 -keyout {folder["key"]} -out {folder["crt"]}".Split(
                ' '
            )
        );
        var port = FreePort();
        await File.WriteAllTextAsync(
            folder["conf"],
            $$"""
            global(processInternalMessages="on" DefaultNetstreamDriverCAFile="{{folder[
                "crt"
            ]}}" DefaultNetstreamDriverCertFile="{{folder["crt"]}}" DefaultNetstreamDriverKeyFile="{{folder["key"]}}")
            module(load="imtcp" StreamDriver.Name="gtls" StreamDriver.Mode="1" StreamDriver.AuthMode="x509/certvalid")
            input(type="imtcp" address="127.0.0.1" port="{{port}}")
            template(name="fields" type="string" string="%app-name%|%msgid%|%structured-data%|%msg%\n")
            action(type="omfile" file="/dev/stdout" template="fields")
            """
        );
        using var rsyslog = OutsideTool.Start("/usr/sbin/rsyslogd", "-n", "-f", folder["conf"], "-i", folder["pid"]);
        try
        {
            async Task<string> LineAsync(string text)
            {
                while (await rsyslog.StandardOutput.ReadLineAsync().WaitAsync(Api.Patience) is { } line)
                {
                    if (line.Contains(text, StringComparison.Ordinal))
                    {
                        return line;
                    }
                }

                throw new EndOfStreamException(await rsyslog.StandardError.ReadToEndAsync());
            }

            await LineAsync("start");
            await using var rig = await SocketRig.StartAsync(
                $"--Audit:Syslog:Address=127.0.0.1:{port}",
                $"--Audit:Syslog:Trust={folder["crt"]}",
                $"--Audit:Syslog:Certificate={folder["crt"]}",
                $"--Audit:Syslog:Key={folder["key"]}"
            );
            await rig.Api.GroupAsync("feeder-7", 7);

            var entry = Assert.Single(await rig.Api.ItemsAsync("/audit?group=feeder-7"));
            Assert.Matches(
                $"""^sep2\|group.created\|\[audit@32473 id="{entry["id"]}" actor="admin" group="feeder-7" changes=".*primacy: none -> 7.*" previous="\w*" hash="{entry["hash"]}"\]\|.?{entry["detail"]}$""",
                await LineAsync("feeder-7")
            );
        }
        finally
        {
            rsyslog.Kill();
        }
    }

    [Fact]
    public async Task The_syslog_server_may_be_given_by_its_name()
    {
        using var syslog = new TcpListener(IPAddress.Loopback, 0);
        syslog.Start();
        await using var rig = await SocketRig.StartAsync(
            $"--Audit:Syslog:Address=localhost:{((IPEndPoint)syslog.LocalEndpoint).Port}"
        );

        using var dialled = await syslog.AcceptTcpClientAsync().WaitAsync(Api.Patience);

        // A TLS handshake begins.
        Assert.Equal(0x16, dialled.GetStream().ReadByte());
    }

    [Fact]
    public async Task A_command_that_waits_for_the_server_can_be_interrupted()
    {
        using var silent = new TcpListener(IPAddress.Loopback, 0);
        using var folder = new TempFolder();
        using var interrupt = new CancellationTokenSource();
        using var error = new StringWriter();
        silent.Start();
        await File.WriteAllTextAsync(folder["admin.token"], "token");
        var running = Cli.RunAsync(
            [GroupCommand.Create()],
            ["group", "list", "--server", $"http://{silent.LocalEndpoint}", "--data", folder.Path],
            error,
            error,
            interrupt.Token
        );
        using var unanswered = await silent.AcceptSocketAsync().WaitAsync(Api.Patience);

        await interrupt.CancelAsync();

        Assert.Equal(1, await running.WaitAsync(Api.Patience));
        Assert.Contains("may have", $"{error}", StringComparison.Ordinal);
    }

    private static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }
}
