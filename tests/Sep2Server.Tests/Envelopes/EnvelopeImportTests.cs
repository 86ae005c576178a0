using System.Text;
using Sep2Server.Commands;
using Sep2Server.Tests.Operating;

namespace Sep2Server.Tests.Envelopes;

public sealed class EnvelopeImportTests(EnvelopeImportTests.Server server) : IClassFixture<EnvelopeImportTests.Server>
{
    private const string Nmi = "41023357100";
    private const string Noon = "2030-01-15T12:00:00Z";
    private const string Later = "2030-01-15T12:05:00Z";

    private MemoryRig Rig => server.Rig;

    [Theory]
    [InlineData($"device,start,expLimW\npv-1,{Noon},5000\npv-1,{Later},4800.5\n", "")]
    [InlineData($"Site;Start;Export limit (kW)\npv-1;{Later};4,8\npv-1;{Noon};5\n", "")]
    [InlineData(
        "Limits of 15 January\nNMI\tDate\tTime\topModExpLimW\n"
            + $"{Nmi}\t15/01/2030\t22:30\t5000\n{Nmi}\t15/01/2030\t22:35\t4800\n",
        "&timeZone=Australia/Adelaide"
    )]
    public async Task Limits_read_the_same_however_they_were_saved(string text, string query)
    {
        var answer = (await ImportAsync(text, $"?dryRun{query}")).Expect(200);

        Assert.Equal(
            $$"""1 {{Noon}} 300 {"expLimW":[5000,4800]}""",
            $"{answer["changed"]} {answer["start"]} {answer["intervalSeconds"]} {answer["first"]![0]!["limits"]!.ToJsonString()}"
        );
        Assert.Empty(await Rig.ExportLimitsAsync("pv-1"));
    }

    [Fact]
    public async Task A_workbook_may_hold_its_connection_points_and_times_as_numbers()
    {
        var header = string.Concat(
            "NMI start expLimW".Split(' ').Select(name => $"<c t='inlineStr'><is><t>{name}</t></is></c>")
        );
        var row = $"<c><v>{Nmi}</v></c><c s='0'><v>47498.5</v></c><c><v>1500</v></c>";
        var workbook = Workbooks.Of("", ("visible", $"<sheetData><row>{header}</row><row>{row}</row></sheetData>"));

        var answer = (await ImportAsync(workbook, "?dryRun&timeZone=UTC&intervalSeconds=300")).Expect(200);

        Assert.Equal(
            $$$"""{"site":"{{{Nmi}}}","start":"{{{Noon}}}","limits":{"expLimW":[1500]}}""",
            answer["first"]![0]!.ToJsonString()
        );
    }

    [Fact]
    public async Task Sites_may_start_at_different_times_and_an_empty_cell_is_no_limit_with_a_note()
    {
        var file = $"device,start,expLimW\nearly,{Noon},\nlate,{Later},7\nearly,{Later},2\n";

        var answer = (await ImportAsync(file)).Expect(200);

        Assert.Equal([(300, 600, 2)], await Rig.ExportLimitsAsync("early"));
        Assert.Equal([(300, 600, 7)], await Rig.ExportLimitsAsync("late"));
        Assert.Equal(
            "expLimW is empty in 1 row, first in row 2. That was read as no limit.",
            (string?)answer["notes"]![0]
        );
        Assert.Equal(0, (int)(await ImportAsync(file)).Expect(200)["changed"]!);
    }

