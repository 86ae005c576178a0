using System.Buffers;
using System.IO.Pipelines;
using System.Text;

namespace Sep2Server.Tests.ClsEedi;

/// <summary>A control box that a test plays by hand. It speaks MQTT 3.1.1 in literal bytes, and uses none of the product's code.</summary>
internal sealed class ScriptedBox(IDuplexPipe tunnel, string id = "plant")
{
    public const string Prefix = "de.keo-connectivity.clseedi.";

    public static string Envelope(string type, string data = "", string? relation = null, string version = "1.0.0")
    {
        var message = JsonNode.Parse(
            $$"""{"specversion": "1.0", "type": "{{Prefix}}{{type}}", "id": "box-{{type}}", "source": "test", "data": { {{data}} } }"""
        )!;
        message["data"]!["protocol"] = version;
        if (relation is not null)
        {
            message["relation"] = relation;
        }

        return message.ToJsonString();
    }

    public static string Power(string source, long watts, string meter = "m") =>
        $$"""{"id": "{{meter}}", "source": "{{source}}", "power": {"total": {"value": {"number": {{watts}}, "scale": 0} } } }""";

    /// <summary>What a control sets, as its path and value.</summary>
    public static string Summary(JsonNode control)
    {
        var data = control["data"]!.AsObject().Where(member => member.Key != "protocol");
        var parts = data.Select(member =>
            $"{member.Key} {(member.Key == "trust" ? member.Value : member.Value!["power"]!["active"])!.ToJsonString()}"
        );
        return string.Join("; ", parts).Replace("\"", "", StringComparison.Ordinal);
    }

    /// <summary>Connects with the password <c>secret</c>.</summary>
    public async Task ConnectAsync(byte keepAliveSeconds = 0)
    {
        await SendAsync(
            0x10,
            [.. Text("MQTT"), 4, 0xC2, 0, keepAliveSeconds, .. Text(id), .. Text("box"), .. Text("secret")]
        );
        Assert.Equal("20 0000", await ReadHexAsync());
    }

    /// <returns>The SUBACK's return code.</returns>
    public async Task<string> SubscribeAsync(string topic)
    {
        await SendAsync(0x82, [0, 7, .. Text(topic), 1]);
        var answer = await ReadHexAsync();
        Assert.StartsWith("90 0007", answer);
        return answer[^2..];
    }

    /// <summary>Connects, subscribes, and answers the server's first read.</summary>
    public async Task StartAsync(string state = "")
    {
        await ConnectAsync();
        Assert.Equal("01", await SubscribeAsync($"clseedi/to-localdevice/{id}"));
        await ReportAsync(state, await NextAsync("read"));
    }

    public Task ReportAsync(string state, JsonNode? read = null, long time = 0) =>
        PublishAsync(
            Envelope("state", $""" "timestamp": {time}{(state.Length > 0 ? "," : "")} {state}""", (string?)read?["id"])
        );

    public Task PublishAsync(string json, string? topic = null) =>
        SendAsync(0x30, [.. Text(topic ?? $"clseedi/from-localdevice/{id}"), .. Encoding.UTF8.GetBytes(json)]);

    /// <summary>The next message, which must be of the type. The server's polls are skipped unless they are asked for.</summary>
    public async Task<JsonNode> NextAsync(string type)
    {
        while (true)
        {
            // 0x30 is a PUBLISH at QoS 0 that is not retained.
            var (header, body) = await ReadAsync();
            var topic = Text($"clseedi/to-localdevice/{id}");
            Assert.Equal(0x30, header);
            Assert.Equal(topic, body[..topic.Length]);
            var message = JsonNode.Parse(body.AsSpan(topic.Length))!;
            if (type == "read" || (string?)message["type"] != $"{Prefix}read")
            {
                Assert.Equal(Prefix + type, (string?)message["type"]);
                return message;
            }
        }
    }

    /// <summary>Acknowledges the next control.</summary>
    /// <returns>Its <see cref="Summary"/>.</returns>
    public async Task<string> AcknowledgeAsync(int error = 0, string version = "1.0.0")
    {
        var control = await NextAsync("control");
        await PublishAsync(Envelope("ack", $""" "errorNumber": {error}""", (string?)control["id"], version));
        return Summary(control);
    }

    public async Task SendAsync(byte header, byte[] body)
    {
        byte[] length =
            body.Length < 128 ? [(byte)body.Length] : [(byte)(body.Length | 0x80), (byte)(body.Length >> 7)];
        await tunnel.Output.WriteAsync((byte[])[header, .. length, .. body]);
    }

    public async Task<string> ReadHexAsync()
    {
        var (header, body) = await ReadAsync();
        return $"{header:X2} {Convert.ToHexString(body)}";
    }

    private static byte[] Text(string text) => [0, (byte)text.Length, .. Encoding.ASCII.GetBytes(text)];

    private async Task<(byte Header, byte[] Body)> ReadAsync()
    {
        var start = await TakeAsync(2);
        var length = start[1] < 128 ? start[1] : (start[1] & 0x7F) + ((await TakeAsync(1))[0] << 7);
        return (start[0], length == 0 ? [] : await TakeAsync(length));
    }

    private async Task<byte[]> TakeAsync(int count)
    {
        var read = await tunnel.Input.ReadAtLeastAsync(count).AsTask().WaitAsync(Api.Patience);
        var bytes = read.Buffer.Slice(0, count).ToArray();
        tunnel.Input.AdvanceTo(read.Buffer.GetPosition(count));
        return bytes;
    }
}
