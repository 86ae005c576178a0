using System.Text;

namespace Sep2Server.Tests.Operating;

public sealed class ImportTests(ImportTests.Server server) : IClassFixture<ImportTests.Server>
{
    private const string A = "3E4F45AB31EDFE5B67E343E5E4562E31984E23E5";
    private const string B = "0A1B45AB31EDFE5B67E343E5E4562E31984E23E5";

    private Api Api => server.Rig.Api;

    [Theory]
    [InlineData("utf-8", $"id,name,lfdi,maxW\nx,Müller,{A},1500.5\n")]
    [InlineData("utf-16", $"Device ID\tName\tLFDI\tMax power [kW]\r\nx\tMüller\t{A}\t1.5005\r\n")]
    [InlineData("latin1", $"Fleet of May;;;\n;;;\nID;Name;LFDI;max_w\n\n x ;Müller;{A};1.500,5\n;;;\n")]
    public async Task A_device_reads_the_same_however_it_was_saved(string encoding, string text)
    {
        var device = (
            await ImportAsync("/devices/import?dryRun", Encoding.GetEncoding(encoding).GetBytes(text))
        ).Expect(200)["first"]![0]!;

        Assert.Equal(
            $"x Müller {A} 1500.5",
            $"{device["id"]} {device["name"]} {device["lfdi"]} {device["ratings"]!["maxW"]}"
        );
        (await Api.SendAsync("GET", "/devices/x")).Expect(404);
    }

    [Theory]
    [InlineData("y;1,23457E+39;1", "B (lfdi)", "turned this identifier into the number")]
    [InlineData($"y;{A};1", "B (lfdi)", "row 2")]
    [InlineData($"x;{B};1", "A (id)", "row 2")]
    [InlineData($"y;{B};1.500", "C (maxW)", "decimal mark or a thousands mark")]
    [InlineData($"y;{B};120 80", "C (maxW)", "is no number")]
    [InlineData($"y;{B};5 kW", "C (maxW)", "Units go in the header")]
    public async Task One_bad_row_is_named_and_nothing_is_imported(string row, string column, string cause)
    {
        var problem = Assert.Single(
            (await ImportAsync("/devices/import", Encoding.UTF8.GetBytes($"id;lfdi;maxW\nx;{A};1\n{row}\n"))).Expect(
                400
            )["problems"]!.AsArray()
        )!;

        Assert.Equal((3, column), ((int)problem["row"]!, (string?)problem["column"]));
        Assert.Contains(cause, (string?)problem["detail"], StringComparison.Ordinal);
        (await Api.SendAsync("GET", "/devices/x")).Expect(404);
    }

