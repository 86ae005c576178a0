using Sep2.Fleet;

namespace Sep2Server.Tests.Links;

public sealed class ApplianceTests : LinkTest
{
    [Theory]
    [InlineData("charger 4200", null)]
    [InlineData("charger 3700, charger 3700", null)]
    [InlineData("charger 22000", 4200)]
    [InlineData("heatPump 3000, heatPump 3000", 4200)]
    [InlineData("heatPump 11000", 4200)]
    [InlineData("heatPump 6000, heatPump 6000", 4800)]
    [InlineData("heatPump 9000, charger 11000, storage 3000", 7560)]
    [InlineData("charger 11000, charger 11000, storage 5000", 10_500)]
    [InlineData("heatPump 12000, cooling 20000", 11_360)]
    [InlineData("heatPump 11001", 4401)]
    public void The_minimum_follows_the_ruling(string appliances, int? minimumW)
    {
        var listed = appliances
            .Split(", ")
            .Select(text => text.Split(' '))
            .Select(words => new Appliance(
                Enum.Parse<ApplianceKind>(words[0], ignoreCase: true),
                System.Xml.XmlConvert.ToDouble(words[1])
            ));

        Assert.Equal(minimumW, MinimumCalculation.Of([.. listed])?.MinimumW);
    }

    [Theory]
    [InlineData(8, 0.5, 18_900)]
    [InlineData(9, 0.45, 19_320)]
    [InlineData(12, 0.45, 24_990)]
    public void The_factor_stops_falling_at_nine(int chargers, double factor, double minimumW)
    {
        var sum = MinimumCalculation.Of([
            .. Enumerable.Repeat(new Appliance(ApplianceKind.Charger, 11_000), chargers),
        ])!;

        Assert.Equal((factor, minimumW), (sum.SimultaneityFactor!.Value, sum.MinimumW));
    }

    [Fact]
    public async Task A_plant_is_dimmed_to_the_minimum_of_the_appliances_that_it_has_now()
    {
        await StartAsync();
        var rtu = new Rtu(Rig.Clock);
        await AddAsync($$""" {{Rtu.Protocol}}, {{Listen(rtu.ServeAsync)}}, "points": {"loadLimW": 2002}""");
        await PatchAsync(
            """{"appliances": [{"kind": "heatPump", "maxW": 9000}, {"kind": "charger", "maxW": 11000}]}"""
        );
        await Rig.Api.ControlAsync(""" "device": "plant", "keepMinimum": true """, 600, """ "loadLimW": 0""");
        await UntilAsync("1/2002=7560", () => rtu.Heard);

        await PatchAsync("""{"appliances": [{"kind": "heatPump", "maxW": 15000}]}""");
        await UntilAsync("1/2002=7560, 1/2002=6000", () => rtu.Heard);

        await Rig.RestartAsync();
        Assert.Equal(
            """{"counted":[{"kind":"heatPump","maxW":15000}],"baseW":6000,"minimumW":6000}""",
            (await Rig.Api.GetAsync("/devices/plant"))["minimumCalculation"]!.ToJsonString()
        );
    }

    [Theory]
    [InlineData("""[{"kind": "charger", "maxW": 11}]""", "appliances[0].maxW")]
    [InlineData("""[{"kind": "oven", "maxW": 11000}]""", "appliances[0].kind")]
    [InlineData("""[{"kind": "charger", "maxW": 11000}], "lawfulMinimumW": 1000""", "lawfulMinimumW")]
    public async Task Wrong_appliances_are_refused(string appliances, string field)
    {
        await LaunchAsync();

        var answer = await Rig.Api.SendAsync(
            "POST",
            "/devices",
            $$"""{"id": "d", "link": {"protocol": "iec104", "address": "127.0.0.1:1"}, "appliances": {{appliances}} }"""
        );

        answer.ExpectProblem(400, field);
    }

    private async Task PatchAsync(string body) =>
        (await Rig.Api.SendAsync("PATCH", "/devices/plant", body)).Expect(200);
}
