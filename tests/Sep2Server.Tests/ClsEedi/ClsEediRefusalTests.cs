namespace Sep2Server.Tests.ClsEedi;

public sealed class ClsEediRefusalTests : ClsEediTest
{
    private const string OtherGateway = "ETST0000000002";

    [Fact]
    public async Task A_bad_packet_closes_its_own_tunnel_with_the_cause_and_no_other()
    {
        var neighbour = await StartWithNeighbourAsync();
        (string Hex, bool IsConnected, string Cause)[] cases =
        [
            ("30FFFFFF7F", true, "over the limit of 65536"),
            ("30FFFFFFFF01", true, "more than four bytes"),
            ("3003FFFF41", true, "is malformed"),
            ("62020000", true, "its packet identifier is 0"),
            ("C000", false, "no CONNECT"),
            ("20020000", true, "out of turn"),
            ("100C00044D515454090200000000", false, "is malformed"),
        ];
        foreach (var (hex, isConnected, cause) in cases)
        {
            var tunnel = await DialAsync();
            await (isConnected ? new ScriptedBox(tunnel).ConnectAsync() : Task.CompletedTask);
            var closed = await AuditedAsync("tunnel.closed", () =>
                tunnel.Output.WriteAsync(Convert.FromHexString(hex)).AsTask()
            );
            Assert.Contains(cause, closed);
            await ErrorAsync(cause);
        }

        await AssertDimmableAsync(neighbour);
    }

    [Fact]
    public async Task A_gateway_can_neither_hear_nor_speak_for_the_device_of_another()
    {
        var neighbour = await StartWithNeighbourAsync();
        var box = new ScriptedBox(await DialAsync());
        await box.ConnectAsync();
        var forged = ScriptedBox.Envelope(
            "state",
            $""" "timestamp": {Rig.Now}, "measurements": [{ScriptedBox.Power("controllable", 1)}]"""
        );

        Assert.Equal("80", await box.SubscribeAsync("clseedi/to-localdevice/neighbour"));
        await box.PublishAsync(forged, "clseedi/from-localdevice/neighbour");
        await box.PublishAsync(forged, "clseedi/to-localdevice/neighbour");
        Assert.Equal("01", await box.SubscribeAsync("#"));
        await box.NextAsync("read");
        await AssertDimmableAsync(neighbour);

        // The answer to a ping is the next thing that the wildcard's subscriber gets.
        await box.SendAsync(0xC0, []);
        Assert.Equal("D0 ", await box.ReadHexAsync());
        await NotedAsync("no device of this gateway receives on that topic");
        await NotedAsync("no device of this gateway sends on that topic");
        Assert.Empty(await Rig.Api.ValuesAsync("neighbour"));
        Assert.Empty(await Rig.Api.ValuesAsync("plant"));
    }

    [Fact]
    public async Task A_filter_with_both_wildcards_covers_the_level_before_its_last()
    {
        await StartWithNeighbourAsync();
        var box = new ScriptedBox(await DialAsync());
        await box.ConnectAsync();

        Assert.Equal("01", await box.SubscribeAsync("clseedi/to-localdevice/+/#"));
        await box.NextAsync("read");
    }

    [Fact]
    public async Task A_bad_message_is_refused_with_the_cause_and_the_box_stays_connected()
    {
        var box = await StartWithBoxAsync();
        var twoMeters = $"{ScriptedBox.Power("controllable", 1, "a")}, {ScriptedBox.Power("controllable", 2, "b")}";

        await box.PublishAsync("{");
        await box.PublishAsync(ScriptedBox.Envelope("state"));
        await box.ReportAsync($""" "measurements": [{twoMeters}]""", time: Rig.Now);
        await box.PublishAsync(ScriptedBox.Envelope("ack", """ "errorNumber": 0""", version: "2.0.0"));
        await box.PublishAsync(ScriptedBox.Envelope("read", version: "11.0.0"));

        var refusal = await box.NextAsync("ack");
        Assert.Equal(("box-read", 2), ((string?)refusal["relation"], (int?)refusal["data"]!["errorNumber"]));
        await NotedAsync("no valid JSON");
        await NotedAsync("data.timestamp is missing");
        await NotedAsync("several meters");
        await NotedAsync("version 11.0.0 has another major version");
        Assert.Empty(await Rig.Api.ValuesAsync("plant"));
        await AssertDimmableAsync(box, "plant");
    }

    [Fact]
    public async Task A_trace_shows_the_messages_but_no_password()
    {
        await StartAsync();
        await AddAsync(Tunnelled);
        await Rig.Api.PutAsync("/devices/plant/trace", """{"seconds": 60}""");

        await DialBoxAsync();

        var trace = (await Rig.Api.GetAsync("/devices/plant/trace")).ToJsonString();
        Assert.Matches(
            "CONNECT.*CONNACK.*SUBSCRIBE.*PUBLISH clseedi/to-localdevice/plant .QoS 0. {.*clseedi.read.*clseedi.state",
            trace
        );
        Assert.DoesNotContain("73 65 63 72 65 74", trace);
    }

    [Fact]
    public async Task Settings_that_cannot_work_are_refused_by_name()
    {
        await StartAsync();
        var withKey = JsonValue.Create($"{Gateway.Certificate.ToPem()}-----BEGIN PRIVATE KEY-----").ToJsonString();
        (string Link, string Field)[] cases =
        [
            ($"""{Tunnelled}, "toTopic": "boxes/#" """, "link.toTopic"),
            ($"""{Tunnelled}, "toTopic": "a", "fromTopic": "a" """, "link.fromTopic"),
            ($"""{Tunnelled}, "trust": ["abc"]""", "link.trust[0]"),
            ($"""{Tunnelled}, "trust": [{withKey}]""", "link.trust[0]"),
            ($"""{Tunnelled}, "failsafeConsumptionW": -1""", "link.failsafeConsumptionW"),
            (""" "protocol": "clseedi", "address": "broker.invalid:1883" """, "link.tls"),
        ];
        foreach (var (link, field) in cases)
        {
            var device = $$"""{"id": "d", "enabled": false, "link": { {{link}} } }""";
            (await Rig.Api.SendAsync("POST", "/devices", device)).ExpectProblem(400, field);
        }
    }

    [Fact]
    public async Task A_second_device_shares_the_tunnel_but_takes_no_topic_of_the_first()
    {
        await StartAsync();
        await AddAsync(Tunnelled);
        await AddAsync($"""{Tunnelled}, "fromTopic": "clseedi/from-localdevice/plant" """, "second");

        var box = await DialBoxAsync();

        await ErrorAsync("Device 'plant' already uses", "second");
        await AssertDimmableAsync(box, "plant");
    }

    private async Task<ScriptedBox> StartWithNeighbourAsync()
    {
        await StartAsync();
        await AddAsync(Tunnelled);
        await AddAsync($$""" "protocol": "clseedi", "tunnel": {"gateway": "{{OtherGateway}}"}""", "neighbour");
        var neighbour = new ScriptedBox(await DialAsync(Rig.Pki.Issue("gateway", OtherGateway)), "neighbour");
        await neighbour.StartAsync();
        return neighbour;
    }

    private async Task AssertDimmableAsync(ScriptedBox box, string device = "neighbour")
    {
        var control = await ControlAsync(600, """ "loadLimW": 4200""", device: device);
        Assert.Contains("value:4200", await box.AcknowledgeAsync());
        await DeliveredAsync(control, "started", device);
    }
}
