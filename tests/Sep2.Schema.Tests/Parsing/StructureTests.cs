using static Sep2.Schema.Tests.Oracles.Xml;

namespace Sep2.Schema.Tests.Parsing;

public sealed class StructureTests
{
    private const string Code = "<reasonCode>1</reasonCode>";
    private const string Watts = "<multiplier>3</multiplier><value>50</value>";

    [Fact]
    public void Children_may_come_in_any_order()
    {
        var status = Read<DERStatus>(
            $"<DERStatus {Ns2018}><readingTime>9</readingTime><inverterStatus><dateTime>8</dateTime><value>4</value></inverterStatus><alarmStatus>02</alarmStatus></DERStatus>",
            "DERStatus: children are out of schema order"
        );

        Assert.Equal(
            (9L, 8L, 4, 2),
            (status.ReadingTime, status.InverterStatus!.DateTime, status.InverterStatus.Value, status.AlarmStatus![0])
        );
    }

    [Fact]
    public void Prefixes_foreign_elements_and_unknown_attributes_are_no_deviation()
    {
        var error = Read<Error>(
            """
            <s:Error xmlns:s="urn:ieee:std:2030.5:ns" xmlns:v="urn:vendor" colour="red" v:href="x">
              <v:reasonCode><s:reasonCode>7</s:reasonCode></v:reasonCode><s:reasonCode unit="none">1</s:reasonCode><v:end/>
            </s:Error> <!-- done -->
            """
        );

        Assert.Equal(1, error.ReasonCode);
    }

    [Theory]
    [InlineData("<retry><reasonCode>7</reasonCode></retry>", "Error: unknown element 'retry' was passed over")]
    [InlineData(
        "<maxRetryDuration xmlns=''>5</maxRetryDuration>",
        "Error: element 'maxRetryDuration' has no namespace and was passed over"
    )]
    [InlineData($"<maxRetryDuration {Xsi} xsi:nil='true'/>", "Error: maxRetryDuration is nil and counts as absent")]
    public void An_element_without_a_meaning_is_passed_over_and_noted(string element, string deviation)
    {
        var error = Read<Error>($"<Error {Ns2018}>{element}{Code}</Error>", deviation);

        Assert.Equal((null, 1), (error.MaxRetryDuration, error.ReasonCode));
    }

    [Fact]
    public void Deviations_are_distinct_and_bounded()
    {
        var unknown = string.Concat(Enumerable.Range(0, 100).Select(number => $"<x{number}/><x{number}/>"));

        var deviations = Read($"<Error {Ns2018}>{unknown}{Code}</Error>").Deviations;

        Assert.Equal((16, 16), (deviations.Count, deviations.Distinct().Count()));
    }

    [Fact]
    public void A_capability_without_a_type_is_of_unknown_type()
    {
        var capability = Read<DERCapability>(
            $"<DERCapability {Ns2018}><modesSupported>80</modesSupported><rtgMaxW>{Watts}</rtgMaxW></DERCapability>",
            "DERCapability: the required element type is missing"
        );

        Assert.Equal((0, 50, 3), (capability.Type, capability.RtgMaxW.Value, capability.RtgMaxW.Multiplier));
    }

    [Fact]
    public void A_list_without_its_counts_is_as_long_as_its_items()
    {
        var list = Read<ReadingList>(
            $"<ReadingList {Ns2018}><Reading/><Reading/></ReadingList>",
            "ReadingList: the required attribute all is missing",
            "ReadingList: the required attribute results is missing"
        );

        Assert.Equal((2u, 2u), (list.All, list.Results));
    }

    [Theory]
    [InlineData("ReadingList")]
    [InlineData("Reading", "Notification/Resource: xsi:type names a list by the type of its items")]
    public void A_notification_carries_the_resource_that_its_type_names(string type, params string[] deviations)
    {
        var notification = Read<Notification>(Notify(type), deviations);

        Assert.Equal(-5, Assert.Single(Assert.IsType<ReadingList>(notification.Resource).Reading).Value);
    }

    [Theory]
    [InlineData("PrepaymentList")]
    [InlineData("xsi:ReadingList")]
    public void A_notification_of_an_unknown_type_is_refused(string type) =>
        Refused(Notify(type), SepXmlErrorKind.Format, $"Notification/Resource: xsi:type '{type}' is unknown here");

