using System.Reflection;
using Sep2.Schema;

namespace Sep2Server.Tests.GridCodes;

/// <summary>What a device puts in its four DER reports comes out of the API.</summary>
public sealed class ReportedValueTests
{
    [Theory]
    [InlineData(Edition.Sep2013, 43)]
    [InlineData(Edition.Sep204, 62)]
    [InlineData(Edition.Sep2018, 71)]
    [InlineData(Edition.Sep2023, 76)]
    [InlineData(Edition.CsipAus12, 73)]
    [InlineData(Edition.CsipAus13, 76)]
    public async Task Every_element_of_the_schema_shows_in_the_API(Edition edition, int elements)
    {
        await using var rig = await MemoryRig.StartAsync();
        var device = await rig.RegisterAsync("pv");
        var der = await device.DerAsync();
        async Task<string> ShownAsync(Resource report)
        {
            var xml = System.Text.Encoding.UTF8.GetString(SepXml.ToBytes(report, edition));
            (await device.SendAsync("PUT", der.Link(report.GetType().Name), xml)).Expect(204);
            return (await rig.Api.GetAsync("/devices/pv"))["reported"]!.ToJsonString();
        }

        var (count, hidden) = (0, new List<string>());
        foreach (
            var report in new Resource[]
            {
                new DERCapability(),
                new DERSettings(),
                new DERStatus(),
                new DERAvailability(),
            }
        )
        {
            count += ElementsOf(report.GetType(), edition).Count();
            var leaves = Fill(report, edition).ToList();
            var before = await ShownAsync(report);
            foreach (var (owner, leaf, path) in leaves)
            {
                leaf.SetValue(owner, Sample(leaf, isOther: true));
                var after = await ShownAsync(report);
                hidden.AddRange(
                    after == before || after.Contains("impossible", StringComparison.Ordinal) ? [path] : []
                );
                before = after;
            }
        }

        Assert.Empty(hidden);
        Assert.Equal(elements, count);
    }

    [Fact]
    public async Task Values_come_in_the_units_of_the_API_and_outlast_a_restart()
    {
        await using var rig = await MemoryRig.StartAsync();
        var device = await rig.RegisterAsync("pv");
        string[] reports =
        [
            $"<DERCapability><modesSupported>0C</modesSupported><rtgAbnormalCategory>3</rtgAbnormalCategory>{Amount("rtgMaxA", 217, -1)}{Amount("rtgMaxW", 5000)}<rtgMinPFOverExcited><displacement>85</displacement><multiplier>-2</multiplier></rtgMinPFOverExcited><rtgNormalCategory>2</rtgNormalCategory><type>83</type></DERCapability>",
            $"<DERSettings><modesEnabled>077FFFFF</modesEnabled><setESDelay>30000</setESDelay><setESHighFreq>6010</setESHighFreq><setESHighVolt>10500</setESHighVolt><setESLowFreq>5950</setESLowFreq><setESLowVolt>9170</setESLowVolt><setESRampTms>6000</setESRampTms><setESRandomDelay>150</setESRandomDelay><setGradW>1000</setGradW>{Amount("setMaxW", 4000)}<setSoftGradW>27</setSoftGradW><updatedTime>60</updatedTime></DERSettings>",
            "<DERStatus><alarmStatus>1002</alarmStatus><genConnectStatus><dateTime>60</dateTime><value>03</value></genConnectStatus><inverterStatus><dateTime>60</dateTime><value>5</value></inverterStatus><readingTime>120</readingTime><storageModeStatus><dateTime>60</dateTime><value>9</value></storageModeStatus></DERStatus>",
        ];
        foreach (var report in reports)
        {
            (await device.ReportAsync(report)).Expect(204);
        }

        await rig.RestartAsync();

        var reported = (await rig.Api.GetAsync("/devices/pv"))["reported"]!;
        reported["settings"]!.AsObject().Remove("modes");
        var expected = JsonNode.Parse(
            """
            {"capability": {"ratings": {"maxW": 5000}, "modes": ["connect", "energize"], "modeBitmaps": {"modesSupported": "0C"},
               "derType": "photovoltaicWithStorage", "normalCategory": "B", "abnormalCategory": "III", "maxA": 21.7, "minPFOverExcited": 0.85},
             "settings": {"ratings": {"maxW": 4000}, "disabledModes": ["voltVar"], "modeBitmaps": {"modesEnabled": "077FFFFF"},
               "updated": "1970-01-01T00:01:00Z", "gradWPct": 10, "softGradWPct": 0.27, "esDelaySeconds": 300, "esRandomDelaySeconds": 1.5,
               "esRampSeconds": 60, "esHighFreqHz": 60.1, "esLowFreqHz": 59.5, "esHighVoltPct": 105, "esLowVoltPct": 91.7},
             "status": {"time": "1970-01-01T00:02:00Z", "connected": true, "operating": false, "fault": false, "alarms": ["overVoltage", "bit12"],
               "genConnect": {"flags": ["connected", "available"], "since": "1970-01-01T00:01:00Z"},
               "inverter": {"value": "derating", "since": "1970-01-01T00:01:00Z"}, "storageMode": {"value": "9", "since": "1970-01-01T00:01:00Z"}}}
            """
        );
        Assert.True(JsonNode.DeepEquals(expected, reported), reported.ToJsonString());
    }

