using static Sep2.Schema.Tests.Oracles.Xml;

namespace Sep2.Schema.Tests.Parsing;

public sealed class EditionTests
{
    private const string Watts = "<multiplier>2</multiplier><value>15</value>";

    [Theory]
    [InlineData(Ns2018, Edition.Sep2018)]
    [InlineData(Ns2018 + " schemaVer='2.1'", Edition.Sep2018)]
    [InlineData(Ns2023, Edition.Sep2023)]
    [InlineData(Ns2018 + " schemaVer='2.3'", Edition.Sep2023)]
    [InlineData(Ns2018 + " xmlns:a='https://csipaus.org/ns'", Edition.CsipAus12)]
    [InlineData(Ns2018 + " xmlns:a='https://csipaus.org/ns/v1.3'", Edition.CsipAus13)]
    [InlineData(Ns204, Edition.Sep204)]
    [InlineData(Ns2013 + " schemaVer='2.2' xmlns:a='https://csipaus.org/ns'", Edition.Sep2013)]
    public void The_root_tells_the_edition(string attributes, Edition expected) =>
        Assert.Equal(expected, Read(Default(attributes, "")).Edition);

    [Theory]
    [InlineData("https://csipaus.org/ns/v1.3")]
    [InlineData("https://csipaus.org/ns/v1.3-beta/storage")]
    public void The_storage_extension_is_read_in_either_namespace(string space)
    {
        var document = Read(
            Default(
                $"{Ns2018} xmlns:unused='https://csipaus.org/ns'",
                $"<a:opModStorageTargetW xmlns:a='{space}'><multiplier>3</multiplier><value>-4</value></a:opModStorageTargetW>"
            )
        );

        var target = ((DefaultDERControl)document.Value).DERControlBase.OpModStorageTargetW!;
        Assert.Equal((Edition.CsipAus13, -4, 3), (document.Edition, target.Value, target.Multiplier));
    }

    [Fact]
    public void A_capability_without_its_envelope_modes_is_still_a_capability()
    {
        var capability = Read<DERCapability>(
            $"<DERCapability {Ns2018} xmlns:a='https://csipaus.org/ns'><modesSupported>80</modesSupported><rtgMaxW>{Watts}</rtgMaxW><type>4</type></DERCapability>",
            "DERCapability: the required element doeModesSupported is missing"
        );

        Assert.Null(capability.DoeModesSupported);
    }

    [Fact]
    public void A_connection_point_needs_its_id() =>
        Refused(
            "<ConnectionPoint xmlns='https://csipaus.org/ns'/>",
            SepXmlErrorKind.Format,
            "ConnectionPoint: the required element connectionPointId is missing"
        );

    [Fact]
    public void A_2023_limit_is_kept_though_the_document_does_not_declare_2023()
    {
        var document = Read(Default(Ns2018, $"<opModMaxLimWInject>{Watts}</opModMaxLimWInject>"));

        Assert.Equal(15, ((DefaultDERControl)document.Value).DERControlBase.OpModMaxLimWInject!.Value);
        Assert.Equal(
            "DefaultDERControl/DERControlBase/opModMaxLimWInject: belongs to a later edition than the document declares",
            Assert.Single(document.Deviations)
        );
    }

    [Fact]
    public void Such_a_limit_still_needs_its_multiplier() =>
        Refused(
            Default(Ns2018, "<opModMaxLimWInject><value>15</value></opModMaxLimWInject>"),
            SepXmlErrorKind.Format,
            "DefaultDERControl/DERControlBase/opModMaxLimWInject: the required element multiplier is missing"
        );

    [Fact]
    public void A_disabled_mode_is_flagged_with_or_without_a_value()
    {
        var modes = Read<DefaultDERControl>(
            Default(
                Ns2023,
                $"""
                <opModDeltaW bidirectional="2">{Watts}</opModDeltaW><opModFixedW disabled="true"/>
                <opModMaxLimW disabled="true">5000</opModMaxLimW><opModVoltVar disabled="1" href="/dc/1"/><DERControlBase_r2_3/>
                """
            )
        ).DERControlBase;

        Assert.Equal(
            (15, (byte?)2, null),
            (modes.OpModDeltaW!.Value, modes.OpModDeltaWBidirectional, modes.OpModDeltaWDisabled)
        );
        Assert.Equal((null, true), (modes.OpModFixedW, modes.OpModFixedWDisabled));
        Assert.Equal(((ushort?)5000, true), (modes.OpModMaxLimW, modes.OpModMaxLimWDisabled));
        Assert.Equal(("/dc/1", true), (modes.OpModVoltVar!.Href, modes.OpModVoltVarDisabled));
    }

    [Fact]
    public void An_empty_element_has_its_default_in_2023_only()
    {
        Assert.Equal(
            (sbyte)0,
            Read<ReadingType>($"<ReadingType {Ns2023}><powerOfTenMultiplier/></ReadingType>").PowerOfTenMultiplier
        );
        Refused(
            $"<ReadingType {Ns2018}><powerOfTenMultiplier/></ReadingType>",
            SepXmlErrorKind.Value,
            "ReadingType/powerOfTenMultiplier: '' is not a number"
        );
    }

    [Fact]
    public void An_old_spelling_fills_the_2018_property_and_an_old_shape_its_own()
    {
        var capability = Read<DERCapability>(
            $"""
            <DERCapability {Ns204}><modesSupported>01</modesSupported><rtgA><multiplier>0</multiplier><value>7</value></rtgA>
            <rtgMinPFNeg><displacement>-85</displacement><multiplier>-2</multiplier></rtgMinPFNeg><rtgW>{Watts}</rtgW><type>4</type></DERCapability>
            """
        );

        Assert.Equal(
            (7, 15, -85),
            (capability.RtgMaxA!.Value, capability.RtgMaxW.Value, capability.RtgMinPFNeg!.Displacement)
        );
        Assert.Null(capability.RtgMinPFUnderExcited);
    }

    [Fact]
    public void The_2013_power_modes_are_not_mistaken_for_the_later_set_point()
    {
        var modes = Read<DefaultDERControl>(
            Default(
                Ns2013,
                """
                <opModFixedFlow>-2500</opModFixedFlow><opModFixedVAr><refType>2</refType><value>-3000</value></opModFixedVAr><opModFixedW>9000</opModFixedW>
                """
            )
        ).DERControlBase;

        Assert.Equal(
            ((short?)-2500, -3000, (ushort?)9000, null),
            (modes.OpModFixedFlow, modes.OpModFixedVar!.Value, modes.OpModFixedW2013, modes.OpModFixedW)
        );
    }

    [Fact]
    public void A_status_code_out_of_range_is_dropped_in_2013_and_refused_later()
    {
        static string Status(string space) =>
            $"<DERStatus {space}><inverterStatus><dateTime>1</dateTime><value>300</value></inverterStatus><readingTime>2</readingTime></DERStatus>";

        Assert.Null(
            Read<DERStatus>(
                Status(Ns2013),
                "DERStatus/inverterStatus: a code is out of range, so the element was passed over"
            ).InverterStatus
        );
        Refused(Status(Ns2018), SepXmlErrorKind.Value, "DERStatus/inverterStatus/value: '300' is outside 0 to 255");
    }

    private static string Default(string attributes, string modes) =>
        $"<DefaultDERControl {attributes}><mRID>01</mRID><DERControlBase>{modes}</DERControlBase></DefaultDERControl>";
}
