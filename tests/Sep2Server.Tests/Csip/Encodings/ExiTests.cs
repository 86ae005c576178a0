using System.Text;
using Sep2.Field;
using Sep2.Schema;
using Sep2.Tunnel;
using Sep2Server.Tests.Field;
using Documents = Sep2Server.Tests.Harness.Documents;

namespace Sep2Server.Tests.Csip.Encodings;

/// <summary>EXI over HTTP. The tests of Sep2.Schema hold the streams themselves against another implementation.</summary>
public sealed class ExiTests
{
    private const string Exi = "application/sep-exi";
    private const string AcceptExi = $"Accept: {Exi}";
    private const string InExi = $"Content-Type: {Exi}";

    /// <summary>DERSettings with a setMaxW of 52.5 kW, as EXIficient wrote it.</summary>
    private static readonly byte[] Settings = Convert.FromHexString(
        "a030114cc6550042f61a405302e3092029d5c9b8e9d995b991bdc809e0051c0c646e5c611ea8833818d4c8b8d625c04c2e000198ec01402c0dd1600800cc04c4500080"
    );

    [Theory]
    [InlineData("csip", Edition.Sep2018)]
    [InlineData("csip-2023", Edition.Sep2023)]
    [InlineData("csip-aus-1.2", Edition.CsipAus12)]
    [InlineData("csip-aus-1.3", Edition.CsipAus13)]
    [InlineData("sep-2.0.4", Edition.Sep204)]
    [InlineData("sep-2013", Edition.Sep2013)]
    public async Task Each_device_is_served_in_EXI_what_it_is_served_in_XML(string profile, Edition edition)
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.Api.GroupAsync("g", 1);
        var fields = $""" "groups": ["g"], "profile": "{profile}" """;
        Sep2Client[] clients = [await rig.RegisterAsync("a", fields), await rig.RegisterAsync("b", fields)];

        // With this many events, the shared list has a device's key at every bit of a byte.
        for (var index = 1; index <= 12; index++)
        {
            var modes =
                $""" "fixedWPct": {-index}{(profile.Contains("aus", StringComparison.Ordinal) ? """, "expLimW": 1500""" : "")}""";
            await rig.Api.ControlAsync($""" "group": "g", "start": "{rig.In(index * 600)}" """, 600, modes);
        }

