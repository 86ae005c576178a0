namespace Sep2Server.Tests.Conformance;

public sealed class BasicTests(Lab lab) : ConformanceTest(lab), IClassFixture<Lab>
{
    [Theory]
    [InlineData("BASIC-004", "lvrtMustTrip", "opModLVRTMustTrip", 10, 4)]
    [InlineData("BASIC-004", "lvrtMomentaryCessation", "opModLVRTMomentaryCessation", 9, 4)]
    [InlineData("BASIC-004", "lvrtMayTrip", "opModLVRTMayTrip", 8, 4)]
    [InlineData("BASIC-004", "hvrtMustTrip", "opModHVRTMustTrip", 5, 4)]
    [InlineData("BASIC-004", "hvrtMomentaryCessation", "opModHVRTMomentaryCessation", 4, 4)]
    [InlineData("BASIC-004", "hvrtMayTrip", "opModHVRTMayTrip", 3, 4)]
    [InlineData("BASIC-005", "lfrtMustTrip", "opModLFRTMustTrip", 7, 0)]
    [InlineData("BASIC-005", "lfrtMayTrip", "opModLFRTMayTrip", 6, 0)]
    [InlineData("BASIC-005", "hfrtMustTrip", "opModHFRTMustTrip", 2, 0)]
    [InlineData("BASIC-005", "hfrtMayTrip", "opModHFRTMayTrip", 1, 0)]
    [InlineData("BASIC-006", "voltVar", "opModVoltVar", 11, 1)]
    [InlineData("BASIC-011", "voltWatt", "opModVoltWatt", 12, 1)]
    [InlineData("BASIC-012", "freqWatt", "opModFreqWatt", 0, 1)]
    public async Task A_curve_is_published(string id, string mode, string element, int curveType, int yRefType)
    {
        await GroupAsync(id, 1);
        var device = await DeviceAsync("pv", id);
        await Api.CreateAsync(
            "/curves",
            $$"""{"id": "{{Id("c")}}", "mode": "{{mode}}", "points": [{"x": 59.25, "y": 88}, {"x": 61, "y": 50.5}]}"""
        );
        await EventAsync(id, 60, 60, $""" "{mode}": "{Id("c")}" """);

        var curve = await device.GetAsync(
            (await EventsAsync(device, id)).Single().Find($"DERControlBase/{element}")!.Href()
        );

        Assert.EndsWith(
            $"CurveData/xvalue=5925 CurveData/yvalue=880 CurveData/xvalue=6100 CurveData/yvalue=505 curveType={curveType} xMultiplier=-2 yMultiplier=-1 yRefType={yRefType}",
            curve.Flat(),
            StringComparison.Ordinal
        );
        Assert.Equal(
            curve.Href(),
            (await device.ItemsAsync(await device.ProgramAsync(id), "DERCurveList")).Single().Href()
        );
    }

    [Fact]
    public async Task BASIC_007_ramp_rates_go_only_in_the_default_control()
    {
        await GroupAsync("g", 1);
        var device = await DeviceAsync("pv", "g");

        await DefaultAsync("g", """ "gradWPct": 90, "softGradWPct": 4""");

        Assert.EndsWith(
            "setGradW=9000 setSoftGradW=400",
            (await DefaultOfAsync(device, "g")).Flat(),
            StringComparison.Ordinal
        );
        (
            await Api.SendAsync(
                "POST",
                "/controls",
                $$$"""{"group": "{{{Id("g")}}}", "durationSeconds": 60, "modes": {"gradWPct": 5}}"""
            )
        ).ExpectProblem(400, "modes.gradWPct");
    }

