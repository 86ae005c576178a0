using Sep2.Pki;

namespace Sep2Server.Tests.Events;

/// <summary>SelfDevice, Configuration and the additions of 2023.</summary>
public sealed class DetailTests
{
    private const string Configuration =
        "<Configuration><currentLocale>de-CH</currentLocale><TimeConfiguration><dstEndRule>A0000000</dstEndRule><dstOffset>3600</dstOffset>"
        + "<dstStartRule>30000000</dstStartRule><tzOffset>3600</tzOffset></TimeConfiguration><userDeviceName>Keller</userDeviceName></Configuration>";

    private static readonly Lfdi Rack = Lfdi.Parse("3E4F45AB31EDFE5B67E343E5E4562E31984E23E5");

    [Fact]
    public async Task Nothing_is_linked_until_the_setting_asks_for_it_and_each_edition_then_gets_what_it_has()
    {
        const string Optional =
            "SelfDevice|Configuration|Aggregat|Proxied|DERComponent|CurrentDERControls|DefaultDERControl [^>]*replyTo";
        await using var rig = await MemoryRig.StartAsync();
        var clients = new Dictionary<string, Sep2Client>();
        await rig.Api.GroupAsync("g", 7);
        await rig.Api.PutAsync("/groups/g/default-control", """{"modes": {"fixedWPct": 70}}""");
        foreach (var profile in EventRig.Profiles.Select(row => row.Data))
        {
            clients[profile] = await rig.MemberAsync(profile, profile);
            Assert.DoesNotMatch(Optional, string.Concat((await Csip.Furnished.WalkAsync(clients[profile])).Values));
        }

        rig.Arguments.Add(EventRig.OptionalResources);
        await rig.RestartAsync();

        var server = Certificate.Load(rig.Folder["pki/server.crt"])[0].Lfdi;
        foreach (var (profile, client) in clients)
        {
            var self = await client.FollowAsync(await client.DcapAsync(), "SelfDevice");
            Assert.Equal($"{server.Sfdi.Value}", self.Text("sFDI"));
            Assert.Equal("Sep2Server", (await client.FollowAsync(self, "DeviceInformation")).Text("mfModel"));
            var device = await client.EndDeviceAsync();
            (await client.SendAsync("PUT", device.Link("Configuration"), Configuration)).Expect(204);
            Assert.Equal(
                "A0000000",
                (await client.FollowAsync(device, "Configuration")).Text("TimeConfiguration/dstEndRule")
            );
            Assert.Equal(
                profile == "csip-2023" ? 200 : 404,
                (await client.SendAsync("GET", $"{device.Href()}/ad")).Status
            );
            await Csip.Furnished.WalkAsync(client);
        }
    }

    [Fact]
    public async Task What_a_device_of_2023_reports_is_given_back_and_shows_in_the_API_after_a_restart()
    {
        await using var rig = await MemoryRig.StartAsync();
        var client = await rig.MemberAsync("hybrid", "csip-2023");
        await rig.Api.PutAsync("/groups/g/default-control", """{"modes": {"maxLimWPct": 70}}""");
        Assert.Equal("{}", (await rig.Api.GetAsync("/devices/hybrid/details")).ToJsonString());

        await ReportAllAsync(rig, client);
        await rig.RestartAsync();

        var details = await rig.Api.GetAsync("/devices/hybrid/details");
        Assert.Equal(
            ("Keller", 3600),
            (
                (string?)details["configuration"]!["userDeviceName"],
                (int?)details["configuration"]!["timeZoneOffsetSeconds"]
            )
        );
        Assert.Equal(
            ("priority", $"{Rack}"),
            ((string?)details["distribution"], (string?)details["aggregationPriority"]![0])
        );
        Assert.Equal("otherStorage", (string?)details["aggregatedDevices"]![0]!["categories"]![0]);
        Assert.Equal(50_000, (int?)details["components"]![0]!["capability"]!["ratings"]!["maxW"]);
        Assert.Equal("""{"maxLimWPct":70,"targetW":-3000}""", details["currentControls"]!["modes"]!.ToJsonString());
        Assert.Equal(
            """[{"mode":"voltVar","points":[{"x":92.5,"y":44}]}]""",
            details["currentControls"]!["curves"]!.ToJsonString()
        );
        var response = details["defaultResponses"]![0]!;
        Assert.Equal(
            ("g", "started", true, """["maxLimWPct","gradWPct"]"""),
            (
                (string?)response["group"],
                (string?)response["state"],
                (bool?)response["current"],
                response["modes"]!.ToJsonString()
            )
        );
        Assert.Null((await rig.Api.GetAsync("/devices/hybrid"))["reported"]);

        var served = string.Concat((await Csip.Furnished.WalkAsync(client)).Values);
        Assert.All(
            ["<distribution>3<", "<PriorityData>", "<DERComponent ", "<rtgMaxW>", "<opModTargetW>", "Keller"],
            part => Assert.Contains(part, served, StringComparison.Ordinal)
        );

        await rig.Api.PutAsync("/groups/g/default-control", """{"modes": {"maxLimWPct": 60}}""");
        (await client.SendAsync("DELETE", (await client.EndDeviceAsync()).Link("AggregationPriority"))).Expect(204);
        details = await rig.Api.GetAsync("/devices/hybrid/details");
        Assert.Equal((false, null), ((bool?)details["defaultResponses"]![0]!["current"], details["distribution"]));
    }

