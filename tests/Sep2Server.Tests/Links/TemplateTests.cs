namespace Sep2Server.Tests.Links;

public sealed class TemplateTests : LinkTest
{
    private const string Import = "/link-templates/park/import";

    [Fact]
    public async Task A_limit_goes_to_the_next_lower_relay_step_whose_contact_closes_first()
    {
        await StartAsync();
        var rtu = new Rtu(Rig.Clock);
        await AddAsync($""" {Rtu.Protocol}, {Listen(rtu.ServeAsync)}, "template": "eeg-relays" """);
        (double Limit, string Contacts)[] steps =
        [
            (99, "1/2060=1, 1/2000=0, 1/2030=0"),
            (59.9, "1/2030=1, 1/2000=0, 1/2060=0"),
            (29, "1/2000=1, 1/2030=0, 1/2060=0"),
            (60, "1/2060=1, 1/2000=0, 1/2030=0"),
        ];
        foreach (var (limit, contacts) in steps)
        {
            rtu.Commands.Clear();
            await DeliveredAsync(await ControlAsync(60, $""" "maxLimWPct": {limit}"""), "started");
            Assert.Equal(contacts, rtu.Heard);
        }

        rtu.Commands.Clear();
        Rig.Pass(60);
        await UntilAsync("1/2000=0, 1/2030=0, 1/2060=0", () => rtu.Heard);
    }

    [Fact]
    public async Task Plants_get_a_copy_of_a_point_list_and_a_newer_one_only_when_asked()
    {
        await StartAsync();
        (
            await Rig.Api.ImportAsync(
                Import,
                "Datenpunkt;IOA;Typ;Faktor\nw;1001;M_ME_TF_1;0,5\ntargetW;2001;c_se_nb_1;1000\n"
            )
        ).Expect(200);
        await Rig.RestartAsync();
        (
            await Rig.Api.ImportAsync(
                "/devices/import",
                "id,enabled,protocol,address,link template\npv,false,iec104,127.0.0.1:1,park\n"
            )
        ).Expect(201);
        (await Rig.Api.ImportAsync(Import, "point,address\nw,7\n")).Expect(200);

        Assert.Equal(
            """{"w":{"address":1001,"scale":0.5},"targetW":{"address":2001,"scale":1000,"type":"C_SE_NB_1"}}""",
            (await Rig.Api.GetAsync("/devices/pv"))["link"]!["points"]!.ToJsonString()
        );
        var patched = await Rig.Api.PatchAsync("/devices/pv", """{"link": {"template": "park"}}""");
        Assert.Equal("""{"w":7}""", patched["link"]!["points"]!.ToJsonString());
        (await Rig.Api.SendAsync("DELETE", "/link-templates/park")).Expect(204);
        (await Rig.Api.SendAsync("PATCH", "/devices/pv", """{"link": {"template": "park"}}""")).ExpectProblem(
            400,
            "link.template"
        );
    }

    [Theory]
    [InlineData("w,1\nw,2", "Row 2 has this point already")]
    [InlineData("w,", "The cell is empty")]
    [InlineData("w,1.25", "row 2")]
    [InlineData("watts,1\nw,2\ntargetW,0", "2 problems, the first in row 2")]
    [InlineData("step60,1", "need step0")]
    [InlineData("step0,1\nmaxLimWPct,2", "carry this mode already")]
    [InlineData("step0,1\nstep30,1", "Two commands have the address 1")]
    public async Task A_wrong_point_list_is_refused_and_nothing_is_kept(string rows, string cause)
    {
        await LaunchAsync();

        var answer = (await Rig.Api.ImportAsync(Import, $"point,address\n{rows}\n")).Expect(400);

        Assert.Contains(cause, (string?)answer["detail"], StringComparison.Ordinal);
        Assert.Equal(
            2060,
            (int)Assert.Single(await Rig.Api.ItemsAsync("/link-templates"))["points"]!["step60"]!["address"]!
        );
    }

    [Theory]
    [InlineData("NaN")]
    [InlineData("N/A")]
    public async Task A_scale_that_a_formula_has_failed_to_give_is_not_taken_for_one(string mark)
    {
        await LaunchAsync();

        var answer = (await Rig.Api.ImportAsync(Import, $"point,address,scale\ntargetW,1,{mark}\nw,2,\n")).Expect(400);

        Assert.Contains($"'{mark}' is no value", (string?)answer["detail"], StringComparison.Ordinal);
        Assert.DoesNotContain("problems", (string?)answer["detail"], StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("scale (kW)", "scale")]
    [InlineData("Multiplier [%]", "scale")]
    [InlineData("release (kW)", "release")]
    public async Task A_column_that_looks_like_the_scale_or_the_release_is_never_left_out(string header, string column)
    {
        await LaunchAsync();

        var answer = (await Rig.Api.ImportAsync(Import, $"point,address,{header}\ntargetW,1,-1\n")).Expect(400);

        Assert.Contains($"This may be the {column}", (string?)answer["detail"], StringComparison.Ordinal);
    }

    internal static async Task FurnishSampleAsync(Rig rig) =>
        (await rig.Api.ImportAsync(Import, "point,address\nw,1001\n")).Expect(200);
}
