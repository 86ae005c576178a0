namespace Sep2Server.Tests.Conformance;

public sealed class CsipAus12DeviceTests(Lab lab) : CsipAusDeviceTests(lab, "csip-aus-1.2", "https://csipaus.org/ns");

public sealed class CsipAus13DeviceTests(Lab lab)
    : CsipAusDeviceTests(lab, "csip-aus-1.3", "https://csipaus.org/ns/v1.3");

public abstract class CsipAusDeviceTests(Lab lab, string profile, string extension) : ConformanceTest(lab, profile)
{
    private const string EndDeviceList = "/sep2/edev";

    [Fact]
    public async Task S_ALL_01_a_preregistered_client_walks_the_tree()
    {
        await GroupAsync("g", 1);
        await DefaultAsync("g", """ "expLimW": 1500""");

        var found = await Csip.Furnished.WalkAsync(await DeviceAsync("pv", "g"));

        Assert.Superset(
            new HashSet<string>
            {
                "Time",
                "EndDevice",
                "Registration",
                "DER",
                "FunctionSetAssignments",
                "DERProgram",
                "DefaultDERControl",
                "DERControlList",
                "MirrorUsagePointList",
            },
            found.Values.Select(resource => resource.Name.LocalName).ToHashSet()
        );
    }

    [Theory]
    [InlineData("S-ALL-02")]
    [InlineData("S-ALL-03")]
    public async Task S_ALL_51_a_device_registers_in_band_once(string id)
    {
        var device = Rig.NewClient();
        var client = id == "S-ALL-02" ? device : await AggregatorAsync();

        var created = await client.GetAsync(
            (await client.SendAsync("POST", EndDeviceList, Extended(Documents.EndDevice(device.Lfdi))))
                .Expect(201)
                .Location
        );

        Assert.Equal(device.Lfdi.ToString(), created.Text("lFDI"));
        Assert.Equal(extension, created.Find("ConnectionPointLink")!.Name.NamespaceName);
        Assert.All(["DERCapability", "DERSettings", "DERStatus"], await LinksOfDerAsync(client, created));
        (await client.SendAsync("POST", EndDeviceList, Documents.EndDevice(device.Lfdi))).ExpectError(
            409,
            1,
            "already"
        );
    }

    [Fact]
    public async Task S_ALL_52_S_ALL_56_and_S_OPT_01_a_foreign_malformed_or_preregistered_LFDI_is_refused()
    {
        var (stranger, known) = (Rig.NewClient(), await DeviceAsync("pv"));
        var notHex = Documents
            .EndDevice(stranger.Lfdi)
            .Replace($"{stranger.Lfdi}", new('Z', 40), StringComparison.Ordinal);

        (await stranger.SendAsync("POST", EndDeviceList, Documents.EndDevice(Rig.NewClient().Lfdi))).ExpectError(
            403,
            1,
            "certificate"
        );
        Assert.Contains(
            "lFDI",
            (await stranger.SendAsync("POST", EndDeviceList, notHex)).Expect(400).Text,
            StringComparison.Ordinal
        );
        (await known.SendAsync("POST", EndDeviceList, Documents.EndDevice(known.Lfdi))).ExpectError(409, 1, "already");

        Assert.Equal("0", (await stranger.GetAsync(EndDeviceList)).Attr("all"));
    }

    [Fact]
    public async Task S_ALL_04_and_S_ALL_06_two_clients_each_have_a_site_mirror_and_a_device_mirror()
    {
        foreach (var (name, watts) in new[] { ("a", 100), ("b", 200) })
        {
            var device = await DeviceAsync(name);
            foreach (var (roleFlags, point, value) in new[] { ("0003", "site", watts), ("0049", "der", watts + 1) })
            {
                (
                    await device.SendAsync(
                        "POST",
                        await device.MirrorAsync(Documents.Register("01"), roleFlags),
                        Documents.Reading("01", Rig.Now, value)
                    )
                ).Expect(201);
                Assert.Equal([value], await Api.ValuesAsync(Id(name), $"quantity=w&point={point}"));
            }

            Assert.Equal(2, (await device.ItemsAsync(await device.DcapAsync(), "MirrorUsagePointList")).Count);
        }
    }

    [Fact]
    public async Task S_ALL_05_clients_are_kept_apart_and_access_can_be_withdrawn()
    {
        var (owner, other) = (await DeviceAsync("a"), await DeviceAsync("b"));
        await RoundTripAsync(owner, $"<DERStatus><readingTime>{Rig.Now}</readingTime></DERStatus>");
        string[] below =
        [
            (await owner.ProgramsAsync())[0].Link("DERControlList"),
            (await owner.DerAsync()).Link("DERStatus"),
            await owner.MirrorAsync(""),
        ];

        foreach (var href in below.Append((await owner.EndDeviceAsync()).Href()))
        {
            (await other.SendAsync("GET", href)).Expect(403);
        }

        await Api.PatchAsync($"/devices/{Id("a")}", """{"enabled": false}""");
        foreach (var href in below)
        {
            (await owner.SendAsync("GET", href)).Expect(403);
        }
    }

    [Fact]
    public async Task S_ALL_07_a_repeated_mRID_overwrites_the_roles_and_the_types()
    {
        var (device, mrid) = (await DeviceAsync("pv"), $"{Guid.NewGuid():N}");
        var mirror = await device.MirrorAsync(Documents.Register("01"), "0003", mrid: mrid);

        var again = await device.SendAsync(
            "POST",
            "/sep2/mup",
            Documents.Mirror(mrid, device.Lfdi, Documents.Reading("01", Rig.Now, 7, Documents.Type(uom: 63)), "0049")
        );

        var served = await device.GetAsync(mirror);
        Assert.Equal(
            (mirror, "0049", 63),
            (again.Expect(204).Location, served.Text("roleFlags"), served.Number("MirrorMeterReading/ReadingType/uom"))
        );
        Assert.Equal([7], await Api.ValuesAsync(Id("pv"), "quantity=var&point=der"));
    }

