using Sep2Server.Commands;

namespace Sep2Server.Tests.Pricing;

public sealed class PriceImportTests(Conformance.Lab lab)
    : Conformance.ConformanceTest(lab),
        IClassFixture<Conformance.Lab>
{
    [Theory]
    [InlineData(
        "AUD",
        "start,import (c/kWh),export (c/kWh)\n2030-01-16T00:00:00Z,31,-5\n2030-01-16T00:30:00Z,29.5,2\n"
    )]
    [InlineData(
        "AUD",
        "Interval Start (AEST),Import $/MWh,Export $/MWh\n2030-01-16 10:00,310,-50\n2030-01-16 10:30,295,20\n",
        "&timeZone=Australia/Brisbane"
    )]
    [InlineData(
        "AUD",
        "start,importPrice,exportPrice\n2030-01-16T00:00:00Z,$0.31,($0.05)\n2030-01-16T00:30:00Z,$0.295,$0.02\n"
    )]
    [InlineData(
        "EUR",
        "Datum;von;Arbeitspreis in ct/kWh;Export [EUR/MWh]\n16.01.2030;01:00;31,0;-50\n16.01.2030;01:30;29,5;20\n",
        "&timeZone=Europe/Berlin"
    )]
    [InlineData(
        "EUR",
        "start,price per kWh,export\n2030-01-16T00:30:00Z,0.29500001,0.02\n2030-01-16T00:00:00Z,0.31,-0.05\n"
    )]
    public async Task A_file_is_read_in_the_units_that_its_headers_name(string currency, string file, string query = "")
    {
        var tariff = await TariffAsync(currency);

        var dry = (await Api.ImportAsync($"{tariff}/prices/import?dryRun{query}", file)).Expect(200);
        Assert.Empty(await Api.ItemsAsync($"{tariff}/prices"));
        (await Api.ImportAsync($"{tariff}/prices/import?{query}", file)).Expect(200);

        Assert.Equal("""{"importPrices":[0.31,0.295],"exportPrices":[-0.05,0.02]}""", dry["first"]!.ToJsonString());
        Assert.Equal(
            ["00:00 0.31", "00:00 -0.05", "00:30 0.295", "00:30 0.02"],
            (await Api.ItemsAsync($"{tariff}/prices")).Select(price =>
                $"{((string)price["start"]!)[11..16]} {price["price"]}"
            )
        );
    }

    [Theory]
    [InlineData("start,import (EUR/kWh)\n2030-01-16T00:00:00Z,1\n2030-01-16T00:30:00Z,1\n", "the tariff is in AUD")]
    [InlineData("start,import (kWh)\n2030-01-16T00:00:00Z,1\n2030-01-16T00:30:00Z,1\n", "no unit of importPrice")]
    [InlineData("Prices in c/kWh\nstart,import\n2030-01-16T00:00:00Z,31\n2030-01-16T00:30:00Z,29\n", "names a unit")]
    [InlineData("start,import (c/kWh)\n2030-01-16T00:00:00Z,$31\n2030-01-16T00:30:00Z,29\n", "no number")]
    [InlineData("start,import\n2030-01-16T00:00:00Z,1\n2030-01-16T00:30:00Z,5000\n", "row 3: 5000 is beyond")]
    [InlineData(
        "start,import\n2030-01-16T00:00:00Z,1\n2030-01-16T00:30:00Z,1\n2030-01-16T00:30:00Z,1\n2030-01-16T01:00:00Z,1\n",
        "missing or doubled"
    )]
    public async Task A_file_that_is_unclear_is_refused_with_the_cause(string file, string cause)
    {
        var tariff = await TariffAsync("AUD");

        Assert.Contains(
            cause,
            (await Api.ImportAsync($"{tariff}/prices/import", file)).ExpectProblem(400, null),
            StringComparison.Ordinal
        );
        Assert.Empty(await Api.ItemsAsync($"{tariff}/prices"));
    }

    [Fact]
    public async Task The_commands_create_import_show_and_withdraw()
    {
        await using var rig = await SocketRig.StartAsync();
        await rig.SiteAsync();
        await File.WriteAllTextAsync(
            rig.Folder["prices.csv"],
            $"start,import (c/kWh)\n{rig.In(0)},31\n{rig.In(1800)},29\n"
        );
        async Task<string> RunAsync(params string[] words)
        {
            var output = new StringWriter();
            string[] line =
            [
                "tariff",
                .. words,
                "--server",
                $"http://{rig.AddressOf("Admin:Listen")}",
                "--data",
                rig.Folder.Path,
            ];
            Assert.True(await Cli.RunAsync([TariffCommand.Create()], line, output, output) == 0, $"{output}");
            return $"{output}";
        }

        await RunAsync("add", "t", "group=g", "currency=AUD");
        await RunAsync("import", "t", rig.Folder["prices.csv"]);
        await RunAsync("revise", "t", "dailyCharge=1.10", "timeZone=UTC");
        await RunAsync("set", "t", "name=Spot");

        Assert.Contains("Spot", await RunAsync("list"), StringComparison.Ordinal);
        Assert.Contains("dailyCharge=1.1", await RunAsync("show", "t"), StringComparison.Ordinal);
        var first = (await RunAsync("prices", "t", "--kind", "import")).Split('\n')[1];
        Assert.Contains("0.31", first, StringComparison.Ordinal);
        Assert.Contains("pending", await RunAsync("deliveries", "t", first.Split(' ')[0]), StringComparison.Ordinal);
        await RunAsync("withdraw", "t");
        Assert.Contains("no prices", await RunAsync("prices", "t"), StringComparison.Ordinal);
        await RunAsync("remove", "t");
        Assert.Contains("no tariffs", await RunAsync("list"), StringComparison.Ordinal);
    }

    private async Task<string> TariffAsync(string currency)
    {
        await GroupAsync("g", 5);
        await Api.CreateAsync(
            "/tariffs",
            $$"""{"id": "{{Id("t")}}", "group": "{{Id("g")}}", "currency": "{{currency}}"}"""
        );
        return $"/tariffs/{Id("t")}";
    }
}