    [Fact]
    public async Task A_report_whose_meaning_is_unclear_is_refused_and_another_client_reaches_none()
    {
        await using var rig = await MemoryRig.StartAsync(EventRig.OptionalResources);
        var (client, other) = (
            await rig.MemberAsync("hybrid", "csip-2023"),
            await rig.MemberAsync("other", "csip-2023")
        );
        var (device, der) = (await client.EndDeviceAsync(), await client.DerAsync());

        (
            await client.SendAsync(
                "POST",
                device.Link("AggregatedDeviceList"),
                $"<AggregatedDevice schemaVer=\"2.2\"><changedTime>0</changedTime><lFDI>{Rack}</lFDI><sFDI>19</sFDI></AggregatedDevice>"
            )
        ).ExpectError(400, 1, "sFDI");
        (await client.SendAsync("PUT", device.Link("AggregationPriority"), Priority(Rack, Rack))).ExpectError(
            400,
            1,
            "each once"
        );
        (
            await client.SendAsync(
                "PUT",
                der.Link("CurrentDERControls"),
                "<CurrentDERControls schemaVer=\"2.2\"><opModMaxLimW>20000</opModMaxLimW><updatedTime>0</updatedTime></CurrentDERControls>"
            )
        ).ExpectError(400, 1, "maxLimWPct");
        Assert.Equal("{}", (await rig.Api.GetAsync("/devices/hybrid/details")).ToJsonString());

        for (var number = 0; number <= 16; number++)
        {
            var answer = await client.SendAsync(
                "POST",
                der.Link("DERComponentList"),
                $"<DERComponent schemaVer=\"2.2\"><lFDI>{number + 1:X2}{new string('0', 38)}</lFDI></DERComponent>"
            );
            answer.Expect(number < 16 ? 201 : 400);
        }

        var component = (await client.ItemsAsync(der, "DERComponentList"))[0].Href();
        (await other.SendAsync("DELETE", component)).Expect(403);
        (await client.SendAsync("DELETE", component)).Expect(204);
        (await client.SendAsync("GET", component)).Expect(404);
    }

    [Fact]
    public async Task An_aggregator_of_2023_registers_and_lists_its_devices_as_proxied_ones()
    {
        await using var rig = await MemoryRig.StartAsync(EventRig.OptionalResources, "--Devices:Registration=in-band");
        var aggregator = await rig.RegisterAsync("agg", """ "role": "aggregator", "profile": "csip-2023" """);
        var stranger = await rig.RegisterAsync("stranger", """ "role": "aggregator", "profile": "csip-2023" """);
        var own = await aggregator.EndDeviceAsync();
        var posted =
            $"<ProxiedDevice schemaVer=\"2.2\"><deviceCategory>08</deviceCategory><distribution>2</distribution><lFDI>{Rack}</lFDI><sFDI>{Rack.Sfdi.Value}</sFDI><changedTime>0</changedTime></ProxiedDevice>";

        var place = (await aggregator.SendAsync("POST", own.Link("ProxiedDeviceList"), posted)).Expect(201).Location;

        var proxied = Assert.Single(await aggregator.ItemsAsync(own, "ProxiedDeviceList"));
        Assert.Equal((place, null), (proxied.Href(), proxied.Find("SubscriptionListLink")));
        Assert.Equal(
            (await aggregator.EndDeviceAsync(Rack)).Link("FunctionSetAssignmentsList"),
            proxied.Link("FunctionSetAssignmentsList")
        );
        Assert.Equal(
            """{"categories":["waterHeater"],"distribution":"prorate"}""",
            (await rig.Api.GetAsync($"/devices/{Rack}/details")).ToJsonString()
        );
        (
            await stranger.SendAsync(
                "GET",
                $"{(await stranger.EndDeviceAsync()).Link("ProxiedDeviceList")}/{place.Split('/')[^1]}"
            )
        ).Expect(404);
        (await aggregator.SendAsync("DELETE", place)).Expect(204);
        Assert.Empty(await aggregator.ItemsAsync(own, "ProxiedDeviceList"));
    }

