namespace Sep2Server.Tests.Conformance;

/// <summary>One order, in the words of each edition.</summary>
public sealed class EditionTests(Lab lab) : ConformanceTest(lab), IClassFixture<Lab>
{
    [Theory]
    [InlineData("csip", "opModVoltVar", 11)]
    [InlineData("csip-2023", "opModVoltVar", 11)]
    [InlineData("csip-aus-1.2", "opModVoltVar", 11)]
    [InlineData("csip-aus-1.3", "opModVoltVar", 11)]
    [InlineData("sep-2.0.4", "opModVoltVar", 0)]
    [InlineData("sep-2013", "opModVoltVAr", 0)]
    public async Task A_curve_has_its_editions_name_and_number(string profile, string element, int curveType)
    {
        await Api.SendAsync("POST", "/presets/ieee1547-2018/install");

        var (device, control, _) = await OrderAsync(profile, """ "voltVar": "ieee1547-2018-volt-var" """);

        Assert.Equal(
            curveType,
            (await device.GetAsync(control!.Find($"DERControlBase/{element}")!.Href())).Number("curveType")
        );
    }

    [Theory]
    [InlineData("csip", """ "maxLimWPct": 33.339""", "opModMaxLimW=3333")]
    [InlineData("csip", """ "targetW": -32769""", "opModTargetW/multiplier=1 opModTargetW/value=-3276")]
    [InlineData("csip", """ "fixedVarPct": -30""", "opModFixedVar/refType=1 opModFixedVar/value=-3000")]
    [InlineData("csip-aus-1.2", """ "expLimW": 1234567""", "opModExpLimW/multiplier=2 opModExpLimW/value=12345")]
    [InlineData(
        "csip-aus-1.3",
        """ "storageTargetW": -5000""",
        "opModStorageTargetW/multiplier=0 opModStorageTargetW/value=-5000"
    )]
    [InlineData(
        "csip-2023",
        """ "maxLimWInject": 65539, "islandPermit": true""",
        "opModIslandPermit=true opModMaxLimWInject/multiplier=1 opModMaxLimWInject/value=6553"
    )]
    [InlineData(
        "sep-2.0.4",
        """ "fixedPFInjectW": {"pf": 0.95, "excitation": "over"}""",
        "opModFixedPF/displacement=-95 opModFixedPF/multiplier=-2"
    )]
    [InlineData("sep-2013", """ "fixedWPct": -20""", "opModFixedFlow=-2000")]
    public async Task A_value_is_translated_and_moved_to_the_safe_side(string profile, string modes, string wire) =>
        Assert.Equal(wire, Modes((await OrderAsync(profile, modes)).Control!));

    [Theory]
    [InlineData("csip", """ "expLimW": 0""")]
    [InlineData("csip", """ "deltaW": 5""")]
    [InlineData("csip-aus-1.2", """ "storageTargetW": 5""")]
    [InlineData("sep-2.0.4", """ "fixedPFAbsorbW": {"pf": 0.9, "excitation": "over"}""")]
    [InlineData("sep-2013", """ "maxLimWPct": 50""")]
    public async Task A_mode_that_the_edition_lacks_is_unsupported(string profile, string modes)
    {
        var (_, control, id) = await OrderAsync(profile, modes);

        var delivery = (await Api.ItemsAsync($"/controls/{id}/deliveries")).Single();
        Assert.Equal((null, "unsupported"), (control, (string?)delivery["state"]));
        Assert.Contains(profile, (string?)delivery["reason"], StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_mode_that_the_capability_lacks_is_unsupported()
    {
        var (device, _, id) = await OrderAsync("csip", """ "fixedWPct": 50""");

        (await device.ReportAsync(Documents.Capability("00100000"))).Expect(204);

        Assert.Equal("unsupported", await Api.DeliveryAsync(id, Id("pv")));
    }

    [Theory]
    [InlineData(
        "ieee1547-2018",
        "opModLVRTMustTrip",
        "2/0 2/50 21/50 21/88 100/88",
        "setESDelay=30000 setESHighFreq=6010 setESHighVolt=10500 setESLowFreq=5950 setESLowVolt=9170"
    )]
    [InlineData(
        "rule21",
        "opModLVRTMustTrip",
        "15/0 15/50 110/50 110/70 210/70 210/88 1000/88",
        "opModHVRTMomentaryCessation"
    )]
    public async Task A_preset_installs_twice_and_becomes_a_default(
        string preset,
        string element,
        string points,
        string part
    )
    {
        await GroupAsync("g", 1);
        var device = await DeviceAsync("pv", "g");
        (await Api.SendAsync("POST", $"/presets/{preset}/install")).Expect(200);

        await Api.PutAsync(
            $"/groups/{Id("g")}/default-control",
            (await Api.SendAsync("POST", $"/presets/{preset}/install")).Expect(200).ToJsonString()
        );

        var served = await DefaultOfAsync(device, "g");
        var curve = await device.GetAsync(served.Find($"DERControlBase/{element}")!.Href());
        Assert.Equal(
            points,
            string.Join(
                " ",
                curve
                    .Elements()
                    .Where(child => child.HasElements)
                    .Select(point => $"{point.Text("xvalue")}/{point.Text("yvalue")}")
            )
        );
        Assert.Contains(part, served.Flat(), StringComparison.Ordinal);
        Assert.Contains(await Api.ItemsAsync("/presets"), listed => (string?)listed["id"] == preset);
        (await Api.SendAsync("DELETE", $"/curves/{preset}-lvrt")).ExpectProblem(409, null);
    }

    private async Task<(Sep2Client Device, XElement? Control, string Id)> OrderAsync(string profile, string modes)
    {
        var device = await Rig.RegisterAsync(Id("pv"), $""" "profile": "{profile}" """);
        var id = await Api.ControlAsync($""" "device": "{Id("pv")}" """, 60, modes);
        return (device, (await device.ControlsAsync()).SingleOrDefault(), id);
    }
}
