using Microsoft.Extensions.Time.Testing;
using Sep2.Field;
using Sep2.Pki;

namespace Sep2Server.Tests.Field;

/// <summary>Walks of servers that have function sets which we do not serve.</summary>
public sealed class WalkTests
{
    [Fact]
    public async Task A_meter_with_a_SelfDevice_and_no_EndDevices_is_walked_without_a_fault()
    {
        await using var server = await ServerWithAsync("""<UsagePointListLink all="1" href="/upt"/>""");
        server.Bodies["/sdev"] =
            """<SelfDevice href="/sdev"><DeviceInformationLink href="/sdev/sdi"/><sFDI>167261211391</sFDI></SelfDevice>""";
        server.Bodies["/sdev/sdi"] = """
            <DeviceInformation href="/sdev/sdi"><lFDI>3E4F45AB31EDFE5B67E343E5E4562E31984E23E5</lFDI><mfDate>0</mfDate><mfHwVer>1</mfHwVer>
            <mfID>1233</mfID><mfModel>Riva</mfModel><mfSerNum>7</mfSerNum><primaryPower>1</primaryPower><secondaryPower>0</secondaryPower>
            <swActTime>0</swActTime><swVer>3.2.39</swVer></DeviceInformation>
            """;
        server.Bodies["/upt"] = """
            <UsagePointList all="1" results="1"><UsagePoint href="/upt/1"><mRID>01</mRID><roleFlags>12</roleFlags>
            <serviceCategoryKind>0</serviceCategoryKind><status>1</status></UsagePoint></UsagePointList>
            """;

        var walk = await WalkAsync(server);

        Assert.All(walk.Findings, finding => Assert.True(finding.Ok, finding.Text));
        Assert.Equal(
            [
                "1 SelfDevice sFDI 167261211391",
                "2 DeviceInformation model Riva, serial number 7, software 3.2.39",
                "1 UsagePointList 1 item",
                "2 UsagePoint ",
            ],
            Lines(walk)
        );
        Assert.Contains((await WalkAsync(server, Pin.FromValue(111115))).Findings, finding =>
            finding is { Trouble: Trouble.Registration, Ok: false }
        );
    }

    [Fact]
    public async Task Lists_items_and_links_of_other_function_sets_are_followed_and_a_token_is_not_shown()
    {
        await using var server = await ServerWithAsync(
            """<CustomerAccountListLink href="/bill"/><PrepaymentListLink href="/ppy"/>"""
        );
        server.Bodies["/bill"] = """
            <CustomerAccountList all="3" results="1"><CustomerAccount href="/bill/1"><mRID>01</mRID>
            <ActiveBillingPeriodListLink href="/bill/1/actbp"/><currency>36</currency></CustomerAccount></CustomerAccountList>
            """;
        server.Bodies["/bill/1/actbp"] = """
            <BillingPeriodList all="1" results="1"><BillingPeriod><billToDate>95</billToDate><interval><duration>60</duration></interval></BillingPeriod></BillingPeriodList>
            """;
        server.Bodies["/ppy"] =
            """<PrepaymentList><Prepayment><CreditRegisterListLink href="/ppy/cr"/></Prepayment></PrepaymentList>""";
        server.Bodies["/ppy/cr"] =
            "<CreditRegisterList><CreditRegister><mRID>02</mRID><token>4711</token></CreditRegister></CreditRegisterList>";

        var walk = await WalkAsync(server);

        Assert.All(walk.Findings, finding => Assert.True(finding.Ok, finding.Text));
        Assert.Equal(
            [
                "1 SelfDevice not there (404)",
                "1 CustomerAccountList 1 of 3 items",
                "2 CustomerAccount mRID 01, currency 36",
                "3 BillingPeriodList 1 item",
                "4 BillingPeriod billToDate 95, interval/duration 60",
                "1 PrepaymentList 1 item",
                "2 Prepayment ",
                "3 CreditRegisterList 1 item",
                "4 CreditRegister mRID 02",
            ],
            Lines(walk)
        );
    }

    [Fact]
    public async Task What_lies_below_a_faulty_resource_is_still_walked()
    {
        await using var server = await ServerWithAsync("""<UsagePointListLink href="/upt"/>""");
        server.Bodies["/upt"] =
            """<UsagePointList all="1" results="1"><UsagePoint><status>on</status><MeterReadingListLink href="/mr"/></UsagePoint></UsagePointList>""";
        server.Bodies["/mr"] = """<MeterReadingList all="0" results="0"/>""";

        var walk = await WalkAsync(server);

        Assert.Contains("'on'", Assert.Single(walk.Findings, finding => !finding.Ok).Text, StringComparison.Ordinal);
        Assert.Contains("3 MeterReadingList 0 items", Lines(walk));
    }

    [Theory]
    [InlineData("<html><body>Sign in</body></html>", 0)]
    [InlineData("<SelfDevice>", 0)]
    [InlineData("""<!DOCTYPE SelfDevice [<!ENTITY a "b">]><SelfDevice>&a;</SelfDevice>""", 0)]
    [InlineData("<SelfDevice>NESTED</SelfDevice>", 40)]
    public async Task An_answer_that_is_not_the_linked_resource_is_a_fault(string body, int levels)
    {
        await using var server = await ServerWithAsync("");
        var nested = string.Concat(Enumerable.Repeat("<a>", levels).Concat(Enumerable.Repeat("</a>", levels)));
        server.Bodies["/sdev"] = body.Replace("NESTED", nested, StringComparison.Ordinal);

        var walk = await WalkAsync(server);

        Assert.StartsWith(
            "/sdev cannot be read",
            Assert.Single(walk.Findings, finding => !finding.Ok).Text,
            StringComparison.Ordinal
        );
        Assert.Equal(["1 SelfDevice unreadable"], Lines(walk));
    }

    private static async Task<CannedServer> ServerWithAsync(string links)
    {
        var server = await CannedServer.StartAsync();
        server.Bodies["/dcap"] =
            $"""<DeviceCapability href="/dcap">{links}<TimeLink href="/tm"/><SelfDeviceLink href="/sdev"/></DeviceCapability>""";
        server.Bodies["/tm"] = """
            <Time><currentTime>1000</currentTime><dstEndTime>0</dstEndTime><dstOffset>0</dstOffset><dstStartTime>0</dstStartTime>
            <quality>7</quality><tzOffset>0</tzOffset></Time>
            """;
        return server;
    }

    private static async Task<Walk> WalkAsync(CannedServer server, Pin? pin = null)
    {
        using var walker = new Walker(
            server.At("/dcap"),
            new FakeTimeProvider(DateTimeOffset.FromUnixTimeSeconds(1000))
        );
        return await walker.WalkAsync(pin, default);
    }

    private static IEnumerable<string> Lines(Walk walk) =>
        walk
            .Resources.Where(resource => resource.Type is not ("DeviceCapability" or "Time"))
            .Select(resource => $"{resource.Depth} {resource.Type} {resource.Summary}");
}