        foreach (var client in clients)
        {
            var controls = (await client.ProgramAsync("g")).Link("DERControlList") + "?l=99";
            Assert.Equal(12, (await client.GetAsync(controls)).Elements().Count());
            foreach (var href in (string[])["/sep2/dcap", "/sep2/edev", "/sep2/tm", controls])
            {
                var xml = (await client.SendAsync("GET", href)).Text;
                var answer = await client.SendBytesAsync("GET", href, null, AcceptExi);
                var read = SepXml.Read(
                    SepExi.ToXml(await answer.Content.ReadAsByteArrayAsync(), edition, int.MaxValue)
                );
                Assert.Equal(Exi, answer.Content.Headers.ContentType!.MediaType);
                Assert.Equal(xml, Encoding.UTF8.GetString(SepXml.ToBytes(read.Value, edition)));
            }
        }
    }

    [Theory]
    [InlineData($"{Exi}; level=-S1, {Sep2Client.Xml}; level=-S1", Sep2Client.Xml)]
    [InlineData($"{Exi}, {Sep2Client.Xml}; q=0.5", Exi)]
    [InlineData($"{Exi}; level=+S1", Exi)]
    [InlineData("*/*", Sep2Client.Xml)]
    public async Task Only_a_client_that_prefers_EXI_is_served_it(string accept, string served)
    {
        await using var rig = await MemoryRig.StartAsync();

        var answer = await rig.NewClient().SendBytesAsync("GET", "/dcap", null, $"Accept: {accept}");

        Assert.Equal(served, answer.Content.Headers.ContentType!.MediaType);
    }

    [Fact]
    public async Task A_report_in_EXI_is_traced_as_XML_and_outlasts_a_restart()
    {
        await using var rig = await MemoryRig.StartAsync();
        var client = await rig.RegisterAsync("pv");
        var href = (await client.DerAsync()).Link("DERSettings");
        await rig.Api.PutAsync("/devices/pv/trace", """{"seconds": 60}""");

        (await client.SendBytesAsync("PUT", href, Settings, InExi)).EnsureSuccessStatusCode();
        await client.SendBytesAsync("PUT", href, Settings[..7], InExi);
        var lines = (await rig.Api.GetAsync("/devices/pv/trace"))["lines"]!.AsArray();
        await rig.RestartAsync();

        Assert.Contains("<value>52.5</value>", (string?)lines[0]!["content"], StringComparison.Ordinal);
        Assert.Equal("A030114CC65500", (string?)lines[2]!["content"]);
        var served = await client.GetAsync(href);
        Assert.Equal((525, 2), (served.Number("setMaxW/value"), served.Number("setMaxW/multiplier")));
    }

    [Fact]
    public async Task A_cut_deep_or_swelling_stream_gets_its_cause_and_changes_nothing()
    {
        await using var rig = await MemoryRig.StartAsync();
        var client = await rig.RegisterAsync("pv");
        var href = (await client.DerAsync()).Link("DERSettings");
        var deep = Convert.FromHexString("a030114cc72ee80a75726e3a76656e646f720261b00000000000100000000004");
        var swelling = new DERList();
        swelling.DER.AddRange(Enumerable.Repeat(new DER { Href = new('a', 1000) }, 100));

        var cut = await client.SendBytesAsync("PUT", href, Settings[..^1], InExi, AcceptExi);

        cut.ExpectRefusal(400, "it is cut short");
        Assert.IsType<Error>(
            SepXml.Read(SepExi.ToXml(await cut.Content.ReadAsByteArrayAsync(), Edition.Sep2018, 1000)).Value
        );
        (await client.SendBytesAsync("PUT", href, deep, InExi)).ExpectRefusal(400, "nested more than 32 deep");
        (await client.SendBytesAsync("PUT", href, SepExi.ToBytes(swelling, Edition.Sep2018), InExi)).ExpectRefusal(
            413,
            "more XML than the limit of 65536 bytes"
        );
        (await client.SendAsync("GET", href)).Expect(404);
    }

    [Fact]
    public async Task A_subscription_with_encoding_1_is_notified_in_EXI()
    {
        await using var rig = await MemoryRig.StartAsync(Receiver.Allowed);
        using var receiver = new Receiver(rig) { MediaType = Exi };
        var client = await rig.RegisterAsync("pv");
        var controls = (await client.ProgramAsync("pv")).Link("DERControlList");
        var subscription = Documents
            .Subscription(controls, receiver.Uri)
            .Replace("<encoding>0<", "<encoding>1<", StringComparison.Ordinal);
        (await client.SendAsync("POST", (await client.EndDeviceAsync()).Link("SubscriptionList"), subscription)).Expect(
            201
        );

        await rig.Api.ControlAsync(""" "device": "pv" """, 600, """ "maxLimWPct": 50""");

        Assert.Equal(5000, (await receiver.NextAsync()).Number("Resource/DERControl/DERControlBase/opModMaxLimW"));
    }

    [Theory]
    [InlineData("csip")]
    [InlineData("csip-aus-1.3")]
    [InlineData("sep-2.0.4")]
    public async Task Our_client_subscribes_follows_a_control_and_responds_in_EXI(string profile)
    {
        await using var site = await Site.CreateAsync(
            false,
            $""" "pollRate": 900, "profile": "{profile}" """,
            Receiver.Allowed
        );
        var options = site.OptionsFor(site.Address with { UsesExi = true }) with
        {
            Notifications = new(HostPort.Parse("127.0.0.1:0")),
        };
        await using var translator = new Translator(options, site.Rig.Clock, site.Log);
        var notified = await translator.ListenAsync();
        await translator.StepAsync();

        var control = await site.Api.ControlAsync(Site.Ess, 60, """ "targetW": -5000""");
        await notified.WaitAsync(Api.Patience);
        await translator.StepAsync();
        await translator.StepAsync();

        Assert.Equal(-5000, site.Battery.Controls.TargetW);
        var subscriptions = site.Rig.ClientWith(site.Credential);
        subscriptions.AnswerMediaType = Sep2Client.Xml;
        var listed = await subscriptions.ItemsAsync(await subscriptions.EndDeviceAsync(), "SubscriptionList");
        Assert.Equal(["1"], listed.Select(subscription => subscription.Text("encoding")).Distinct());
        Assert.Contains(
            "started",
            $"{await site.Api.GetAsync($"/controls/{control}/deliveries")}",
            StringComparison.Ordinal
        );
    }
}
