using Sep2Server.Commands;

namespace Sep2Server.Tests.GridCodes;

/// <summary>Settings in EPRI's Common File Format. The rows of a file are written here with spaces between them.</summary>
public sealed class CommonFileTests : IAsyncLifetime
{
    private const string VoltVar =
        "QV_MODE_ENABLE-SS,ENABLED QV_CURVE_V2-SS,0.98 QV_CURVE_Q2-SS,0 QV_CURVE_V3-SS,1.02 QV_CURVE_Q3-SS,0 "
        + "QV_CURVE_V1-SS,0.92 QV_CURVE_Q1-SS,0.44 QV_CURVE_V4-SS,1.08 QV_CURVE_Q4-SS,-0.44";

    private MemoryRig _rig = null!;

    private Api Api => _rig.Api;

    public async ValueTask InitializeAsync() => await (_rig = await MemoryRig.StartAsync()).Api.GroupAsync("g", 1);

    public ValueTask DisposeAsync() => _rig.DisposeAsync();

    [Theory]
    [InlineData("ES_V_LOW-AS,0.917 ES_RAMP_RATE-AS,300", """{"esRampSeconds":300,"esLowVoltPct":91.7}""")]
    [InlineData("ES_PERMIT_SERVICE-SS,DISABLED", """{"energize":false}""")]
    [InlineData("AP_LIMIT_ENABLE-SS,ENABLED AP_LIMIT-SS,0.7", """{"maxLimWPct":70}""")]
    [InlineData(
        "CONST_Q_MODE_ENABLE-SS,ENABLED CONST_Q-SS,-0.2 NP_P_MAX,4000 NP_VA_MAX,5000",
        """{"fixedVarPct":-25}"""
    )]
    [InlineData(
        "CONST_PF_MODE_ENABLE,enabled CONST_PF,0.95 CONST_PF_EXCITATION,ABS",
        """{"fixedPFInjectW":{"pf":0.95,"excitation":"under"}}"""
    )]
    [InlineData(
        "CONST_PF_MODE_ENABLE,ENABLED CONST_PF,0.9 CONST_PF_EXCITATION,INJ",
        """{"fixedPFInjectW":{"pf":0.9,"excitation":"over"}}"""
    )]
    [InlineData(
        "PF_DBOF,0.036 PF_DBUF,0.017 PF_KOF,0.05 PF_KUF,0.03 PF_OLRT,5",
        """{"freqDroop":{"deadbandOverHz":0.036,"deadbandUnderHz":0.017,"kOver":0.05,"kUnder":0.03,"openLoopSeconds":5}}"""
    )]
    [InlineData("ES_DELAY-AS,15 ES_DELAY-SS,300", """{"esDelaySeconds":300}""")]
    [InlineData("MT_FILE_INFO_TYPE,AS ES_DELAY-SS,300 ES_DELAY-AS,15", """{"esDelaySeconds":15}""")]
    public async Task A_parameter_becomes_its_mode_and_comes_back_from_an_export(string rows, string modes)
    {
        (await ImportAsync(rows)).Expect(200);

        Assert.Equal(modes, (await Api.GetAsync("/groups/g/default-control"))["modes"]!.ToJsonString());
        await AssertExportChangesNothingAsync("/groups/g");
    }

    [Theory]
    [InlineData(VoltVar, "92/44 98/0 102/0 108/-44")]
    [InlineData(VoltVar + " QV_VREF-SS,1.02", "94/44 100/0 104/0 110/-44")]
    [InlineData(
        VoltVar + " QV_VREF-SS,1.02 QV_VREF_AUTO_MODE-SS,ENABLED QV_VREF_TIME-SS,300",
        "92/44 98/0 102/0 108/-44"
    )]
    [InlineData(VoltVar + " NP_P_MAX,4000 NP_VA_MAX,5000", "92/55 98/0 102/0 108/-55")]
    [InlineData(
        "PV_MODE_ENABLE,ENABLED PV_CURVE_V1,1.06 PV_CURVE_P1,1 PV_CURVE_V2,1.1 PV_CURVE_P2,-0.2 PV_OLRT,10",
        "106/100 110/-20"
    )]
    [InlineData(
        "PV_MODE_ENABLE,ENABLED PV_CURVE_V1,1.06 PV_CURVE_P1,1 PV_CURVE_V2,1.1 PV_CURVE_P2,-0.5 NP_P_MAX,10000 NP_P_MAX_CHARGE,5000",
        "106/100 110/-25"
    )]
    [InlineData("UV1_TRIP_V,0.88 UV1_TRIP_T,21 UV2_TRIP_V,0.5 UV2_TRIP_T,2", "2/0 2/50 21/50 21/88 100/88")]
    [InlineData(
        "OF1_TRIP_F,61.2 OF1_TRIP_T,300 OF2_TRIP_F,62 OF2_TRIP_T,0.16",
        "0.16/66 0.16/62 300/62 300/61.2 1000/61.2"
    )]
    [InlineData("OV1_TRIP_V,1.1 OV1_TRIP_T,0.16 OV2_TRIP_V,1.2 OV2_TRIP_T,1", "0.16/120 0.16/110 100/110")]
    public async Task A_function_becomes_its_curve_and_comes_back_from_an_export(string rows, string points)
    {
        (await ImportAsync(rows)).Expect(200);

        var curve = Assert.Single(await Api.ItemsAsync("/curves"));
        Assert.Equal(
            points,
            string.Join(' ', curve["points"]!.AsArray().Select(point => $"{point!["x"]}/{point["y"]}"))
        );
        await AssertExportChangesNothingAsync("/groups/g");
    }