    [Theory]
    [InlineData(Sep2Client.Namespace2018, "rtgMaxW", "evse")]
    [InlineData("http://ieee.org/2030.5", "rtgW", "photovoltaicWithStorage")]
    public async Task A_kind_of_DER_is_numbered_as_in_the_edition_that_was_sent(
        string space,
        string rating,
        string kind
    )
    {
        await using var rig = await MemoryRig.StartAsync();
        var device = await rig.RegisterAsync("pv");
        var current = rating == "rtgW" ? Amount("rtgA", 1) : "";

        (
            await device.ReportAsync(
                $"<DERCapability xmlns='{space}'><modesSupported>00</modesSupported>{current}{Amount(rating, 1)}<type>82</type></DERCapability>"
            )
        ).Expect(204);

        Assert.Equal(kind, (string?)(await rig.Api.GetAsync("/devices/pv"))["reported"]!["capability"]!["derType"]);
    }

    [Fact]
    public async Task An_impossible_charge_is_noted_and_the_rest_of_the_status_holds()
    {
        await using var rig = await MemoryRig.StartAsync();
        var device = await rig.RegisterAsync("pv");

        (await device.ReportAsync(Status(rig.Now, 65_535, "<alarmStatus>02</alarmStatus>"))).Expect(204);

        var shown = await rig.Api.GetAsync("/devices/pv");
        Assert.Null(shown["reported"]!["status"]!["socPct"]);
        Assert.Equal(655.35, (double)shown["reported"]!["status"]!["impossible"]!["stateOfChargeStatus"]!);
        Assert.Equal("overVoltage", (string?)shown["alarms"]![0]!["name"]);
        Assert.Contains("impossible stateOfChargeStatus", $"{shown["notes"]}", StringComparison.Ordinal);
        Assert.Equal(
            "questionable",
            (string?)Assert.Single(await rig.Api.ItemsAsync("/devices/pv/readings?quantity=soc"))["quality"]
        );
    }

    [Theory]
    [InlineData("rtgMaxW", -9000, 0)]
    [InlineData("rtgMaxW", 9000, 9)]
    [InlineData("rtgMaxDischargeRateW", -1000, 0)]
    public async Task An_impossible_rating_is_noted_and_dispatch_goes_by_the_registered_one(
        string element,
        int value,
        int multiplier
    )
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.Api.GroupAsync("g", 1);
        var device = await rig.RegisterAsync("pv", """ "groups": ["g"], "ratings": {"maxW": 20000} """);
        var ratings = Amount(element, value, multiplier) + (element == "rtgMaxW" ? "" : Amount("rtgMaxW", 20_000));

        (
            await device.ReportAsync(
                $"<DERCapability><modesSupported>07FFFFFF</modesSupported>{ratings}<type>4</type></DERCapability>"
            )
        ).Expect(204);