    [Theory]
    [InlineData($"nobody,{Noon},5000", "A (device)", "There is no device 'nobody'")]
    [InlineData($"no id!,{Noon},5000", "A (device)", "id")]
    [InlineData($",{Noon},5000", "A (device)", "names no site")]
    [InlineData($"pv-1,{Later},5000", "B (start)", "missing or doubled")]
    [InlineData("pv-1,2030-01-15T12:15:00Z,5000", "B (start)", "missing or doubled")]
    [InlineData("pump,2030-01-15T12:01:00Z,5000", "B (start)", "whole number of intervals after row 2")]
    [InlineData("pump,,5000", "B (start)", "empty")]
    [InlineData($"pump,{Noon},-1", "C (impLimW)", "A limit is from 0")]
    [InlineData($"pump,{Noon},lots", "C (impLimW)", "is no number")]
    [InlineData($"pump,{Noon},4199", "C (impLimW)", "lawful minimum of 4200 W")]
    public async Task A_bad_cell_is_named_and_nothing_changes(string row, string column, string cause)
    {
        var answer = await ImportAsync($"device,start,impLimW\npv-1,{Noon},1\npv-1,{Later},2\n{row}\n");

        var problem = Assert.Single(answer.Expect(400)["problems"]!.AsArray())!;
        Assert.Equal((4, column), ((int)problem["row"]!, (string?)problem["column"]));
        Assert.Contains(cause, (string?)problem["detail"], StringComparison.Ordinal);
        Assert.Empty(await Rig.ExportLimitsAsync("pv-1"));
    }

    [Fact]
    public async Task Every_refused_site_is_listed_at_the_row_of_its_value()
    {
        var answer = await ImportAsync($"device,start,impLimW\npump,{Later},1\nnobody,{Noon},2\npump,{Noon},5000\n");

        Assert.Equal([2, 3], answer.Expect(400)["problems"]!.AsArray().Select(problem => (int)problem!["row"]!));
    }

    [Fact]
    public async Task The_command_imports_shows_and_withdraws()
    {
        await using var rig = await SocketRig.StartAsync("--Devices:Profile=csip-aus-1.2");
        await rig.RegisterAsync("pv");
        await File.WriteAllTextAsync(rig.Folder["limits.csv"], $"device,start,expLimW\npv,{rig.In(0)},4321\n");
        async Task<string> RunAsync(params string[] words)
        {
            using var output = new StringWriter();
            string[] line =
            [
                "envelope",
                .. words,
                "--server",
                $"http://{rig.AddressOf("Admin:Listen")}",
                "--data",
                rig.Folder.Path,
            ];
            Assert.True(
                await Cli.RunAsync([EnvelopeCommand.Create()], line, output, output, default) == 0,
                $"{output}"
            );
            return $"{output}";
        }

        await RunAsync("import", rig.Folder["limits.csv"], "--interval-seconds", "300", "--dry-run");
        Assert.Contains("no limits", await RunAsync("show", "pv"), StringComparison.Ordinal);
        await RunAsync("import", rig.Folder["limits.csv"], "--interval-seconds", "300");
        Assert.Contains("4321", await RunAsync("show", "pv"), StringComparison.Ordinal);
        await RunAsync("withdraw", "pv");
        Assert.Empty(await rig.ExportLimitsAsync("pv"));
    }

    private Task<JsonAnswer> ImportAsync(string text, string query = "") =>
        ImportAsync(Encoding.UTF8.GetBytes(text), query);

    private Task<JsonAnswer> ImportAsync(byte[] file, string query)
    {
        var request = Rig.Api.Request("POST", $"/envelopes/import{query}");
        request.Content = new ByteArrayContent(file);
        return Rig.Api.SendAsync(request);
    }

    public sealed class Server : IAsyncLifetime
    {
        internal MemoryRig Rig { get; private set; } = null!;

        public async ValueTask InitializeAsync()
        {
            Rig = await MemoryRig.StartAsync("--Devices:Profile=csip-aus-1.2");
            await Rig.RegisterAsync("early");
            await Rig.RegisterAsync("late");
            await Rig.RegisterAsync("pump", """ "lawfulMinimumW": 4200 """);
            var site = await Rig.RegisterAsync("pv-1");
            var point =
                $"""<ConnectionPoint xmlns="https://csipaus.org/ns"><connectionPointId>{Nmi}</connectionPointId></ConnectionPoint>""";
            (await site.SendAsync("PUT", (await site.EndDeviceAsync()).Link("ConnectionPoint"), point)).Expect(204);
        }

        public ValueTask DisposeAsync() => Rig.DisposeAsync();
    }
}
