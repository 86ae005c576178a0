using Sep2Server.Tests.Dispatch;
using static Sep2Server.Tests.OpenAdr.VtnRig;

namespace Sep2Server.Tests.OpenAdr;

public sealed class ReportTests
{
    private readonly FakeVtn _vtn = new();

    [Fact]
    public async Task A_report_has_our_readings_in_OpenADRs_signs_and_missing_data_is_no_zero()
    {
        await using var rig = await StartAsync(_vtn);
        var battery = await rig.BatteryAsync("a", null, more: """ "connectionPointId": "871234567890123456" """);
        var post = await rig.MeterAsync(battery);
        await rig.MemberAsync("b", 5000);
        const string Requests = """
            "reportDescriptors": [{"payloadType": "USAGE"}, {"payloadType": "READING", "units": "KW"},
              {"payloadType": "DEMAND", "readingType": "PEAK"}, {"payloadType": "DEMAND", "aggregate": true},
              {"payloadType": "STORAGE_CHARGE_LEVEL", "numIntervals": 1}, {"payloadType": "STORAGE_USABLE_CAPACITY", "numIntervals": 1},
              {"payloadType": "USAGE_FORECAST"}, {"payloadType": "USAGE", "historical": false}]
            """;
        _vtn.Put("1", Event(Import, rig.In(0), "PT1H", "9 9 9", Requests));
        await rig.RoundAsync();
        rig.Pass(3 * 3600);
        (int Minute, int Watts)[] samples = [(0, -4000), (15, -8000), (30, 2000), (45, 2000), (60, -1000)];
        foreach (var (minute, watts) in samples)
        {
            await post(watts, (minute - 180) * 60);
        }

        await rig.ReportChargeAsync(battery, 33, seconds: -60);
        await rig.RoundAsync(299);
        Assert.Equal(["a: 2=100 OK"], _vtn.Reports.Select(TextOf));
        await rig.RoundAsync(1);

        Assert.Equal(
            [
                "a: 0=3 OK, 1=1 ESTIMATED, 2 MISSING; b: 0 MISSING, 1 MISSING, 2 MISSING",
                "a: 0=2 OK, 1=1 ESTIMATED, 2 MISSING; b: 0 MISSING, 1 MISSING, 2 MISSING",
                "a: 0=8 OK, 1=1 ESTIMATED, 2 MISSING; b: 0 MISSING, 1 MISSING, 2 MISSING",
                "AGGREGATED_REPORT: 0=3 BAD, 1=1 BAD, 2 MISSING",
                "a: 2=0.33 OK",
            ],
            _vtn.Reports.Skip(1).Select(TextOf)
        );
        Assert.Equal("871234567890123456", (string?)_vtn.Reports[1]["resources"]![0]!["resourceName"]);
        Assert.Equal(
            ["The server makes no report of USAGE_FORECAST.", "The server makes no forecasts."],
            (await rig.EventAsync("1"))["reports"]!
                .AsArray()
                .Select(report => (string?)report!["cause"])
                .OfType<string>()
        );
    }

    [Fact]
    public async Task Reports_outlast_an_outage_a_lost_answer_and_a_restart_and_each_is_posted_once()
    {
        await using var rig = await StartAsync(_vtn, "ReportDelaySeconds=0");
        await rig.SiteAsync("a");
        const string Requests = """ "reportDescriptors": [{"payloadType": "USAGE", "frequency": 1, "repeat": -1}] """;
        var start = rig.In(0);
        _vtn.Put("1", Event(Import, start, "PT10M", "9 9 9 9 9", Requests));
        await rig.RoundAsync();

        _vtn.LosesNextAnswer = true;
        await rig.RoundAsync(600);
        _vtn.IsDown = true;
        await rig.RoundAsync(1200);
        await rig.RestartAsync();
        _vtn.IsDown = false;
        _vtn.Put("1", Event(Import, start, "PT10M", "9 9 9 8 8", Requests));
        await rig.RoundAsync();

        // A report that the VTN refuses for good is passed over, and holds up no other.
        _vtn.Before = line => line == "POST reports" ? 400 : null;
        await rig.RoundAsync(600);
        Assert.Contains(
            "answered with 400",
            (string?)(await rig.EventAsync("1"))["reports"]![0]!["cause"],
            StringComparison.Ordinal
        );
        _vtn.Before = null;
        await rig.RoundAsync(600);
        await rig.RoundAsync(600);

        Assert.Equal(["a: 0 MISSING", "a: 1 MISSING", "a: 2 MISSING", "a: 4 MISSING"], _vtn.Reports.Select(TextOf));
        Assert.Equal(4, (int)(await rig.EventAsync("1"))["reports"]![0]!["posted"]!);
    }

    [Fact]
    public async Task After_an_outage_a_report_waits_for_the_backlog_of_the_devices()
    {
        await using var rig = await StartAsync(_vtn);
        var post = await rig.MeterAsync(await rig.SiteAsync("a"));
        _vtn.Put("1", Event(Import, rig.In(0), "PT5M", "9", """ "reportDescriptors": [{"payloadType": "DEMAND"}] """));
        await rig.RoundAsync();
        rig.Pass(3600);
        await rig.RestartAsync();

        await rig.RoundAsync(20);
        await post(-4000, -3620);
        await rig.RoundAsync(280);

        Assert.Equal(["a: 0=4 OK"], _vtn.Reports.Select(TextOf));
    }

    [Theory]
    [InlineData("0003", "0=4 OK", "0=4 OK")]
    [InlineData("0049", "0=8 OK", "0=8 ESTIMATED")]
    public async Task Devices_behind_one_connection_point_are_one_site(string meterRole, string reading, string demand)
    {
        await using var rig = await StartAsync(_vtn);
        foreach (var id in new[] { "x", "y" })
        {
            var device = await rig.SiteAsync(id, """ "connectionPointId": "871234567890123456" """);
            await (await rig.MeterAsync(device, roleFlags: meterRole))(-4000, 0);
        }

        const string Requests = """
            "reportDescriptors": [{"payloadType": "READING"}, {"payloadType": "DEMAND", "aggregate": true}]
            """;
        _vtn.Put("1", Event(Import, rig.In(0), "PT5M", "9", Requests));
        await rig.RoundAsync();
        await rig.RoundAsync(600);

        Assert.Equal([$"a: {reading}", $"AGGREGATED_REPORT: {demand}"], _vtn.Reports.Select(TextOf));
    }

    private static string TextOf(JsonObject report)
    {
        static string IntervalOf(JsonNode? interval) =>
            interval!["payloads"]!.AsArray().Select(payload => payload!["values"]![0]).ToList()
                is [var value, var quality]
                ? $"{interval["id"]}={value} {quality}"
                : $"{interval["id"]} {interval["payloads"]![0]!["values"]![0]}";

        var resources = report["resources"]!
            .AsArray()
            .Select(resource =>
                $"{resource!["resourceName"]}: {string.Join(", ", resource["intervals"]!.AsArray().Select(IntervalOf))}"
            );
        return string.Join("; ", resources).Replace("871234567890123456", "a", StringComparison.Ordinal);
    }
}
