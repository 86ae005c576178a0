using Microsoft.Extensions.DependencyInjection;
using Sep2.Csip;
using Sep2.Schema;

namespace Sep2Server.Tests.Csip;

/// <summary>One line adds an encoding, which then serves requests, answers, errors and notifications.</summary>
public sealed class CodecSeamTests
{
    private const string Marked = "application/sep-marked";
    private const string Mark = "<!--marked-->";

    [Theory]
    [InlineData(Marked, Marked)]
    [InlineData("*/*", Sep2Client.Xml)]
    [InlineData($"*/*, {Marked}", Marked)]
    [InlineData($"{Sep2Client.Xml}, {Marked}", Sep2Client.Xml)]
    [InlineData($"{Sep2Client.Xml}; q=0.5, {Marked}; level=-S1", Marked)]
    [InlineData($"{Marked}; q=0, */*; q=0.1", Sep2Client.Xml)]
    public async Task Resources_shared_lists_and_errors_come_in_the_encoding_that_the_client_prefers(
        string accept,
        string expected
    )
    {
        await using var rig = await StartAsync();
        var client = await rig.RegisterAsync("pv");
        await rig.Api.ControlAsync(""" "device": "pv" """, 600, """ "maxLimWPct": 50""");
        var controls = (await client.ProgramAsync("pv")).Link("DERControlList");
        var inXml = await client.GetAsync(controls);

        client.MediaType = accept;
        client.AnswerMediaType = expected;
        XmlAnswer[] answers =
        [
            (await client.SendAsync("GET", controls)).Expect(200),
            (await client.SendAsync("GET", "/sep2/tm")).Expect(200),
            (await client.SendAsync("GET", "/sep2/nothing")).Expect(404),
        ];

        Assert.All(answers, answer =>
            Assert.Equal(expected == Marked, answer.Text.EndsWith(Mark, StringComparison.Ordinal))
        );
        Assert.Equal(inXml.Flat(), answers[0].Xml.Flat());
    }

    [Fact]
    public async Task A_subscription_is_read_by_its_Content_Type_and_keeps_its_encoding_through_a_restart()
    {
        await using var rig = await StartAsync();
        using var receiver = new Receiver(rig) { MediaType = Marked };
        var client = await rig.RegisterAsync("pv");
        client.MediaType = Marked;
        var controls = (await client.ProgramAsync("pv")).Link("DERControlList");
        var list = (await client.EndDeviceAsync()).Link("SubscriptionList");
        var subscription = Harness
            .Documents.Subscription(controls, receiver.Uri)
            .Replace("<encoding>0<", "<encoding>9<", StringComparison.Ordinal);

        var location = (await client.SendAsync("POST", list, $"!{subscription}")).Expect(201).Location;
        await rig.RestartAsync();
        await rig.Api.ControlAsync(""" "device": "pv" """, 600, """ "maxLimWPct": 50""");

        Assert.Equal("9", (await client.GetAsync(location)).Text("encoding"));
        Assert.Equal("1", (await receiver.NextAsync()).Find("Resource")!.Attr("all"));
    }

    private static async Task<MemoryRig> StartAsync()
    {
        var rig = MemoryRig.Create(Receiver.Allowed);
        rig.Adjust = services => services.AddSingleton<IMessageCodec, MarkedCodec>();
        await rig.LaunchAsync();
        return rig;
    }

    /// <summary>It reads XML behind an exclamation mark, and writes XML with a comment at its end.</summary>
    private sealed class MarkedCodec : IMessageCodec
    {
        public string Name => "marked XML";

        public SepMediaType MediaType { get; } = new(Marked);

        public byte SubscriptionEncoding => 9;

        public bool Handles(ReadOnlySpan<char> mediaType) => mediaType is Marked;

        public byte[] ToXml(byte[] message, Edition edition, int maxBytes) => message[1..];

        public byte[] Write(object resource, Edition edition) =>
            [.. SepXml.ToBytes(resource, edition), .. System.Text.Encoding.ASCII.GetBytes(Mark)];

        public byte[] WriteError(Error error, string cause, Edition edition) => Write(error, edition);

        public IListTemplate WriteTemplate(object list, Edition edition) => new XmlListTemplate(Write(list, edition));
    }
}
