using Sep2.Pki;

namespace Sep2Server.Tests.Operating;

/// <summary>Files as pandas and LibreOffice write them, with units and time zones in their headers.</summary>
public sealed class DataFrameImportTests(ImportTests.Server server) : IClassFixture<ImportTests.Server>
{
    private const string Lfdi = "3E4F45AB31EDFE5B67E343E5E4562E31984E23E5";

    private Api Api => server.Rig.Api;

    [Theory]
    [InlineData("pin", "111115.0", "pin", "111115")]
    [InlineData("pin", "\"111115,00\"", "pin", "111115")]
    [InlineData("pin", "1.111150e+05", "pin", "111115")]
    [InlineData("PIN (6 digits)", "111115", "pin", "111115")]
    [InlineData("pin", "nan", "pin", null)]
    [InlineData("name", "NA", "name", "\"NA\"")]
    [InlineData("enabled", "FALSE", "enabled", "false")]
    [InlineData("enabled", "0.0", "enabled", "false")]
    [InlineData("groups", "['g']", "groups", """["g"]""")]
    [InlineData("max_power_kw", "0.30000000000000004", "ratings", """{"maxW":300}""")]
    [InlineData("maxW (MW)", "4.6e-03", "ratings", """{"maxW":4600}""")]
    [InlineData("kW max", "4.6 kW", "ratings", """{"maxW":4600}""")]
    [InlineData("Capacity [kWh]", "13.5", "ratings", """{"maxWh":13500}""")]
    [InlineData("maxVA (kVA)", "5", "ratings", """{"maxVA":5000}""")]
    [InlineData("max_kvar", "2.2", "ratings", """{"maxVar":2200}""")]
    [InlineData("capacity (kWh),maxWh", "14,13500", "ratings", """{"maxWh":13500}""")]
    [InlineData("maxW,units", "5000,4", "ratings", """{"maxW":5000}""")]
    [InlineData("site max (kW)", "30", "siteMaxW", "30000")]
    [InlineData("reserve (%)", "20", "reservePct", "20")]
    [InlineData("reservePct", "20%", "reservePct", "20")]
    [InlineData("efficiency (pu)", "0.95", "efficiencyPct", "95")]
    public async Task A_devices_cell_is_converted(string header, string cell, string field, string? expected)
    {
        var answer = await Api.ImportAsync("/devices/import?dryRun", $",id,lfdi,{header}\n0,17.0,{Lfdi},{cell}\n");

        var device = answer.Expect(200)["first"]![0]!;
        Assert.Equal(("17", expected), ((string?)device["id"], device[field]?.ToJsonString()));
        Assert.Contains("Column A has no header", $"{answer.Json!["notes"]}", StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("pin", "1.11115E+06", "into the number")]
    [InlineData("pin", "111115.5", "PIN")]
    [InlineData("maxW (hp)", "5", "'hp' is no unit of maxW")]
    [InlineData("maxW (mW)", "5", "no unit of maxW")]
    [InlineData("max_kw (MW)", "5", "'MW' is no unit of maxW")]
    [InlineData("maxCharge_kwh", "5", "kWh is no unit of maxChargeW")]
    [InlineData("max (kW)", "5 MW", "not in the unit of its column")]
    [InlineData("maxWh,uom", "13.5,kWh", "not the unit in the header")]
    [InlineData("capacity,units", "5,kW", "not the unit in the header")]
    public async Task A_devices_cell_that_needs_a_guess_is_refused(string header, string cell, string cause)
    {
        var answer = await Api.ImportAsync("/devices/import?dryRun", $"id,lfdi,{header}\nx,{Lfdi},{cell}\n");

        Assert.Contains(cause, answer.ExpectProblem(400, null), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("Enabled (export)")]
    [InlineData("Device (type)")]
    [InlineData("Group (billing)")]
    [InlineData("Address (street)")]
    [InlineData("Unit (apt)")]
    [InlineData("Role (customer)")]
    [InlineData("PIN (alarm system)")]
    public async Task A_remark_that_may_change_the_meaning_makes_a_column_unknown(string header)
    {
        var answer = await Api.ImportAsync("/devices/import?dryRun", $"lfdi,{header}\n{Lfdi},no\n");

        Assert.Equal(
            $"Column B ({header}) is unknown, and was left out.",
            (string?)Assert.Single(answer.Expect(200)["notes"]!.AsArray())
        );
    }

    [Theory]
    [InlineData("start (EST),kW", "12:00,1", "Europe/Berlin", "as in America/New_York")]
    [InlineData("start,tz,kW", "12:00,EST,1", "America/Chicago", "in place of timeZone America/Chicago")]
    [InlineData("start,tz,kW", "12:00,CST,1", "America/Chicago", "is in America/Chicago there")]
    public async Task A_note_says_which_zone_counted(string header, string rest, string zone, string note)
    {
        var answer = await Api.ImportAsync(
            $"/schedules/import?group=g&intervalSeconds=900&dryRun&timeZone={zone}",
            $"{header}\n2030-02-01 {rest}\n"
        );

        Assert.Contains(note, $"{answer.Expect(200)["notes"]}", StringComparison.Ordinal);
    }

    [Fact]
    public async Task An_envelopes_limit_may_have_its_name_of_2030_5_with_a_unit_and_a_forecast_is_no_limit()
    {
        await server.Rig.RegisterAsync("site", """ "profile": "csip-aus-1.2" """);

        var answer = await Api.ImportAsync(
            "/envelopes/import?dryRun&intervalSeconds=300",
            "device,start,opModImpLimW (kW),load (kW),generation (kW)\nsite,2030-01-15 12:00Z,7,0.4,3\n"
        );

        Assert.Equal("""{"impLimW":[7000]}""", answer.Expect(200)["first"]![0]!["limits"]!.ToJsonString());
    }

    [Fact]
    public async Task Ids_that_only_look_like_floats_stay_as_they_are()
    {
        await Api.GroupAsync("2.0", 1);

        var answer = await Api.ImportAsync(
            "/devices/import?dryRun",
            $"id,lfdi,groups\n1.0,{Lfdi},2.0\n1.1,0{Lfdi[1..]},\n"
        );

        var device = answer.Expect(200)["first"]![0]!;
        Assert.Equal("1.0 2.0", $"{device["id"]} {device["groups"]![0]}");
    }

    [Theory]
    [InlineData("reservePct", "<c s='1'><v>0.2</v></c>", "\"reservePct\":20")]
    [InlineData("max (kW)", "<c s='2'><v>4.6</v></c>", "\"maxW\":4600")]
    [InlineData("maxW", "<c s='2'><v>4.6</v></c>", "not in the unit of its column")]
    [InlineData("maxW", "<c><v>1</v></c><c><v>2</v></c>", "Column D has no header")]
    public async Task A_workbooks_number_counts_as_its_format_shows_it(string header, string cells, string expected)
    {
        static string Texts(params string[] texts) =>
            string.Concat(texts.Select(text => $"<c t='inlineStr'><is><t>{text}</t></is></c>"));
        var rows = $"<row>{Texts("id", "lfdi", header)}</row><row><c><v>17</v></c>{Texts(Lfdi)}{cells}</row>";

        var answer = await Api.ImportAsync(
            "/devices/import?dryRun",
            Workbooks.Of("", ("visible", $"<sheetData>{rows}</sheetData>"))
        );

        Assert.Contains(expected, answer.Json!.ToJsonString(), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(",power_kw", "2030-02-01 13:00:00+01:00,1.5", "")]
    [InlineData("start (Europe/Berlin),power [kW]", "2030-02-01 13:00:00,1.5", "")]
    [InlineData("start (Europe/Berlin),power (MW)", "2030-02-01 13:00,1.5e-03", "&timeZone=Australia/Sydney")]
    [InlineData("Date/Time America/Los_Angeles,kW", "2030-02-01 04:00,1.5", "")]
    [InlineData("utc_timestamp,p_mw", "2030-02-01 12:00,0.0015", "")]
    [InlineData("start (UTC+9:30),kW", "2030-02-01 21:30,1.5", "")]
    [InlineData("start (UTC-3),kW", "2030-02-01 09:00,1.5", "")]
    [InlineData("Datum,Zeit [MEZ],kW", "01.02.2030,13:00,1.5", "&timeZone=UTC")]
    [InlineData("start (AEST),kW", "2030-02-01 22:00,1.5", "&timeZone=Australia/Brisbane")]
    [InlineData("start (AEST),kW", "2030-02-01 23:00,1.5", "&timeZone=Australia/Sydney")]
    [InlineData("start (local),start (UTC),kW", "2030-02-01 13:00,2030-02-01 12:00,1.5", "")]
    [InlineData("start (UTC),end (Europe/Berlin),kW", "2030-02-01 12:00,13:15,1.5", "")]
    [InlineData("start,tz,kW", "2030-02-01 13:00,Europe/Berlin,1.5", "&timeZone=UTC")]
    [InlineData("start,time,kW", "2030-02-01,12:00,1.5", "&timeZone=UTC")]
    [InlineData("start (yyyy-mm-dd hh:mm),kW", "2030-02-01 12:00,1.5", "&timeZone=UTC")]
    [InlineData("date,start,time (UTC),kW", "2030-02-01,22:00,12:00,1.5", "&timeZone=Australia/Brisbane")]
    [InlineData("date,start,time (UTC),kW", "2030-02-02,01:00,12:00,1.5", "&timeZone=Pacific/Auckland")]
    [InlineData("date (UTC),time (local),start (UTC),kW", "2030-02-01,22:00,12:00,1.5", "&timeZone=Australia/Brisbane")]
    [InlineData("timestamp,date (UTC),kW", "2030-02-01 22:00,2030-02-01,1.5", "&timeZone=Australia/Brisbane")]
    [InlineData("start,time,kW", "2030-02-02 00:00+12:00,10:00,1.5", "")]
    [InlineData("start,local time,kW", "2030-02-01 12:00Z,13:00,1.5", "")]
    [InlineData("start,end (planned),kW", "2030-02-01 12:00Z,soon,1.5", "")]
    [InlineData("start (EST),kW", "2030-02-01 22:00,1.5", "&timeZone=Australia/Brisbane")]
    [InlineData("start,tz,kW", "2030-02-01 23:00,EST,1.5", "&timeZone=Australia/Sydney")]
    [InlineData("start (EST),kW", "2030-02-01 07:00,1.5", "")]
    [InlineData("start,tz,kW", "2030-02-01 12:00Z,Europe/Berlin,1.5", "")]
    [InlineData("start,tz,kW", "2030-02-01 12:00Z,CST,1.5", "")]
    [InlineData("start,tz,kW", "2030-02-01 04:00,Pacific,1.5", "&timeZone=America/Los_Angeles")]
    [InlineData("start,utc offset,kW", "2030-02-01 22:00,10,1.5", "&timeZone=Australia/Brisbane")]
    [InlineData("start,tz,kW", "2030-02-01 22:00,,1.5", "&timeZone=Australia/Brisbane")]
    [InlineData("Plan for 5 MW plant\nstart,power", "2030-02-01 12:00Z,1500", "")]
    public async Task A_schedules_zone_and_unit_are_converted(string header, string row, string query)
    {
        var answer = await Api.ImportAsync(
            $"/schedules/import?group=g&intervalSeconds=900&dryRun{query}",
            $"{header}\n{row}\n"
        );

        var plan = answer.Expect(200)["preview"]!;
        Assert.Equal("2030-02-01T12:00:00Z 1500", $"{plan["start"]} {(double)plan["minW"]!}");
    }

    [Theory]
    [InlineData("start (AEST),kW", "2030-02-01 22:00,1", "could mean UTC+10 or the clocks of Australia/Sydney")]
    [InlineData("start (CST),kW", "2030-02-01 12:00,1", "'CST' is no time zone")]
    [InlineData("start (Europe/Atlantis),kW", "2030-02-01 12:00,1", "is no time zone")]
    [InlineData("start (UTC),kW", "2030-02-01 12:00+01:00,1", "not that of UTC")]
    [InlineData("start (UTC),tz,kW", "2030-02-01 12:00,Europe/Berlin,1", "The header names UTC")]
    [InlineData("date (UTC),time (CET),kW", "2030-02-01,12:00,1", "different time zones")]
    [InlineData("date (UTC),time (local),kW", "2030-02-01,12:00,1", "different time zones")]
    [InlineData("date (local),time (UTC),kW", "2030-02-01,12:00,1", "different time zones")]
    [InlineData("start (mm.dd.yyyy),kW", "02.01.2030 12:00,1", "Dates are not read as")]
    [InlineData("start,value (kWh)", "2030-02-01 12:00,1", "kWh is no unit")]
    [InlineData("All values in kW\nstart,power", "2030-02-01 12:00,1", "Row 1 names a unit")]
    [InlineData("start,kW", "2030-02-01 12:00,nan", "never taken as zero")]
    public async Task A_schedules_zone_or_unit_is_never_ignored(string header, string row, string cause)
    {
        var answer = await Api.ImportAsync(
            "/schedules/import?group=g&intervalSeconds=900&dryRun&timeZone=UTC",
            $"{header}\n{row}\n"
        );

        Assert.Contains(cause, answer.ExpectProblem(400, null), StringComparison.Ordinal);
    }

    [Fact]
    public async Task An_envelope_is_read_from_a_data_frame_and_all_that_is_left_out_is_named()
    {
        await server.Rig.RegisterAsync("42", """ "profile": "csip-aus-1.2" """);
        const string File = """
            Limits for Tuesday
            ,site,NMI,start (UTC+10),export_limit_kw,export (%),feeder
            0,42.0,4102335710,2030-01-15 22:00:00,4.799999999999999,96,7
            1,42.0,4102335710,2030-01-15 22:05:00,NaN,,7
            """;

        var answer = (await Api.ImportAsync("/envelopes/import?dryRun", File)).Expect(200);

        Assert.Equal(
            """{"site":"42","start":"2030-01-15T12:00:00Z","limits":{"expLimW":[4800,null]}}""",
            answer["first"]![0]!.ToJsonString()
        );
        Assert.All(
            ["Row 1", "Column A", "Column B", "Column C", "Column E", "Column F", "Column G", "expLimW is empty"],
            subject =>
                Assert.Contains(answer["notes"]!.AsArray(), note =>
                    $"{note}".StartsWith(subject, StringComparison.Ordinal)
                )
        );
    }

    [Fact]
    public void A_value_beyond_the_last_column_is_named()
    {
        var file = $"id\n{string.Concat(Enumerable.Repeat("a\n", 40))}{new string(',', 200)}stray\n";

        var table = new Sep2.Admin.Table(System.Text.Encoding.UTF8.GetBytes(file), null, Sep2.Admin.DeviceRows.Columns);

        Assert.Equal(["Values beyond column 200 were left out. The first is in row 42."], table.Notes);
    }

    [Fact]
    public void A_batch_list_is_read_from_a_data_frame_and_all_that_is_left_out_is_named()
    {
        var notes = new List<string>();

        var rows = BatchList.Parse(
            "Delivery 7\n,serial,PIN (6 digits),site\n0,1001.0,111115.0,Ulm\n1,1002.0,nan,\n",
            notes.Add
        );

        Assert.Equal([new("1001", "1001", Pin.Parse("111115")), new BatchRow("1002", "1002", null)], rows);
        Assert.Equal(
            [
                "Line 1 is above the header, and was left out.",
                "Column 1 ('') was left out.",
                "Column 4 ('site') was left out.",
                "Numbers such as 1001.0 were read without the '.0'.",
            ],
            notes
        );
    }
}
