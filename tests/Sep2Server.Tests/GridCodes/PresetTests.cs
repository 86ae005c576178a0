namespace Sep2Server.Tests.GridCodes;

public sealed class PresetTests
{
    [Theory]
    [InlineData("as4777-a", "opModVoltVar", "207/44 220/0 240/0 258/-60")]
    [InlineData("as4777-b", "opModVoltVar", "205/30 220/0 235/0 255/-40")]
    [InlineData("as4777-c", "opModVoltVar", "215/44 230/0 240/0 255/-60")]
    [InlineData("as4777-a", "opModVoltWatt", "253/100 260/20")]
    [InlineData("as4777-b", "opModVoltWatt", "250/100 260/20")]
    [InlineData("as4777-c", "opModVoltWatt", "253/100 260/20")]
    public async Task An_Australian_inverter_gets_its_regions_volts(string preset, string element, string expected)
    {
        var points = await ServedPointsAsync(preset, element);

        Assert.Equal(expected, string.Join(' ', points.Select(point => $"{point.X * 2.3:0.#}/{point.Y}")));
    }

    [Theory]
    [InlineData("opModHFRTMustTrip", "0.16/66 0.16/62 300/62 300/60.5 1000/60.5")]
    [InlineData("opModLFRTMustTrip", "0.16/50 0.16/57 300/57 300/58.5 1000/58.5")]
    [InlineData("opModVoltWatt", "106/100 110/0")]
    public async Task A_Californian_inverter_gets_frequency_trips_and_volt_watt(string element, string expected)
    {
        var points = await ServedPointsAsync("rule21", element);

        Assert.Equal(expected, string.Join(' ', points.Select(point => $"{point.X:0.##}/{point.Y:0.##}")));
    }

    [Fact]
    public async Task Every_value_of_every_preset_names_its_source()
    {
        await using var rig = await MemoryRig.StartAsync();

        var presets = await rig.Api.ItemsAsync("/presets");

        Assert.Equal(
            ["as4777-a", "as4777-b", "as4777-c", "ieee1547-2018", "rule21"],
            presets.Select(preset => $"{preset["id"]}")
        );
        Assert.All(presets, preset =>
            Assert.Equal(
                preset["curves"]!
                    .AsArray()
                    .Select(curve => $"{curve!["mode"]}")
                    .Union(preset["modes"]!.AsObject().Select(mode => mode.Key))
                    .Order(),
                preset["sources"]!.AsObject().Select(source => source.Key).Order()
            )
        );
    }

    [Fact]
    public async Task A_preset_installs_over_the_curves_of_the_first_release()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.Api.CreateAsync(
            "/curves",
            """{"id": "rule21-lvrt-cessation", "mode": "lvrtMomentaryCessation", "points": [{"x": 0, "y": 50}, {"x": 1.5, "y": 50}]}"""
        );

        (await rig.Api.SendAsync("POST", "/presets/rule21/install")).Expect(200);

        Assert.Equal(7, (await rig.Api.ItemsAsync("/curves")).Count);
    }

    private static async Task<List<(double X, double Y)>> ServedPointsAsync(string preset, string element)
    {
        await using var rig = await MemoryRig.StartAsync();
        var device = await rig.RegisterAsync("pv");
        var installed = (await rig.Api.SendAsync("POST", $"/presets/{preset}/install")).Expect(200);
        await rig.Api.PutAsync("/devices/pv/default-control", installed.ToJsonString());
        var served = await device.FollowAsync(Assert.Single(await device.ProgramsAsync()), "DefaultDERControl");
        var curve = await device.GetAsync(served.Find($"DERControlBase/{element}")!.Href());
        double Scaled(XElement point, string axis) =>
            (double)point.Find($"{axis}value")! * Math.Pow(10, (int)curve.Find($"{axis}Multiplier")!);
        return
        [
            .. curve
                .Elements()
                .Where(child => child.HasElements)
                .Select(point => (Scaled(point, "x"), Scaled(point, "y"))),
        ];
    }
}
