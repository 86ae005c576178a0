using Sep2.Schema.Generator.Composing;
using Sep2.Schema.Generator.Model;

namespace Sep2.Schema.Tests.Conformance;

public sealed class GeneratorTests
{
    [Theory]
    [InlineData("""<change type="Tim" without="quality"/>""", "Next has no complexType 'Tim'.")]
    [InlineData("""<change type="Time" without="qualty"/>""", "Next: Time has no member 'qualty'.")]
    [InlineData(
        """<change type="DERControlBase"><xs:element name="opModMaxLimW" type="SignedPercent"/></change>""",
        "DERControlBase.opModMaxLimW does not fit the property OpModMaxLimW. Give it one of its own."
    )]
    public void A_faulty_difference_stops_the_build_and_names_the_place(string change, string message)
    {
        var difference = new SchemaFile(
            "next.xml",
            $"""
            <edition xmlns="urn:sep2server:schema" xmlns:xs="http://www.w3.org/2001/XMLSchema" name="Next" basedOn="Sep2018">{change}</edition>
            """
        );

        var fault = Assert.Throws<InvalidDataException>(() =>
            new ClassModel([.. Composer.Compose(OurSchemas.Files.Append(difference)).Select(WireEdition.From)])
        );

        Assert.Equal(message, fault.Message);
    }

    [Theory]
    [InlineData(Edition.Sep2018, typeof(DERControlBase), nameof(DERControlBase.OpModFixedW), true)]
    [InlineData(Edition.Sep2013, typeof(DERControlBase), nameof(DERControlBase.OpModFixedW), false)]
    [InlineData(Edition.Sep2013, typeof(DERControlBase), nameof(DERControlBase.OpModVoltVar), true)]
    [InlineData(Edition.Sep2018, typeof(DERControlBase), nameof(DERControlBase.OpModFixedWDisabled), false)]
    [InlineData(Edition.Sep2023, typeof(DERControlBase), nameof(DERControlBase.OpModFixedWDisabled), true)]
    [InlineData(Edition.CsipAus12, typeof(DERControlBase), nameof(DERControlBase.OpModStorageTargetW), false)]
    [InlineData(Edition.CsipAus13, typeof(DERControlBase), nameof(DERControlBase.OpModStorageTargetW), true)]
    [InlineData(Edition.Sep204, typeof(EndDevice), nameof(EndDevice.LFDI), true)]
    [InlineData(Edition.Sep2013, typeof(EndDevice), nameof(EndDevice.LFDI), false)]
    [InlineData(Edition.CsipAus12, typeof(ConnectionPoint), null, true)]
    [InlineData(Edition.Sep2018, typeof(ConnectionPoint), null, false)]
    [InlineData(Edition.Sep2018, typeof(string), null, false)]
    public void An_edition_supports_what_its_schema_declares(
        Edition edition,
        Type type,
        string? property,
        bool expected
    ) => Assert.Equal(expected, SepXml.Supports(edition, type, property));
}