    [Theory]
    [InlineData(
        $"<!DOCTYPE Error [<!ENTITY one '1'>]><Error {Ns2018}>{Code}</Error>",
        "document: a DTD is not allowed"
    )]
    [InlineData($"<Error>{Code}</Error>", "document: the root element 'Error' is in the unknown namespace ''")]
    [InlineData(
        $"<Error xmlns='urn:other'>{Code}</Error>",
        "document: the root element 'Error' is in the unknown namespace 'urn:other'"
    )]
    [InlineData(
        $"<Toaster {Ns2018}/>",
        "document: the root element 'Toaster' is no known resource in urn:ieee:std:2030.5:ns"
    )]
    [InlineData($"<Error {Ns2018}>{Code}{Code}</Error>", "Error: reasonCode occurs more than once")]
    [InlineData($"<Error {Ns2018}/>", "Error: the required element reasonCode is missing")]
    [InlineData(
        $"<Error {Ns2018}><reasonCode><value>1</value></reasonCode></Error>",
        "Error/reasonCode: the element 'value' stands where a value belongs"
    )]
    [InlineData(
        $"<DERSettings {Ns2018}><setMaxW>5000</setMaxW></DERSettings>",
        "DERSettings/setMaxW: the text '5000' stands where elements belong"
    )]
    [InlineData(
        $"<DERSettings {Ns2018}><setMaxW><value>5</value></setMaxW></DERSettings>",
        "DERSettings/setMaxW: the required element multiplier is missing"
    )]
    [InlineData(
        $"<DERSettings {Ns2018}><setGradW>1</setGradW><setMaxW>{Watts}</setMaxW></DERSettings>",
        "DERSettings: the required element updatedTime is missing"
    )]
    [InlineData($"<DER {Ns2018}><DERStatusLink/></DER>", "DER/DERStatusLink: the required attribute href is missing")]
    public void A_document_whose_structure_is_unclear_is_refused(string xml, string message) =>
        Refused(xml, SepXmlErrorKind.Format, message);

    [Theory]
    [InlineData("", "document: ill-formed XML: ")]
    [InlineData("{\"reasonCode\": 1}", "document: ill-formed XML: ")]
    [InlineData($"<Error {Ns2018}>{Code}", "Error: ill-formed XML: ")]
    [InlineData($"<Error {Ns2018}><reasonCode>1</DTD></Error>", "Error/reasonCode: ill-formed XML: ")]
    [InlineData($"<Error {Ns2018}>{Code}</Error>more", "Error: trailing content: ")]
    [InlineData($"<Error {Ns2018}>{Code}</Error><Error {Ns2018}>{Code}</Error>", "Error: trailing content: ")]
    public void Anything_but_one_well_formed_document_is_refused(string xml, string start)
    {
        var refusal = Assert.Throws<SepXmlException>(() => Read(xml));

        Assert.Equal(SepXmlErrorKind.Format, refusal.Kind);
        Assert.StartsWith(start, refusal.Message);
    }

    [Fact]
    public void Depth_is_limited_even_in_what_is_passed_over()
    {
        static string Nested(int levels) =>
            $"<Error {Ns2018}>{Code}{string.Concat(Enumerable.Repeat("<x>", levels - 1))}{string.Concat(Enumerable.Repeat("</x>", levels - 1))}</Error>";

        Assert.IsType<Error>(Read(Nested(SepXml.MaxDepth)).Value);
        Refused(Nested(SepXml.MaxDepth + 1), SepXmlErrorKind.Format, "Error: elements are nested more than 32 deep");
    }

    [Fact]
    public void A_curve_has_at_most_ten_points()
    {
        static string Curve(int points) =>
            $"""
                <DERCurve {Ns2018}><mRID>01</mRID><creationTime>1</creationTime>
                {string.Concat(
                    Enumerable.Repeat("<CurveData><xvalue>1</xvalue><yvalue>-2</yvalue></CurveData>", points)
                )}
                <curveType>11</curveType><xMultiplier>0</xMultiplier><yMultiplier>0</yMultiplier><yRefType>2</yRefType></DERCurve>
                """;

        Assert.Equal(10, Read<DERCurve>(Curve(10)).CurveData.Count);
        Refused(Curve(11), SepXmlErrorKind.Value, "DERCurve/CurveData: occurs more than 10 times");
    }

    private static string Notify(string type) =>
        $"""
            <Notification {Ns2018} {Xsi}><subscribedResource>/r</subscribedResource>
            <Resource xsi:type="{type}" all="1" results="1"><Reading><value>-5</value></Reading></Resource>
            <status>0</status><subscriptionURI>/sub/1</subscriptionURI></Notification>
            """;
}
