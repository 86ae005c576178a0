using System.Text;
using Microsoft.Extensions.DependencyInjection;
using Sep2.Fleet;
using Sep2.Links;
using Sep2.Storage;

namespace Sep2Server.Tests.Links;

/// <summary>Each driver declares its own settings, and the API and the store follow from that.</summary>
public sealed class LinkSettingsTests : LinkTest
{
    private const string Address = """ "address": "127.0.0.1:1" """;

    [Fact]
    public async Task Every_protocol_with_settings_has_a_driver()
    {
        await LaunchAsync();

        Assert.Equal(
            LinkProtocol.All.Where(protocol => protocol.DefaultSettings is not null),
            Rig.Services.GetServices<ILinkDriver>()
                .Select(driver => driver.Protocol)
                .OrderBy(protocol => protocol.Name, StringComparer.Ordinal)
        );
    }

    [Fact]
    public async Task Settings_are_flat_in_the_API_and_an_object_in_the_store()
    {
        await LaunchAsync();
        const string Common = """ "pollSeconds":5,"timeZone":"Europe/Berlin","commonAddress":7""";
        const string Limit = """ "expLimW":{"address":2,"scale":1000}""";
        var given = $$""" "protocol":"iec104",{{Address}},{{Common}},"points":{"w":1,{{Limit}} } """;

        await RegisterAsync(given, """ "enabled": false, """);
        await Rig.RestartAsync();

        var device = Rig.Services.GetRequiredService<DeviceIndex>().After(null).Single().Device;
        var stored = JsonNode.Parse(Encoding.UTF8.GetString(StoreFormat.Encode<LiveRecord>(device)))!;
        var shown = await Rig.Api.GetAsync("/devices/cls");
        Assert.Equal(Compact(given), shown["link"]!.ToJsonString());
        Assert.Equal(
            Compact(
                $$""" "protocol":"iec104",{{Address}},"settings":{ {{Common}},"points":{"w":{"address":1},{{Limit}} } }"""
            ),
            stored["link"]!.ToJsonString()
        );
    }

    [Theory]
    [InlineData(
        """ "protocol": "dnp3" """,
        "link.protocol",
        "one of sep2, forward, clseedi, iec104, iec61850, sunspec."
    )]
    [InlineData(""" "protocol": "sunspec", "timeZone": "UTC" """, "link.timeZone", "no such field")]
    [InlineData(""" "protocol": "iec104", "unit": 1, "mmxu": "M" """, "link.mmxu", "no such field")]
    [InlineData(""" "protocol": "sunspec", "uint": 1 """, "link.uint", "is no field here")]
    [InlineData(""" "protocol": "sunspec", "unit": 256 """, "link.unit", "from 0 to 255")]
    [InlineData(""" "protocol": "iec104", "points": {"w": "1"} """, "link.points.w", "A point is a whole number")]
    [InlineData(""" "protocol": "iec104", "points": {"w": {"scale": 2}} """, "link.points.w", "address is required")]
    public async Task A_wrong_setting_is_refused_by_name(string link, string field, string cause)
    {
        await LaunchAsync();

        var answer = await Rig.Api.SendAsync(
            "POST",
            "/devices",
            $$"""{"id": "d", "link": { {{Address}}, {{link}} } }"""
        );

        Assert.Contains(cause, answer.ExpectProblem(400, field), StringComparison.Ordinal);
    }

    private static string Compact(string fields) => JsonNode.Parse($"{{{fields}}}")!.ToJsonString();
}
