namespace Sep2Server.Tests.Csip;

public sealed class ReadingMeaningTests
{
    private const string Site = "0003";
    private const string Der = "0049";
    private const string Instantaneous = "<accumulationBehaviour>12</accumulationBehaviour><kind>12</kind>";

    [Theory]
    [InlineData("csip-aus-1.2", Site, 38, "", 3000)]
    [InlineData("csip-aus-1.3", Site, 38, "", 3000)]
    [InlineData("csip-aus-1.2", Site, 63, "", 3000)]
    [InlineData("csip-aus-1.2", Der, 38, "", -3000)]
    [InlineData("csip-aus-1.2", Site, 38, """, "undirectedFlow": "export" """, -3000)]
    [InlineData("csip", Site, 38, "", -3000)]
    public async Task Without_a_flow_direction_an_Australian_site_counts_import_and_its_DER_export(
        string profile,
        string role,
        int uom,
        string fields,
        double expected
    )
    {
        await using var rig = await MemoryRig.StartAsync();
        var device = await rig.RegisterAsync("pv", $$""" "profile": "{{profile}}" {{fields}}""");

        await device.MirrorAsync(
            Documents.Reading("01", rig.Now, -3000, Documents.Type(uom, flow: null)),
            roleFlags: role
        );

        Assert.Equal([expected], await rig.Api.ValuesAsync("pv", $"quantity={(uom == 38 ? "w" : "var")}"));
    }

    [Theory]
    [InlineData("csip-aus-1.3", Documents.Forward, Instantaneous, "storedWh")]
    [InlineData("csip-aus-1.2", null, Instantaneous, "storedWh")]
    [InlineData("csip", Documents.Reverse, Instantaneous, "wh")]
    [InlineData("csip-aus-1.3", Documents.Forward, "<kind>12</kind>", "storedWh")]
    [InlineData("csip", Documents.Forward, "<kind>12</kind>", "wh")]
    [InlineData(
        "csip-aus-1.3",
        Documents.Forward,
        "<accumulationBehaviour>9</accumulationBehaviour><kind>12</kind>",
        "wh"
    )]
    public async Task Instantaneous_energy_is_what_the_battery_holds(
        string profile,
        int? flow,
        string type,
        string quantity
    )
    {
        await using var rig = await MemoryRig.StartAsync();
        var device = await rig.RegisterAsync("ess", $$""" "profile": "{{profile}}" """);

        await device.MirrorAsync(Documents.Reading("01", rig.Now, 7000, Documents.Type(72, flow, more: type)));

        Assert.Equal(quantity, (string?)Assert.Single(await rig.Api.ItemsAsync("/devices/ess/series"))["quantity"]);
        Assert.Equal([7000], await rig.Api.ValuesAsync("ess", $"quantity={quantity}"));
    }

    [Fact]
    public async Task Stored_energy_stands_in_for_a_state_of_charge_in_the_totals()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.Api.GroupAsync("vpp", 5);
        var device = await rig.RegisterAsync(
            "ess",
            """ "profile": "csip-aus-1.3", "groups": ["vpp"], "ratings": {"maxW": 5000, "maxChargeW": 5000, "maxWh": 10000}"""
        );

        await device.MirrorAsync(Documents.Reading("01", rig.Now, 7000, Documents.Type(72, more: Instantaneous)));

        var totals = await rig.Api.GetAsync("/groups/vpp/totals");
        Assert.Equal((7000, 3000), ((double)totals["storedWh"]!["value"]!, (double)totals["storableWh"]!["value"]!));
    }

    [Fact]
    public async Task A_reading_of_one_tariff_tier_is_noted()
    {
        await using var rig = await MemoryRig.StartAsync();
        var device = await rig.RegisterAsync("pv");

        await device.MirrorAsync(
            $"<MirrorMeterReading><mRID>01</mRID><Reading><touTier>2</touTier><value>5</value></Reading>{Documents.Type(72)}</MirrorMeterReading>"
        );

        Assert.Contains("tariff tier", (await rig.Api.GetAsync("/devices/pv"))["notes"]!.ToJsonString());
    }
}