    [Fact]
    public async Task A_workbook_imports_once_and_its_formula_like_name_survives_an_export()
    {
        var file = Workbook(
            ["id", "name", "lfdi", "maxW"],
            ["book-1", "=cmd|calc", server.Rig.NewClient().Lfdi.ToString(), 7500.0]
        );

        Assert.Equal(1, (int)(await ImportAsync("/devices/import", file)).Expect(201)["registered"]!);
        Assert.Equal(1, (int)(await ImportAsync("/devices/import", file)).Expect(200)["unchanged"]!);
        var export = await (
            await Api.Http.SendAsync(Api.Request("GET", "/devices.csv?search=book"))
        ).Content.ReadAsStringAsync();
        Assert.Contains("\r\nbook-1,'=cmd|calc,", export, StringComparison.Ordinal);

        (await Api.SendAsync("DELETE", "/devices/book-1")).Expect(204);
        (await ImportAsync("/devices/import", Encoding.UTF8.GetBytes(export))).Expect(201);
        Assert.Equal("=cmd|calc", (string?)(await Api.GetAsync("/devices/book-1"))["name"]);
        Assert.Contains(
            "into the number",
            (await ImportAsync("/devices/import", Workbook(["id", "lfdi"], ["z", 1.2e39]))).ExpectProblem(400, null),
            StringComparison.Ordinal
        );
        Assert.Contains(
            "#N/A",
            (await ImportAsync("/devices/import", Workbook(["id", "lfdi", "maxW"], ["z", A, "#N/A"]))).ExpectProblem(
                400,
                null
            ),
            StringComparison.Ordinal
        );
        Assert.Contains(
            "damaged",
            (await ImportAsync("/devices/import", file[..200])).ExpectProblem(400, null),
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData(
        "",
        "start,power (kW)\n2030-02-01T12:00:00Z,-1.5\n2030-02-01T13:15+01:00,80",
        "2030-02-01T12:00:00Z 2030-02-01T12:30:00Z -1500"
    )]
    [InlineData(
        "&timeZone=Europe/Berlin",
        "Datum;Zeit;Leistung [MW]\n01.02.2030;13:00;-0,0015\n01.02.2030;13:15;1",
        "2030-02-01T12:00:00Z 2030-02-01T12:30:00Z -1500"
    )]
    [InlineData(
        "&timeZone=UTC&dateOrder=monthFirst",
        "time,W\n2/1/2030 12:00 PM,-1500\n2/1/2030 12:15 PM,0",
        "2030-02-01T12:00:00Z 2030-02-01T12:30:00Z -1500"
    )]
    [InlineData(
        "&timeZone=Europe/Berlin",
        "time,W\n2030-10-27 01:00,1\n2030-10-27 02:00,2\n2030-10-27 02:00,3\n2030-10-27 03:00,4",
        "2030-10-26T23:00:00Z 2030-10-27T03:00:00Z 1"
    )]
    [InlineData(
        "&timeZone=Europe/Dublin",
        "time,W\n2030-10-27 00:00,1\n2030-10-27 01:00,2\n2030-10-27 01:00,3\n2030-10-27 02:00,4",
        "2030-10-26T23:00:00Z 2030-10-27T03:00:00Z 1"
    )]
    [InlineData(
        "&timeZone=UTC&dateOrder=monthFirst",
        "date;time;value;unit\n02.01.2030 12:00;12:00;- 1 500;W\n02.01.2030 12:15;12:15;1'000'000;W",
        "2030-02-01T12:00:00Z 2030-02-01T12:30:00Z -1500"
    )]
    [InlineData(
        "&timeZone=Europe/Berlin",
        "#;Datum;von;bis;kW\n1;31.03.2030;01:45;03:00;1\n2;31.03.2030;03:00;03:15;2",
        "2030-03-31T00:45:00Z 2030-03-31T01:15:00Z 1000"
    )]
    [InlineData(
        "&timeZone=UTC",
        "date,from,to,kW\n2030-02-01,23:45,00:00,1",
        "2030-02-01T23:45:00Z 2030-02-02T00:00:00Z 1000"
    )]
    public async Task A_schedule_reads_the_same_however_it_was_saved(string query, string text, string expected)
    {
        var plan = (await ImportAsync($"/schedules/import?group=g&dryRun{query}", Encoding.UTF8.GetBytes(text))).Expect(
            200
        )["preview"]!;

        Assert.Equal(expected, $"{plan["start"]} {plan["end"]} {(double)plan["minW"]!}");
        Assert.Empty(await Api.ItemsAsync("/schedules"));
    }

    [Theory]
    [InlineData("&timeZone=UTC", "01/02/2030 12:00,1\n01/02/2030 12:15,1", "could mean two days")]
    [InlineData("", "2030-02-01 12:00,1\n2030-02-01 12:15,1", "Give timeZone")]
    [InlineData("&timeZone=Europe/Dublin", "2030-10-27 01:00,1\n2030-10-27 01:15,1", "comes twice")]
    [InlineData("&timeZone=Europe/Dublin", "2030-03-31 01:00,1\n2030-03-31 01:15,1", "The clocks skip")]
    [InlineData("&timeZone=UTC", "2030-02-01 12:00,1\n2030-02-01 12:15,", "never taken as zero")]
    [InlineData(
        "&timeZone=UTC",
        "2030-02-01 12:00,1\n2030-02-01 12:15,1\n2030-02-01 12:30,1\n2030-02-01 13:00,1",
        "missing or doubled"
    )]
    public async Task A_schedule_that_needs_a_guess_is_refused(string query, string rows, string cause) =>
        Assert.Contains(
            cause,
            (
                await ImportAsync($"/schedules/import?group=g{query}", Encoding.UTF8.GetBytes($"start,W\n{rows}"))
            ).ExpectProblem(400, null),
            StringComparison.Ordinal
        );

    [Theory]
    [InlineData("start,power (%)\n2030-02-01 12:00,80", "a time and a power")]
    [InlineData("#,start,price\n1,2030-02-01 12:00,80", "a time and a power")]
    [InlineData("start,value,unit\n2030-02-01 12:00,80,kW", "not the unit in the header")]
    [InlineData("date,from,to,W\n2030-02-01,12:00,12:15,1\n2030-02-01,13:00,13:15,1", "missing or doubled")]
    [InlineData("date,time,W\n2030-02-01 06:00,12:00,1", "a time of day of its own")]
    [InlineData("start,W\n30-03-05 12:00,1", "could mean two days")]
    [InlineData("start,W\n31.12.9999 24:00,1", "The year 9999")]
    [InlineData("date,time,W\n9999-12-31,24:00,1", "The year 9999")]
    public async Task A_schedule_in_another_unit_or_at_a_doubtful_time_is_refused(string text, string cause) =>
        Assert.Contains(
            cause,
            (await ImportAsync("/schedules/import?group=g&timeZone=UTC", Encoding.UTF8.GetBytes(text))).ExpectProblem(
                400,
                null
            ),
            StringComparison.Ordinal
        );

    [Fact]
    public async Task A_power_without_a_unit_is_noted_and_a_plain_number_is_no_time_of_day()
    {
        const string Route = "/schedules/import?group=g&timeZone=UTC&intervalSeconds=900&dryRun";

        var notes = (
            await ImportAsync(Route, Workbook(["date", "time", "power"], ["2030-02-01", "06:00", 80.0]))
        ).Expect(200)["notes"];
        Assert.Contains("read as watts", $"{notes}", StringComparison.Ordinal);
        Assert.Contains(
            "no time of day",
            (await ImportAsync(Route, Workbook(["date", "time", "W"], ["2030-02-01", 0.25, 80.0]))).ExpectProblem(
                400,
                null
            ),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task Every_error_cell_of_a_long_workbook_is_found() =>
        Assert.Contains(
            "3000 problems",
            (
                await ImportAsync(
                    "/devices/import",
                    Workbook([
                        ["maxW"],
                        .. Enumerable.Repeat<object[]>(["#N/A"], 3000),
                    ])
                )
            ).ExpectProblem(400, null),
            StringComparison.Ordinal
        );

    [Fact]
    public async Task An_export_imports_as_the_same_device()
    {
        await Api.CreateAsync(
            "/devices",
            """
            {"id": "twin", "enabled": false, "link": {"protocol": "sunspec", "tunnel": {"gateway": "ETST0000000009"}, "unit": 3}, "lawfulMinimumW": 4200,
             "reservePct": 12.5, "efficiencyPct": 96,
             "ratings": {"maxW": 5000, "maxChargeW": 4000, "maxDischargeW": 3000, "maxVA": 5500, "maxVar": 2000, "maxWh": 9000}}
            """
        );
        async Task<string> ShownAsync() =>
            await Api.GetAsync("/devices/twin") is var device
                ? $"{device["link"]} {device["ratings"]} {device["lawfulMinimumW"]} {device["reservePct"]} {device["efficiencyPct"]}"
                : "";
        var (before, export) = (
            await ShownAsync(),
            await (
                await Api.Http.SendAsync(Api.Request("GET", "/devices.csv?search=twin"))
            ).Content.ReadAsByteArrayAsync()
        );

        (await Api.SendAsync("DELETE", "/devices/twin")).Expect(204);
        (await ImportAsync("/devices/import", export)).Expect(201);
        Assert.Equal(before, await ShownAsync());
    }

    private static byte[] Workbook(params object[][] rows)
    {
        var cells = string.Concat(
            rows.Select(row =>
                $"<row>{string.Concat(row.Select(cell => cell is "#N/A" ? $"<c t='e'><v>{cell}</v></c>" : cell is string ? $"<c t='inlineStr'><is><t>{cell}</t></is></c>" : $"<c><v>{cell}</v></c>"))}</row>"
            )
        );
        return Workbooks.Of("", ("visible", $"<sheetData>{cells}</sheetData>"));
    }

    private Task<JsonAnswer> ImportAsync(string path, byte[] file) => Api.ImportAsync(path, file);

    public sealed class Server : IAsyncLifetime
    {
        internal MemoryRig Rig { get; private set; } = null!;

        public async ValueTask InitializeAsync() => await (Rig = await MemoryRig.StartAsync()).Api.GroupAsync("g", 1);

        public ValueTask DisposeAsync() => Rig.DisposeAsync();
    }
}