    /// <summary>Has a 2023 member of the group <c>g</c>, which has a default, report all that it can. It follows no optional link.</summary>
    internal static async Task ReportAllAsync(Rig rig, Sep2Client client)
    {
        var (device, der) = ((await client.EndDeviceAsync()).Href(), (await client.DerAsync()).Href());
        (await client.SendAsync("PUT", $"{device}/cfg", Configuration)).Expect(204);
        var member =
            $"<AggregatedDevice schemaVer=\"2.2\"><changedTime>0</changedTime><deviceCategory>02000000</deviceCategory><lFDI>{Rack}</lFDI><sFDI>{Rack.Sfdi.Value}</sFDI></AggregatedDevice>";
        (await client.SendAsync("POST", $"{device}/ad", member)).Expect(201);
        (await client.SendAsync("POST", $"{device}/ad", member)).Expect(204);
        (await client.SendAsync("PUT", $"{device}/ap", Priority(Rack))).Expect(204);
        var component = (
            await client.SendAsync(
                "POST",
                $"{der}/cmp",
                $"<DERComponent schemaVer=\"2.2\"><lFDI>{Rack}</lFDI></DERComponent>"
            )
        )
            .Expect(201)
            .Location;
        (
            await client.SendAsync(
                "PUT",
                (await client.GetAsync(component)).Link("DERCapability"),
                Documents.Capability()
            )
        ).Expect(204);
        var current = $"""
            <CurrentDERControls schemaVer="2.2"><opModFixedW disabled="true">100</opModFixedW><opModMaxLimW>7000</opModMaxLimW>
              <opModTargetW><multiplier>3</multiplier><value>-3</value></opModTargetW>
              <opModVoltVar><mRID>01</mRID><creationTime>0</creationTime><CurveData><xvalue>925</xvalue><yvalue>44</yvalue></CurveData>
                <curveType>11</curveType><xMultiplier>-1</xMultiplier><yMultiplier>0</yMultiplier><yRefType>2</yRefType></opModVoltVar>
              <updatedTime>{rig.Now}</updatedTime></CurrentDERControls>
            """;
        (await client.SendAsync("PUT", $"{der}/cur", current)).Expect(204);
        var served = await client.FollowAsync(await client.ProgramAsync("g"), "DefaultDERControl");
        string Response(int status, long time) =>
            $"<DefaultDERControlResponse schemaVer=\"2.2\"><createdDateTime>{time}</createdDateTime><endDeviceLFDI>{client.Lfdi}</endDeviceLFDI><status>{status}</status>"
            + $"<subject>{served.Text("mRID")}</subject><defaultsResponded>80</defaultsResponded><modesResponded>00100000</modesResponded><modesResponded2>00</modesResponded2></DefaultDERControlResponse>";
        (await client.SendAsync("POST", "/sep2/rsps/0/rsp", Response(2, rig.Now))).Expect(201);

        // This one has been held up on its way.
        (await client.SendAsync("POST", "/sep2/rsps/0/rsp", Response(1, rig.Now - 5))).Expect(201);
    }

    private static string Priority(params Lfdi[] order) =>
        $"<AggregationPriority schemaVer=\"2.2\"><mRID>01</mRID>{string.Concat(order.Select(lfdi => $"<PriorityData><lFDI>{lfdi}</lFDI></PriorityData>"))}</AggregationPriority>";
}
