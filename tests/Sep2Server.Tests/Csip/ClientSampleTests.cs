using System.Text.RegularExpressions;
using Sep2.Pki;

namespace Sep2Server.Tests.Csip;

/// <summary>Real clients' documents go in at the device's port, and their values come out of the API.</summary>
public sealed partial class ClientSampleTests
{
    [Theory]
    [InlineData(
        "ode-current/derCapability-1.xml",
        "capability",
        """{"ratings":{"maxW":50000,"maxVA":52000,"maxVar":2000,"maxVarNeg":2000,"nominalV":230},"modes":["energize","fixedWPct","maxLimWPct","targetW","expLimW","impLimW","genLimW","loadLimW"]}"""
    )]
    [InlineData(
        "ode-current/derCapability-2.xml",
        "capability/ratings",
        """{"maxW":50000,"maxVA":52000,"maxVar":2000}"""
    )]
    [InlineData("ode-current/derSettings-1.xml", "settings/ratings", """{"maxW":50000,"maxVA":52000,"maxVar":2000}""")]
    [InlineData(
        "ode-current/derStatus-1.xml",
        "status",
        """{"time":"2023-04-26T02:10:28Z","connected":true,"operating":true,"fault":false}"""
    )]
    [InlineData("ode-current/derStatus-2.xml", "status/socPct", "0.5")]
    [InlineData("ode-current/derAvailabillity-1.xml", "availability", """{"time":"2018-01-01T08:00:00Z"}""")]
    [InlineData("ode-current/connectionPoint-1.xml", "connectionPointId", "\"1234567890\"")]
    [InlineData(
        "ode-before-pr93/derCapability-1.xml",
        "capability/ratings",
        """{"maxW":50000,"maxVA":52500,"maxVar":2500,"maxVarNeg":2500,"nominalV":230}"""
    )]
    [InlineData(
        "ode-before-pr93/derCapability-2.xml",
        "capability/ratings",
        """{"maxW":50000,"maxVA":52500,"maxVar":2500}"""
    )]
    [InlineData(
        "ode-before-pr93/derSettings-1.xml",
        "settings/ratings",
        """{"maxW":50000,"maxVA":52500,"maxVar":2500}"""
    )]
    [InlineData("ode-before-pr93/derStatus-1.xml", "status/connected", "true")]
    [InlineData("ode-before-pr93/derStatus-2.xml", "status/socPct", "0.5")]
    [InlineData(
        "py20305-capture/0012_upstream_PUT_der_1_dercap.xml",
        "capability/ratings",
        """{"maxW":10000,"maxChargeW":0,"maxVA":10000,"maxVar":4400,"maxVarNeg":4400,"nominalV":480}"""
    )]
    [InlineData(
        "py20305-capture/0013_upstream_PUT_der_1_derg.xml",
        "settings/ratings",
        """{"maxW":10000,"maxChargeW":0,"maxVA":10000,"maxVar":4400,"maxVarNeg":4400,"nominalV":480}"""
    )]
    [InlineData(
        "py20305-capture/0014_upstream_PUT_der_1_ders.xml",
        "status",
        """{"time":"2026-03-17T17:33:34Z","connected":true,"operating":false,"fault":false}"""
    )]
    [InlineData("py20305-capture/0015_upstream_PUT_der_1_dera.xml", "availability/time", "\"2026-03-17T17:33:34Z\"")]
    [InlineData(
        "epri/DERCapability.xml",
        "capability/modes",
        """["voltVar","freqDroop","wattPF","voltWatt","lvrtMomentaryCessation","lvrtMustTrip","hvrtMomentaryCessation","hvrtMustTrip","lfrtMustTrip","hfrtMustTrip","connect","energize","maxLimWPct","fixedVarPct","fixedPFInjectW","fixedWPct"]"""
    )]
    [InlineData(
        "epri/DERSettings.xml",
        "settings/ratings",
        """{"maxW":1800,"maxChargeW":2000,"maxDischargeW":2000,"maxVA":1800,"maxVar":0,"maxVarNeg":0,"maxWh":3600}"""
    )]
    [InlineData(
        "epri/DERStatus.xml",
        "status",
        """{"time":"2018-01-02T15:15:27Z","connected":false,"operating":true,"fault":false,"socPct":0.7}"""
    )]
    [InlineData(
        "epri/DERAvailability.xml",
        "availability",
        """{"time":"2018-01-02T15:15:27Z","availableW":200,"availableVar":200,"reservePct":0.4,"reserveChargePct":0.4,"dischargeSeconds":10,"chargeSeconds":10}"""
    )]
    [InlineData(
        "volttron-2013/der.dercap.PUT.xml",
        "capability",
        """{"ratings":{"maxW":10,"maxChargeW":220,"maxDischargeW":10,"maxWh":1230},"modes":["voltVar"]}"""
    )]
    [InlineData(
        "volttron-2013/der.derg.PUT.xml",
        "settings/ratings",
        """{"maxW":10,"maxChargeW":20,"maxDischargeW":4000}"""
    )]
    [InlineData("volttron-2013/der.ders.PUT.xml", "status/socPct", "7.77")]
    [InlineData("volttron-2013/der.dera.PUT.xml", "availability/availableW", "10")]
    [InlineData(
        "volttron-2013/edev.di.PUT.xml",
        "information",
        """{"manufacturer":"Mf Information","model":"Mf Model","serialNumber":"1234567890","hardwareVersion":"MF-HW: 1.0.0","softwareVersion":"9bc8e7b_modified"}"""
    )]
    [InlineData(
        "volttron-2013/edev.dstat.PUT.xml",
        "deviceStatus",
        """{"time":"2014-11-17T23:21:00Z","operatingSeconds":0,"startCount":5}"""
    )]
    [InlineData(
        "volttron-2013/edev.ps.PUT.xml",
        "powerStatus",
        """{"time":"2014-11-17T23:23:18Z","onBattery":false,"chargePct":0.01}"""
    )]
    public async Task A_report_is_stored_with_its_values_and_given_back(string file, string path, string expected)
    {
        var xml = Read(file);
        await using var rig = await MemoryRig.StartAsync();
        var device = await rig.RegisterAsync("pv", """ "profile": "csip-aus-1.2" """);
        var name = XElement.Parse(xml).Name.LocalName;
        var href = (
            name.StartsWith("DER", StringComparison.Ordinal) ? await device.DerAsync() : await device.EndDeviceAsync()
        ).Link(name);

        (await device.SendAsync("PUT", href, xml)).Expect(204);
        await rig.RestartAsync();

        var reported = path.Split('/')
            .Aggregate((await rig.Api.GetAsync("/devices/pv"))["reported"], (node, step) => node![step]);

        // An answer may say more than the fields that are listed here.
        var wanted = JsonNode.Parse(expected);
        if (wanted is JsonObject fields && !path.Contains('/', StringComparison.Ordinal))
        {
            reported = new JsonObject(
                fields.Select(field => KeyValuePair.Create(field.Key, reported![field.Key]?.DeepClone()))
            );
        }

        Assert.True(JsonNode.DeepEquals(wanted, reported), reported?.ToJsonString());
        Assert.Equal(name, (await device.GetAsync(href)).Name.LocalName);
    }

