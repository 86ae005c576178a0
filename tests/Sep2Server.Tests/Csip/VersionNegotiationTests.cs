namespace Sep2Server.Tests.Csip;

/// <summary>The entry point and the media type of CSIP-AUS 1.3.</summary>
public sealed class VersionNegotiationTests
{
    private const string WellKnown = "/.well-known/csipaus";
    private const string Offer13 = """ "https://csipaus.org/ns/v1.3":{"dcap":["/sep2/dcap"]} """;
    private const string Offer12 = """ "https://csipaus.org/ns":{"dcap":["/sep2/dcap"]} """;

    [Theory]
    [InlineData("csip-aus-1.3", Offer13)]
    [InlineData("csip-aus-1.2", Offer12)]
    [InlineData("csip", $"{Offer13},{Offer12}")]
    [InlineData(null, $"{Offer13},{Offer12}")]
    public async Task The_well_known_file_offers_a_CSIP_AUS_device_its_own_version_and_others_both(
        string? profile,
        string offers
    )
    {
        await using var rig = await MemoryRig.StartAsync("--Devices:Profile=csip-aus-1.2");
        var client = profile is null ? rig.NewClient() : await rig.RegisterAsync("pv", $""" "profile": "{profile}" """);
        (await client.SendAsync("PUT", WellKnown, "<Time/>")).ExpectError(405, 0, "GET, HEAD");
        client.MediaType = "application/json";

        var file = (await client.SendAsync("GET", WellKnown)).Expect(200);

        Assert.Equal(JsonNode.Parse($$$"""{"supportedSchemaVersions": {{{{offers}}}}}""")!.ToJsonString(), file.Text);
    }

    [Theory]
    [InlineData("csip-aus-1.3", false, Sep2Client.CsipAus13Xml, Sep2Client.CsipAus13Xml)]
    [InlineData("csip-aus-1.3", false, "application/sep+xml;level=-S1;CSIPAUS=\"1.3\"", Sep2Client.CsipAus13Xml)]
    [InlineData("csip-aus-1.3", false, Sep2Client.Xml, Sep2Client.Xml)]
    [InlineData("csip-aus-1.3", false, "application/sep+xml; csipaus=1.3-beta_storage", Sep2Client.Xml)]
    [InlineData("csip-aus-1.3", true, Sep2Client.Xml, Sep2Client.CsipAus13Xml)]
    [InlineData("csip-aus-1.2", true, Sep2Client.CsipAus13Xml, Sep2Client.Xml)]
    public async Task Answers_refusals_and_notifications_name_the_version_where_it_is_served_and_wanted(
        string profile,
        bool strict,
        string sent,
        string answered
    )
    {
        await using var rig = await MemoryRig.StartAsync(Receiver.Allowed, $"--Devices:StrictCsipAus={strict}");
        var client = await rig.RegisterAsync("pv", $""" "profile": "{profile}" """);
        (client.MediaType, client.AnswerMediaType) = (sent, answered);
        using var receiver = new Receiver(rig) { MediaType = answered };
        (await receiver.SubscribeAsync(client, (await client.ProgramAsync("pv")).Link("DERControlList"))).Expect(201);
        await rig.RestartAsync();

        await rig.Api.ControlAsync(""" "device": "pv" """, 60, """ "expLimW": 0""");

        Assert.Equal("1", (await receiver.NextAsync()).Find("Resource")!.Attr("all"));
        Assert.Single(await client.ControlsAsync());
        Assert.Equal(
            answered,
            $"{(await client.SendAsync("GET", "/sep2/none")).Expect(404).Message.Content.Headers.ContentType}"
        );
    }

    [Fact]
    public async Task A_device_that_asks_for_the_version_as_it_registers_gets_that_profile()
    {
        await using var rig = await MemoryRig.StartAsync(
            "--Devices:Registration=in-band",
            "--Devices:Profile=csip-aus-1.2"
        );
        var client = rig.NewClient();
        client.MediaType = Sep2Client.CsipAus13Xml;
        await client.DcapAsync();

        (await client.SendAsync("POST", "/sep2/edev", Documents.EndDevice(client.Lfdi))).Expect(201);

        Assert.Equal("csip-aus-1.3", (string?)(await rig.Api.GetAsync($"/devices/{client.Lfdi}"))["profile"]);
        Assert.Equal(
            "https://csipaus.org/ns/v1.3",
            (await client.EndDeviceAsync()).Find("ConnectionPointLink")!.Name.NamespaceName
        );
    }

    [Fact]
    public async Task A_device_that_asks_for_the_version_under_another_profile_gets_a_note()
    {
        await using var rig = await MemoryRig.StartAsync();
        var client = await rig.RegisterAsync("pv", """ "profile": "csip-aus-1.2" """);
        (client.MediaType, client.AnswerMediaType) = (Sep2Client.CsipAus13Xml, Sep2Client.Xml);

        (await client.ReportAsync(Documents.Settings(rig.Now))).Expect(204);

        Assert.Contains(
            "asks for CSIP-AUS 1.3, but is served csip-aus-1.2",
            $"{(await rig.Api.GetAsync("/devices/pv"))["notes"]}",
            StringComparison.Ordinal
        );
    }
}