    [Theory]
    [InlineData("ES_V_LOW,91.7", 2, "must be from 0 to 200")]
    [InlineData("OV1_TRIP_V,0.11 OV1_TRIP_T,13 OV2_TRIP_V,1.2 OV2_TRIP_T,1", 2, "above 1 per unit")]
    [InlineData("UV1_TRIP_V,1.1 UV1_TRIP_T,13 UV2_TRIP_V,0.5 UV2_TRIP_T,1", 2, "below 1 per unit")]
    [InlineData("OF1_TRIP_F,1.02 OF1_TRIP_T,300 OF2_TRIP_F,62 OF2_TRIP_T,1", 2, "from 40 to 70 Hz")]
    [InlineData("ES_V_LOW,1.06 ES_V_HIGH,1.05", 2, "below 1 per unit")]
    [InlineData("ES_F_LOW,60.1 ES_F_HIGH,59.5", 2, "below the 59.5 Hz of ES_F_HIGH")]
    [InlineData("ES_DELAY,soon", 2, "is no number")]
    [InlineData("ES_DELAY-SS,1 ES_DELAY-SS,2", 3, "Row 2 gives ES_DELAY another value")]
    [InlineData("AP_LIMIT,0.5", 2, "Add AP_LIMIT_ENABLE")]
    [InlineData("AP_LIMIT_ENABLE,ENABLED AP_LIMIT,-0.5", 3, "must be from 0 to 100")]
    [InlineData("QV_MODE_ENABLE,ON", 2, "ENABLED or DISABLED")]
    [InlineData("CONST_PF_MODE_ENABLE,ENABLED CONST_PF,0.9", 3, "CONST_PF_EXCITATION")]
    [InlineData("OV1_TRIP_V,1.1 OV1_TRIP_T,13 OV2_TRIP_V,1.2 OV2_TRIP_T,", 4, "needs values for OV2_TRIP_T")]
    [InlineData("PV_MODE_ENABLE,ENABLED PV_CURVE_V1,253 PV_CURVE_P1,1 PV_CURVE_V2,260 PV_CURVE_P2,0", 2, "per unit")]
    [InlineData(
        "PV_MODE_ENABLE,ENABLED PV_CURVE_V1,1.1 PV_CURVE_P1,1 PV_CURVE_V2,1.06 PV_CURVE_P2,0",
        2,
        "do not rise"
    )]
    public async Task A_wrong_row_is_named_and_nothing_is_imported(string rows, int row, string cause)
    {
        var problem = Assert.Single(
            (await ImportAsync($"{rows} UF1_TRIP_F,58.5 UF1_TRIP_T,300 UF2_TRIP_F,57 UF2_TRIP_T,1")).Expect(400)[
                "problems"
            ]!.AsArray()
        )!;

        Assert.Equal(row, (int)problem["row"]!);
        Assert.Contains(cause, $"{problem["detail"]}", StringComparison.Ordinal);
        Assert.Empty(await Api.ItemsAsync("/curves"));
    }