    [Fact]
    public async Task S_ALL_08_and_S_ALL_09_each_connection_bit_and_operational_mode_is_stored()
    {
        var device = await DeviceAsync("pv");
        foreach (var (bits, mode) in new[] { ("00", 0), ("01", 1), ("02", 2), ("04", 3), ("08", 1), ("10", 2) })
        {
            await RoundTripAsync(
                device,
                $"""
                <DERStatus><genConnectStatus><dateTime>{Rig.Now}</dateTime><value>{bits}</value></genConnectStatus><operationalModeStatus><dateTime>{Rig.Now}</dateTime><value>{mode}</value></operationalModeStatus><readingTime>{Rig.Now}</readingTime></DERStatus>
                """
            );
            Assert.Equal(
                bits == "01",
                (bool?)(await Api.GetAsync($"/devices/{Id("pv")}"))["reported"]!["status"]!["connected"]
            );
        }
    }

    [Fact]
    public async Task S_ALL_10_and_S_ALL_55_capability_and_settings_are_updated_with_their_bitmaps_and_need_their_time()
    {
        var device = await DeviceAsync("pv");
        foreach (var (modes, doe, watts) in new[] { ("00500040", "05", 500), ("0010000C", "0F", 600) })
        {
            await RoundTripAsync(
                device,
                Extended(Documents.Capability(modes, watts), $"<aus:doeModesSupported>{doe}</aus:doeModesSupported>")
            );
            await RoundTripAsync(
                device,
                Extended(Documents.Settings(Rig.Now, watts), $"<aus:doeModesEnabled>{doe}</aus:doeModesEnabled>")
            );
        }

        var untimed = Documents.Settings(0).Replace("<updatedTime>0</updatedTime>", "", StringComparison.Ordinal);
        (await device.ReportAsync(untimed)).ExpectError(400, 0, "updatedTime");
    }

    [Fact]
    public async Task S_ALL_47_a_scaled_reading_is_taken_and_one_beyond_Int48_is_not()
    {
        var device = await DeviceAsync("pv");
        var mirror = await device.MirrorAsync(Documents.Register("01", multiplier: 3));

        (await device.SendAsync("POST", mirror, Documents.Reading("01", Rig.Now - 1, 100))).Expect(201);
        Assert.Equal(
            "Error",
            (await device.SendAsync("POST", mirror, Documents.Reading("01", Rig.Now, (1L << 47) + 1)))
                .Expect(400)
                .Xml.Name.LocalName
        );

        Assert.Equal([100_000], await Api.ValuesAsync(Id("pv")));
    }

    [Fact]
    public async Task S_ALL_50_a_client_is_served_for_72_hours()
    {
        await GroupAsync("g", 1);
        var (device, from) = (await DeviceAsync("pv", "g"), Rig.In(0));
        var (list, mirror) = (
            (await device.ProgramAsync("g")).Link("DERControlList"),
            await device.MirrorAsync(Documents.Register("01"))
        );

        for (var hour = 0; hour < 72; hour++)
        {
            await EventAsync("g", 0, 3599, $""" "expLimW": {hour}""");
            var control = Assert.Single((await device.GetAsync($"{list}?l=9")).Elements());
            Assert.Equal((1, hour), (control.Status(), control.Number("DERControlBase/opModExpLimW/value")));
            (await device.RespondAsync(control, 2, Rig.Now)).Expect(201);
            (await device.SendAsync("POST", mirror, Documents.Reading("01", Rig.Now, hour))).Expect(201);
            Rig.Pass(3600);
        }

        Assert.Equal(
            Enumerable.Range(0, 72).Select(hour => (double?)hour),
            await Api.ValuesAsync(Id("pv"), $"quantity=w&from={from}")
        );
    }

    [Fact]
    public async Task S_ALL_53_S_OPT_02_and_S_OPT_03_a_connection_point_is_taken_and_changed_unless_it_is_invalid()
    {
        var device = await DeviceAsync("pv");
        var href = (await device.EndDeviceAsync()).Link("ConnectionPoint");
        Task<XmlAnswer> PutAsync(string nmi) =>
            device.SendAsync(
                "PUT",
                href,
                $"""<ConnectionPoint xmlns="{extension}"><connectionPointId>{nmi}</connectionPointId></ConnectionPoint>"""
            );

        (await PutAsync("20000000001")).Expect(204);
        (await PutAsync("20000000002")).Expect(204);
        (await PutAsync("not an NMI!")).ExpectError(400, 1, "connectionPointId");

        Assert.Equal("20000000002", (await device.GetAsync(href)).Text("connectionPointId"));
    }

    private static async Task<Action<string>> LinksOfDerAsync(Sep2Client client, XElement device)
    {
        var der = (await client.ItemsAsync(device, "DERList")).Single();
        return name => Assert.StartsWith(der.Href(), der.Link(name), StringComparison.Ordinal);
    }

    private string Extended(string xml, string last = "") =>
        xml.Insert(xml.LastIndexOf('<'), last)
            .Insert(
                xml.IndexOf('>', StringComparison.Ordinal),
                $""" xmlns="{Sep2Client.Namespace2018}" xmlns:aus="{extension}" """
            );
}