    [Theory]
    [InlineData(
        "ode-current/mirrorUsagePoint-1.xml",
        "ode-current/mirrorMeterReading-1.xml",
        "site a average 1500 2022-08-04T23:48:00Z"
    )]
    [InlineData(
        "ode-current/mirrorUsagePoint-2.xml",
        "ode-before-pr93/mirrorMeterReading-1.xml",
        "der a average 1500 2022-08-04T23:48:00Z"
    )]
    [InlineData(
        "ode-current/mirrorUsagePoint-3.xml",
        null,
        "der a average 1500 2022-08-04T23:48:00Z, der b average 1500 2022-08-04T23:48:00Z"
    )]
    [InlineData(
        "ode-before-pr93/mirrorUsagePoint-3.xml",
        null,
        "der a average 1500 2022-08-04T23:48:00Z, der b average 1500 2022-08-04T23:48:00Z"
    )]
    [InlineData("py20305-capture/0011_upstream_POST_mup.xml", null, "")]
    [InlineData("envoy-fixtures/meter_mirroring-mirrorusagepoint.xml", "volttron-2013/mup.mmr.PUT.xml", "")]
    public async Task A_mirror_and_its_readings_go_into_their_series(
        string mirrorFile,
        string? readingFile,
        string series
    )
    {
        var xml = Read(mirrorFile);
        await using var rig = await MemoryRig.StartAsync();
        var device = rig.ClientWith(
            Lfdi.Parse(DeviceLfdi().Match(xml) is { Success: true } named ? named.Value : new('A', 40))
        );
        await rig.Api.CreateAsync("/devices", $$"""{"id": "pv", "lfdi": "{{device.Lfdi}}"}""");

        var mirror = (await device.SendAsync("POST", "/sep2/mup", xml)).Expect(201).Location;
        var posted = readingFile is null
            ? null
            : (await device.SendAsync("POST", mirror, Read(readingFile))).Expect(201);

        Assert.Equal(
            series,
            string.Join(
                ", ",
                (await rig.Api.ItemsAsync("/devices/pv/series")).Select(item =>
                    $"{item["point"]} {item["phase"]} {item["statistic"]} {item["value"]} {item["time"]}"
                )
            )
        );
        var point = Assert.Single(await device.ItemsAsync(await device.DcapAsync(), "UsagePointList"));
        Assert.Equal(
            XElement.Parse(xml).Elements().Count(child => child.Name.LocalName == "MirrorMeterReading")
                + (posted is null ? 0 : 1),
            (await device.ItemsAsync(point, "MeterReadingList")).Count
        );
    }

    [Fact]
    public async Task An_EndDevice_and_Responses_are_taken_as_the_clients_wrote_them()
    {
        var xml = Read("ode-current/endDevice-1.xml");
        await using var rig = await MemoryRig.StartAsync("--Devices:Registration=in-band");
        var device = rig.ClientWith(Lfdi.Parse("B1857F74B5DA25E82E78BE34877221CB89D55F45"));
        (await device.SendAsync("POST", "/sep2/edev", xml)).Expect(201);
        var id = await rig.Api.ControlAsync($""" "device": "{device.Lfdi}" """, 60, """ "connect": true""");
        var control = Assert.Single(await device.ControlsAsync());

        foreach (
            var (file, state) in new[]
            {
                ("ode-current/derControlResponse-1.xml", "delivered"),
                ("py20305-capture/0010_upstream_POST_rsps.xml", "failed"),
            }
        )
        {
            var response = XElement.Parse(Read(file));
            (response.Find("subject")!.Value, response.Find("endDeviceLFDI")!.Value) = (
                control.Text("mRID")!,
                device.Lfdi.ToString()
            );
            (await device.SendAsync("POST", control.Attr("replyTo")!, response.ToString())).Expect(201);
            Assert.Equal(state, await rig.Api.DeliveryAsync(id, device.Lfdi.ToString()));
        }
    }

    private static string Read(string file) => File.ReadAllText(Repository.ReferenceData($"sep2/client-sent/{file}"));

    [GeneratedRegex("(?<=<deviceLFDI>)[0-9A-F]{40}")]
    private static partial Regex DeviceLfdi();
}