    [Fact]
    public async Task An_import_keeps_the_modes_that_it_does_not_name_and_names_every_row_that_it_leaves_out()
    {
        await Api.PutAsync("/groups/g/default-control", """{"modes": {"expLimW": 1500, "maxLimWPct": 70}}""");
        const string Rows =
            $"COMMENT,hello NP_MODEL,x AP_LIMIT_ENABLE-AS,DISABLED AP_LIMIT-AS,1 MYPARAM-AS,1 ES_DELAY-AS, ,5 {VoltVar}";

        var rehearsed = (await ImportAsync(Rows, "/groups/g/settings/import?dryRun")).Expect(200);
        Assert.Empty(await Api.ItemsAsync("/curves"));
        var answer = (await ImportAsync(Rows)).Expect(200);
        await _rig.RestartAsync();

        Assert.Equal($"{rehearsed["modes"]}", $"{(await Api.GetAsync("/groups/g/default-control"))["modes"]}");
        Assert.Equal(["voltVar", "expLimW"], answer["modes"]!.AsObject().Select(mode => mode.Key));
        Assert.Equal("maxLimWPct", (string?)Assert.Single(answer["removed"]!.AsArray()));
        Assert.All([2, 3, 5, 6, 7, 8], row =>
            Assert.Contains($"(row {row})", $"{answer["notes"]}", StringComparison.Ordinal)
        );
        (await Api.SendAsync("DELETE", $"/curves/{answer["modes"]!["voltVar"]}")).ExpectProblem(409, null);
    }

    [Fact]
    public async Task Permitting_service_lifts_only_the_defaults_own_order_not_to_energize()
    {
        await _rig.RegisterAsync("pv", """ "groups": ["g"] """);
        (await ImportAsync("ES_PERMIT_SERVICE,DISABLED")).Expect(200);

        var own = (await ImportAsync("ES_PERMIT_SERVICE,ENABLED", "/devices/pv/settings/import")).Expect(200);
        var group = (await ImportAsync("ES_PERMIT_SERVICE,ENABLED")).Expect(200);

        Assert.Empty(own["modes"]!.AsObject());
        Assert.Contains("group 'g' still says not to energize", $"{own["notes"]![0]}", StringComparison.Ordinal);
        Assert.Empty(group["modes"]!.AsObject());
        Assert.Equal("energize", (string?)Assert.Single(group["removed"]!.AsArray()));
    }

