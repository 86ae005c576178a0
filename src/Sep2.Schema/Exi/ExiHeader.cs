using Sep2.Schema.Parsing;

namespace Sep2.Schema.Exi;

/// <summary>The one header that 2030.5 uses: EXI 1.0 with the default options and a schemaId.</summary>
internal static class ExiHeader
{
    /// <summary>The distinguishing bits 10, "options follow", and version 1.</summary>
    private const int FirstByte = 0b10_1_00000;

    /// <summary>The events of the options up to the text of header/common/schemaId.</summary>
    private const int BeforeSchemaId = 0b0_01_10_0;
    private const int BeforeSchemaIdBits = 6;
    private const int EndOfOptions = 1;

    public static void Write(BitWriter bits, ExiSchema schema)
    {
        bits.Bits(FirstByte, 8);
        bits.Bits(BeforeSchemaId, BeforeSchemaIdBits);
        bits.Text(schema.Definition.SchemaId, TextValues.LengthOffset);
        bits.Bits(EndOfOptions, 1);
    }

    public static ExiSchema Read(BitReader bits, Edition expected)
    {
        var first = bits.Bits(8);
        if (first == '$' && bits.Text(3) == "EXI")
        {
            first = bits.Bits(8);
        }

        if (first != FirstByte)
        {
            throw bits.Malformed("it does not start with A0, the header of EXI 1.0 with options");
        }

        if (bits.Bits(BeforeSchemaIdBits) != BeforeSchemaId)
        {
            throw OtherOptions(bits);
        }

        var schemaId = bits.Text(bits.Length() - TextValues.LengthOffset);
        if (bits.Bits(1) != EndOfOptions)
        {
            throw OtherOptions(bits);
        }

        return ExiSchema.Named(schemaId, expected)
            ?? throw bits.Malformed($"the schemaId {Findings.Quote(schemaId)} is none of S0, S1 and S2");
    }

    private static SepXmlException OtherOptions(BitReader bits) =>
        bits.Malformed("its options must name a schemaId and nothing else: bit-packed, not strict, not compressed");
}
