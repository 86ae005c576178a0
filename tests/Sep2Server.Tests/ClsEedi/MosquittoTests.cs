using System.Globalization;
using System.Net;
using System.Net.Sockets;
using Sep2.Tunnel;

namespace Sep2Server.Tests.ClsEedi;

/// <summary>Mosquitto's clients play the control box, and its broker the operator's.</summary>
public sealed class MosquittoTests : ClsEediTest
{
    private const string To = "clseedi/to-localdevice/plant";
    private const string From = "clseedi/from-localdevice/plant";

    [Fact]
    public async Task Its_clients_speak_every_version_and_QoS_through_a_gateway()
    {
        await StartAsync();
        await AddAsync(Tunnelled);
        var broker = At((await ControllerAsync()).Port);
        (string Version, string Qos)[] dialects =
        [
            ("mqttv31", "1"),
            ("mqttv311", "2"),
            ("mqttv5", "1"),
            ("mqttv5", "2"),
        ];
        foreach (var (index, (version, qos)) in dialects.Index())
        {
            string[] client = [.. broker, "-V", version, "-q", qos];
            var read = await OutsideTool.RunAsync("mosquitto_sub", [.. client, "-t", To, "-C", "1", "-W", "30"]);
            Assert.Equal($"{ScriptedBox.Prefix}read", (string?)JsonNode.Parse(read)!["type"]);

            await OutsideTool.RunAsync("mosquitto_pub", [.. client, "-t", From, "-r", "-m", StateOf(1000 + index)]);
            await ReadAsync($"-{1000 + index} good");
        }

        using var stranger = OutsideTool.Start(
            "mosquitto_pub",
            [.. broker, "-V", "mqttv5", "-q", "1", "-t", $"{From}2", "-m", "x"]
        );
        Assert.Contains("Not authorized", await stranger.StandardError.ReadToEndAsync());
    }

    [Fact]
    public async Task A_limit_passes_its_broker_over_mutual_TLS_and_is_neither_retained_nor_queued()
    {
        await StartAsync();
        using var folder = new TempFolder();
        var (secure, plain) = (FreePort(), FreePort());
        var certificate = await ConfigureAsync(folder, secure, plain);

        // OpenSSL dates the certificate by the real clock, which has run on since the server's was set.
        Rig.Pass(3600);
        using var mosquitto = OutsideTool.Start(
            File.Exists("/usr/sbin/mosquitto") ? "/usr/sbin/mosquitto" : "mosquitto",
            "-c",
            folder["conf"]
        );
        try
        {
            await UntilLineAsync(mosquitto.StandardError, " running");
            string[] lasting = [.. At(plain), "-c", "-i", "box", "-q", "1", "-t", To];
            await OutsideTool.RunAsync("mosquitto_pub", [.. At(plain), "-t", From, "-r", "-m", StateOf(9999)]);
            await OutsideTool.RunAsync("mosquitto_sub", [.. lasting, "-E"]);
            await AddAsync(
                $$""" "protocol": "clseedi", "address": "{{secure}}", "tls": {"certificate": {{certificate}} }"""
            );
            await UntilLineAsync(mosquitto.StandardError, From);
            await OutsideTool.RunAsync("mosquitto_pub", [.. At(plain), "-t", From, "-m", StateOf(7000)]);
            await OnlineAsync();

            using var listener = OutsideTool.Start("mosquitto_sub", [.. At(plain), "-t", To, "-C", "1", "-W", "30"]);
            await UntilLineAsync(mosquitto.StandardError, To);
            var control = await ControlAsync(600, """ "loadLimW": 4200""");
            var limit = JsonNode.Parse(await listener.StandardOutput.ReadToEndAsync())!;
            var ack = ScriptedBox.Envelope("ack", """ "errorNumber": 0""", (string?)limit["id"]);
            await OutsideTool.RunAsync("mosquitto_pub", [.. At(plain), "-t", From, "-m", new string('x', 70_000)]);
            await OutsideTool.RunAsync("mosquitto_pub", [.. At(plain), "-t", From, "-m", ack]);

            Assert.Equal("limits {consumption:{value:4200,active:true,duration:600}}", ScriptedBox.Summary(limit));
            await DeliveredAsync(control, "started");
            Assert.Equal([-7000], await Rig.Api.ValuesAsync("plant"));

            // A box with a lasting session returns, and the first thing that it gets is what was sent after the limit.
            await OutsideTool.RunAsync("mosquitto_pub", [.. At(plain), "-q", "1", "-t", To, "-m", "later"]);
            Assert.Equal("later\n", await OutsideTool.RunAsync("mosquitto_sub", [.. lasting, "-C", "1", "-W", "30"]));
            Assert.Equal("", await OutsideTool.RunAsync("mosquitto_sub", [.. At(plain), "-t", To, "-E"]));
        }
        finally
        {
            mosquitto.Kill();
            await mosquitto.WaitForExitAsync();
        }
    }

    private static string[] At(HostPort address) =>
        ["-h", address.Host, "-p", address.Port.ToString(CultureInfo.InvariantCulture)];

    private static HostPort FreePort()
    {
        using var free = SocketListener.Bind(AnyPort, SocketType.Stream);
        return HostPort.Of((IPEndPoint)free.LocalEndPoint!);
    }

    private static async Task UntilLineAsync(StreamReader log, string part)
    {
        var seen = "";
        while (!seen.Contains(part, StringComparison.Ordinal))
        {
            seen += await log.ReadLineAsync().WaitAsync(Api.Patience) ?? throw new InvalidOperationException(seen);
            Assert.DoesNotContain("Error", seen);
        }
    }

    private string StateOf(int watts) =>
        ScriptedBox.Envelope(
            "state",
            $""" "timestamp": {Rig.Now}, "measurements": [{ScriptedBox.Power("controllable", watts)}]"""
        );

    /// <returns>The broker's certificate, as a JSON string.</returns>
    private async Task<string> ConfigureAsync(TempFolder folder, HostPort secure, HostPort plain)
    {
        const string Request =
            "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=broker -days 7300";
        await OutsideTool.RunAsync("openssl", [.. Request.Split(' '), "-keyout", folder["key"], "-out", folder["crt"]]);
        await File.WriteAllTextAsync(
            folder["conf"],
            $"""
            user {Environment.UserName}
            allow_anonymous true
            log_dest stderr
            log_type error
            log_type information
            log_type subscribe
            listener {plain.Port} 127.0.0.1
            listener {secure.Port} 127.0.0.1
            certfile {folder["crt"]}
            keyfile {folder["key"]}
            cafile {Path.Combine(Rig.Pki.Location, "serca.crt")}
            require_certificate true

            """
        );
        return JsonValue.Create(await File.ReadAllTextAsync(folder["crt"])).ToJsonString();
    }
}