    [Fact]
    public async Task Charging_power_is_a_share_of_the_charge_rating_in_a_file()
    {
        await _rig.RegisterAsync("ess", """ "ratings": {"maxW": 9000, "maxChargeW": 3000} """);
        const string Rows =
            "QP_MODE_ENABLE,ENABLED QP_CURVE_P3_LOAD,-1 QP_CURVE_Q3_LOAD,0.44 QP_CURVE_P2_LOAD,-0.6 QP_CURVE_Q2_LOAD,0 "
            + "QP_CURVE_P1_LOAD,-0.3 QP_CURVE_Q1_LOAD,0 QP_CURVE_P1_GEN,0.2 QP_CURVE_Q1_GEN,0 "
            + "QP_CURVE_P2_GEN,0.5 QP_CURVE_Q2_GEN,0 QP_CURVE_P3_GEN,1 QP_CURVE_Q3_GEN,-0.44";

        var answer = (await ImportAsync(Rows, "/devices/ess/settings/import")).Expect(200);

        Assert.Equal(
            [-33.3333, -20, -10, 20, 50, 100],
            answer["curves"]![0]!["points"]!.AsArray().Select(point => (double)point!["x"]!)
        );
        Assert.Contains("QP_CURVE_P2_LOAD-SS,-0.6\r", await ExportAsync("/devices/ess"), StringComparison.Ordinal);
        await AssertExportChangesNothingAsync("/devices/ess");
        Assert.Contains(
            "NP_P_MAX_CHARGE above 0",
            $"{(await ImportAsync(Rows)).Expect(200)["notes"]}",
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task A_unit_on_the_values_is_refused() =>
        Assert.Contains(
            "takes no unit",
            (await Api.ImportAsync("/groups/g/settings/import", "PARAMETER,VALUE (%)\nES_DELAY,1\n")).ExpectProblem(
                400,
                null
            ),
            StringComparison.Ordinal
        );

    [Fact]
    public async Task Two_imports_of_one_file_at_once_share_its_curve()
    {
        await Api.GroupAsync("h", 2);

        var answers = await Task.WhenAll(ImportAsync(VoltVar), ImportAsync(VoltVar, "/groups/h/settings/import"));

        var curve = Assert.Single(await Api.ItemsAsync("/curves"));
        Assert.All(answers, answer => Assert.Equal($"{curve["id"]}", $"{answer.Expect(200)["modes"]!["voltVar"]}"));
    }

    [Fact]
    public async Task A_devices_file_has_its_groups_defaults_as_shares_of_its_rated_VA()
    {
        await _rig.RegisterAsync("pv", """ "groups": ["g"], "ratings": {"maxW": 4000, "maxVA": 5000} """);
        await InstallAsync("as4777-a");

        var rows = (await ExportAsync("/devices/pv")).Split("\r\n");

        Assert.Empty(
            "NP_VA_MAX,5000 QV_CURVE_V1-SS,0.9 QV_CURVE_Q1-SS,0.352 QV_CURVE_Q4-SS,-0.48 PV_CURVE_P2-SS,0.2"
                .Split(' ')
                .Except(rows)
        );
        var disabling = (await ImportAsync("QV_MODE_ENABLE,DISABLED", "/devices/pv/settings/import")).Expect(200);
        Assert.Contains("group 'g' still orders it", $"{disabling["notes"]![0]}", StringComparison.Ordinal);
    }

    [Fact]
    public async Task The_preset_of_IEEE_1547_passes_through_a_file_unchanged()
    {
        await InstallAsync("ieee1547-2018", "voltVar:volt-var", "wattVar:watt-var", "voltWatt:volt-watt");

        Assert.DoesNotContain("COMMENT", await ExportAsync("/groups/g"), StringComparison.Ordinal);
        Assert.Equal(7, (await AssertExportChangesNothingAsync("/groups/g"))["curves"]!.AsArray().Count);
    }

    [Fact]
    public async Task What_is_not_converted_is_named_and_not_approximated()
    {
        await InstallAsync("rule21");

        var file = await ExportAsync("/groups/g");

        Assert.Contains(
            "hvrtMomentaryCessation, lvrtMomentaryCessation, lvrtMustTrip.",
            file,
            StringComparison.Ordinal
        );
        Assert.DoesNotContain("UV1", file, StringComparison.Ordinal);
        Assert.DoesNotContain("DISABLED", file, StringComparison.Ordinal);
        await AssertExportChangesNothingAsync("/groups/g");
    }

    [Fact]
    public async Task The_commands_import_and_export()
    {
        await using var rig = await SocketRig.StartAsync();
        await rig.RegisterAsync("pv");
        await rig.Api.PutAsync("/devices/pv/default-control", """{"modes": {"gradWPct": 1}}""");
        await File.WriteAllTextAsync(rig.Folder["settings.csv"], "PARAMETER,VALUE\nES_DELAY-SS,45\n");
        async Task<(string Output, string Error)> RunAsync(params string[] words)
        {
            using StringWriter output = new(),
                error = new();
            string[] line =
            [
                "device",
                .. words,
                "--server",
                $"http://{rig.AddressOf("Admin:Listen")}",
                "--data",
                rig.Folder.Path,
            ];
            Assert.True(await Cli.RunAsync([DeviceCommand.Create()], line, output, error, default) == 0, $"{error}");
            return ($"{output}", $"{error}");
        }

        await RunAsync("import-settings", "pv", rig.Folder["settings.csv"], "--dry-run");
        Assert.DoesNotContain("ES_DELAY", (await RunAsync("export-settings", "pv")).Output, StringComparison.Ordinal);
        await RunAsync("import-settings", "pv", rig.Folder["settings.csv"]);

        var (file, warning) = await RunAsync("export-settings", "pv");
        Assert.Contains("\r\nES_DELAY-SS,45\r\n", file, StringComparison.Ordinal);
        Assert.Contains("gradWPct", warning, StringComparison.Ordinal);
    }

    private Task<JsonAnswer> ImportAsync(string rows, string route = "/groups/g/settings/import") =>
        Api.ImportAsync(route, $"PARAMETER,VALUE\n{rows.Replace(' ', '\n')}\n");

    private async Task<string> ExportAsync(string owner) =>
        await (await Api.Http.SendAsync(Api.Request("GET", $"{owner}/settings.csv"))).Content.ReadAsStringAsync();

    /// <param name="curves">Further modes, each with the end of its curve's id.</param>
    private async Task InstallAsync(string preset, params string[] curves)
    {
        var body = (await Api.SendAsync("POST", $"/presets/{preset}/install")).Expect(200);
        foreach (var parts in curves.Select(curve => curve.Split(':')))
        {
            body["modes"]![parts[0]] = $"{preset}-{parts[1]}";
        }

        await Api.PutAsync("/groups/g/default-control", body.ToJsonString());
    }

    private async Task<JsonNode> AssertExportChangesNothingAsync(string owner)
    {
        var answer = (await Api.ImportAsync($"{owner}/settings/import", await ExportAsync(owner))).Expect(200);
        Assert.Equal("[] []", $"{answer["changed"]!.ToJsonString()} {answer["removed"]!.ToJsonString()}");
        return answer;
    }
}