        var plan = await rig.Api.SendAsync(
            "POST",
            "/schedules?dryRun=true",
            $$"""{"group": "g", "start": "{{rig.In(60)}}", "intervalSeconds": 900, "valuesW": [1000]}"""
        );
        Assert.Equal(20_000, (double)plan.Expect(200)["ratedW"]!);
        Assert.Contains(
            $"impossible {element}",
            $"{(await rig.Api.GetAsync("/devices/pv"))["notes"]}",
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData(2, 40732, 14, "localEmergency", null)]
    [InlineData(2, 1234, 14, "localEmergency", "another logEventPEN")]
    [InlineData(1, 40732, 14, null, "profileID 1")]
    [InlineData(0, 40732, 14, null, "profileID 0")]
    [InlineData(2, 40732, 200, null, "does not define")]
    public async Task A_LogEvents_code_belongs_to_its_profile(
        int profile,
        int pen,
        int code,
        string? alarm,
        string? note
    )
    {
        await using var rig = await MemoryRig.StartAsync();
        var device = await rig.RegisterAsync("pv");
        var posted = Documents
            .LogEvent(rig.Now, code)
            .Replace("<profileID>2<", $"<profileID>{profile}<", StringComparison.Ordinal)
            .Replace(">40732<", $">{pen}<", StringComparison.Ordinal);

        (await device.SendAsync("POST", (await device.EndDeviceAsync()).Link("LogEventList"), posted)).Expect(201);

        var shown = await rig.Api.GetAsync("/devices/pv");
        Assert.Equal((alarm, note is null), ((string?)shown["alarms"]?[0]!["name"], shown["notes"] is null));
        Assert.Contains(note ?? "", $"{shown["notes"]}", StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(38)]
    [InlineData(0)]
    public async Task Only_a_mirrored_reading_ticks_the_checklist(int uom)
    {
        await using var rig = await MemoryRig.StartAsync();
        var device = await rig.RegisterAsync("pv");
        async Task<bool> IsTickedAsync() =>
            (bool)
                (await rig.Api.ItemsAsync("/devices/pv/checklist")).Single(step =>
                    (string?)step["name"] == "Reading posted"
                )["done"]!;

        (await device.ReportAsync(Status(rig.Now, 5000))).Expect(204);
        await device.MirrorAsync(Documents.Register("02"));
        Assert.False(await IsTickedAsync());

        // A reading in no known unit goes into no series.
        await device.MirrorAsync(Documents.Reading("01", rig.Now, 1, Documents.Type(uom)));
        Assert.Equal(uom != 0, await IsTickedAsync());
    }

    private static string Status(long time, int charge, string first = "") =>
        $"<DERStatus>{first}<readingTime>{time}</readingTime><stateOfChargeStatus><dateTime>{time}</dateTime><value>{charge}</value></stateOfChargeStatus></DERStatus>";

    private static string Amount(string element, int value, int multiplier = 0) =>
        $"<{element}><multiplier>{multiplier}</multiplier><value>{value}</value></{element}>";

    // The classes are generated from the schemas, and tell which elements each edition has.
    private static IEnumerable<PropertyInfo> ElementsOf(Type type, Edition edition) =>
        type.GetProperties(BindingFlags.Public | BindingFlags.Instance | BindingFlags.DeclaredOnly)
            .Where(property => SepXml.Supports(edition, type, property.Name));

    /// <summary>Gives every element a value, and lists those that have no children.</summary>
    private static IEnumerable<(object Owner, PropertyInfo Leaf, string Path)> Fill(
        object owner,
        Edition edition,
        string path = ""
    )
    {
        foreach (var element in ElementsOf(owner.GetType(), edition))
        {
            var isLeaf = element.PropertyType.Assembly != typeof(Resource).Assembly;
            var value = isLeaf ? Sample(element, isOther: false) : Activator.CreateInstance(element.PropertyType)!;
            element.SetValue(owner, value);
            foreach (
                var leaf in isLeaf
                    ? [(owner, element, $"{path}/{element.Name}")]
                    : Fill(value, edition, $"{path}/{element.Name}")
            )
            {
                yield return leaf;
            }
        }
    }

    private static object Sample(PropertyInfo leaf, bool isOther) =>
        (Nullable.GetUnderlyingType(leaf.PropertyType) ?? leaf.PropertyType) switch
        {
            var type when type == typeof(byte[]) => new byte[] { isOther ? (byte)2 : (byte)1 },
            var type when type == typeof(bool) => isOther,
            var type when leaf.Name == "Multiplier" => Convert.ChangeType(isOther ? -2 : -1, type, null),
            var type => Convert.ChangeType(isOther ? 2 : 1, type, null),
        };
}
