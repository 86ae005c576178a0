using Sep2.SunSpec.Tests;

namespace Sep2Server.Tests;

/// <summary>Trip curves, droop, enter-service values and ramp rates, on the registers of a real device.</summary>
public sealed class GridSettingTests : FieldTest
{
    private const string Droop =
        """{"deadbandOverHz": 0.2, "deadbandUnderHz": 0.036, "kOver": 0.04, "kUnder": 0.05, "openLoopSeconds": 2.5}""";

    private FieldDevice OutBack => field ??= FieldDevice.OfDump("outback-oghi8048a");

    [Theory]
    [InlineData(Via.Link)]
    [InlineData(Via.Client)]
    public async Task They_are_written_once_in_the_devices_units_and_its_own_come_back(Via via)
    {
        string[] points =
        [
            "703.ESVHi",
            "703.ESVLo",
            "703.ESHzHi",
            "703.ESHzLo",
            "703.ESDlyTms",
            "703.ESRndTms",
            "703.ESRmpTms",
            "704.WRmp",
            "707.Crv[1].MustTrip.ActPt",
            "707.Crv[1].MustTrip.Pt[1].Tms",
            "707.Crv[1].MustTrip.Pt[2].V",
            "707.Crv[1].MomCess.Pt[2].V",
            "710.Crv[1].MustTrip.Pt[1].Tms",
            "710.Crv[1].MustTrip.Pt[1].Hz",
            "710.Crv[1].MustTrip.Pt[2].Tms",
            "711.Ena",
        ];
        var own = Held(points);
        await DriveAsync(via, OutBack);
        await CurveAsync("lvrtMustTrip", """{"x": 2, "y": 0}, {"x": 2, "y": 50}, {"x": 21, "y": 50}""");
        await CurveAsync("hfrtMustTrip", """{"x": 300, "y": 61.2}, {"x": 0.16, "y": 62.5}""");
        await DefaultAsync(
            $"""
            "esHighVoltPct": 105, "esLowVoltPct": 91.7, "esHighFreqHz": 60.1, "esLowFreqHz": 59.5, "esDelaySeconds": 300,
            "softGradWPct": 2, "gradWPct": 10, "lvrtMustTrip": "lvrtMustTrip", "hfrtMustTrip": "hfrtMustTrip", "freqDroop": {Droop}
            """
        );
        await StepClientAsync();
        await UntilAsync("1050 917 6010 5950 300 1000 50 10 3 200 500 500 16 6250 30000 1", () => Held(points));
        Assert.Equal(
            "200 36 40 50 250",
            Held("711.Ctl[1].DbOf", "711.Ctl[1].DbUf", "711.Ctl[1].KOf", "711.Ctl[1].KUf", "711.Ctl[1].RspTms")
        );

        var written = OutBack.Writes.Count;
        await RestartDriverAsync();
        await OrderAsync(""" "maxLimWPct": 50""");
        Assert.Equal(["704.WMaxLimPct=500"], OutBack.Writes.Skip(written));

        await DefaultAsync("");
        await StepClientAsync();
        await UntilAsync(own, () => Held(points));
        Assert.Equal("1 1", Held("707.Ena", "710.Ena"));
    }

    [Theory]
    [InlineData(Via.Link)]
    [InlineData(Via.Client)]
    public async Task A_curve_that_the_device_lacks_does_not_cost_it_the_other(Via via)
    {
        await DriveAsync(via, OutBack);
        await CurveAsync("hvrtMustTrip", """{"x": 0.16, "y": 121}, {"x": 13, "y": 110}""");
        await CurveAsync("hvrtMayTrip", """{"x": 0.16, "y": 118}, {"x": 12, "y": 110}""");
        await OrderAsync(""" "hvrtMustTrip": "hvrtMustTrip", "hvrtMayTrip": "hvrtMayTrip" """, "unsupported");
        await UntilAsync("1210", () => Held("708.Crv[1].MustTrip.Pt[1].V"));
    }

    [Theory]
    [InlineData(0, 2, "counts in steps of 1, and cannot carry 0.16")]
    [InlineData(-2, 6, "up to 5 points, not 6")]
    public async Task A_curve_that_the_registers_cannot_hold_is_rejected_and_nothing_is_written(
        int timeFactor,
        int count,
        string reason
    )
    {
        OutBack["708.Tms_SF"] = timeFactor;
        await DriveAsync(Via.Link, OutBack);
        await CurveAsync(
            "hvrtMustTrip",
            string.Join(',', Enumerable.Range(0, count).Select(i => $$"""{"x": {{i}}.16, "y": {{120 - i}}}"""))
        );
        await OrderAsync(""" "hvrtMustTrip": "hvrtMustTrip" """, "rejected");
        await SaidAsync(reason);
        Assert.Empty(OutBack.Writes);
    }

    [Theory]
    [InlineData(Via.Link)]
    [InlineData(Via.Client)]
    public async Task A_ramp_rate_below_the_registers_step_is_never_written_as_zero(Via via)
    {
        await DriveAsync(via, OutBack);
        await DefaultAsync(""" "gradWPct": 0.28""");
        await StepClientAsync();
        await SaidAsync("cannot carry 0.28");
        Assert.Empty(OutBack.Writes);
    }

    private string Held(params string[] points) => string.Join(' ', points.Select(point => OutBack[point]));

    private Task<JsonNode> CurveAsync(string mode, string points) =>
        Rig.Api.CreateAsync("/curves", $$"""{"id": "{{mode}}", "mode": "{{mode}}", "points": [{{points}}]}""");
}