    [Theory]
    [InlineData(
        "BASIC-008",
        """ "fixedPFInjectW": {"pf": 0.9, "excitation": "under"}""",
        "opModFixedPFInjectW/displacement=9 opModFixedPFInjectW/excitation=true opModFixedPFInjectW/multiplier=-1"
    )]
    [InlineData("BASIC-009", """ "connect": false, "energize": true""", "opModConnect=false opModEnergize=true")]
    [InlineData("BASIC-010", """ "maxLimWPct": 60""", "opModMaxLimW=6000")]
    [InlineData(
        "BASIC-012",
        """ "freqDroop": {"deadbandOverHz": 0.036, "deadbandUnderHz": 0.03, "kOver": 0.05, "kUnder": 0.04, "openLoopSeconds": 5}""",
        "opModFreqDroop/dBOF=36 opModFreqDroop/dBUF=30 opModFreqDroop/kOF=50 opModFreqDroop/kUF=40 opModFreqDroop/openLoopTms=500"
    )]
    [InlineData("BASIC-013", """ "fixedWPct": -40""", "opModFixedW=-4000")]
    [InlineData("BASIC-014", """ "targetW": 3000""", "opModTargetW/multiplier=0 opModTargetW/value=3000")]
    public async Task An_immediate_mode_is_published_as_an_event_and_as_a_default(string id, string modes, string wire)
    {
        await GroupAsync(id, 1);
        var device = await DeviceAsync("pv", id);

        await DefaultAsync(id, modes);
        await EventAsync(id, 60, 60, modes);

        Assert.Equal(
            (wire, wire),
            (Modes((await EventsAsync(device, id)).Single()), Modes(await DefaultOfAsync(device, id)))
        );
    }

    [Fact]
    public async Task BASIC_015_of_24_controls_and_a_competing_one_those_not_yet_run_are_cancelled()
    {
        await GroupAsync("hours", 2);
        await GroupAsync("rival", 1);
        var device = await DeviceAsync("pv", "hours", "rival");
        var ids = new List<string>();
        for (var n = 0; n < 24; n++)
        {
            ids.Add(await EventAsync("hours", 60 + (n * 60), 60, $""" "fixedWPct": {n}"""));
        }

        await EventAsync("rival", 120, 60, """ "fixedWPct": 99""");
        Assert.Equal(
            Enumerable.Range(0, 24).Select(n => Rig.Now + 60 + (n * 60)),
            (await EventsAsync(device, "hours")).Select(control => control.Number("interval/start"))
        );
        Assert.Equal("opModFixedW=9900", Modes((await EventsAsync(device, "rival")).Single()));

        Rig.Pass(270);
        await Task.WhenAll(ids.Skip(4).Select(Api.CancelAsync));

        Assert.Equal(
            [1, .. Enumerable.Repeat(2L, 20)],
            (await EventsAsync(device, "hours")).Select(control => control.Status())
        );
    }

    [Fact]
    public async Task BASIC_027_LogEvents_are_listed_newest_first_and_raise_and_clear_alarms()
    {
        var device = await DeviceAsync("pv");
        var own = await device.EndDeviceAsync();

        // Over-voltage is cleared by an event that arrives before the one that raised it.
        foreach (var (age, code) in new[] { (10, 3), (50, 2), (30, 8), (40, 0), (20, 1) })
        {
            (await device.SendAsync("POST", own.Link("LogEventList"), Documents.LogEvent(Rig.Now - age, code))).Expect(
                201
            );
        }

        Assert.Equal(
            [3, 1, 8, 0, 2],
            (await device.ItemsAsync(own, "LogEventList")).Select(logged => logged.Number("logEventCode"))
        );
        Assert.Equal(
            "underFrequency",
            (string?)Assert.Single((await Api.GetAsync($"/devices/{Id("pv")}"))["alarms"]!.AsArray())!["name"]
        );
    }

    [Fact]
    public async Task BASIC_029_a_mirror_has_a_postRate_that_can_change_and_its_readings_appear_as_a_UsagePoint()
    {
        var device = await DeviceAsync("pv");
        var mirror = await device.MirrorAsync(Documents.Register("01"));
        var location = (await device.SendAsync("POST", mirror, Documents.Reading("01", Rig.Now, 4200)))
            .Expect(201)
            .Location;
        Assert.Equal(
            (300, null),
            (
                (await device.GetAsync(mirror)).Number("postRate"),
                (await device.GetAsync(mirror)).Find("MirrorMeterReading")
            )
        );

        await Api.PatchAsync($"/devices/{Id("pv")}", """{"postRate": 60}""");

        var reading = (
            await device.ItemsAsync(
                (await device.ItemsAsync(await device.DcapAsync(), "UsagePointList")).Single(),
                "MeterReadingList"
            )
        ).Single();
        Assert.Equal((60, location), ((await device.GetAsync(mirror)).Number("postRate"), reading.Href()));
        Assert.Equal(
            (4200, 38),
            (
                (await device.FollowAsync(reading, "Reading")).Number("value"),
                (await device.FollowAsync(reading, "ReadingType")).Number("uom")
            )
        );
    }
}
