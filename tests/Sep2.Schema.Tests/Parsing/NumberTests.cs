using static Sep2.Schema.Tests.Oracles.Xml;

namespace Sep2.Schema.Tests.Parsing;

public sealed class NumberTests
{
    [Theory]
    [InlineData("52.5", 3, 525, 2)]
    [InlineData("-2.5", 3, -25, 2)]
    [InlineData("50.00", 3, 50, 3)]
    [InlineData("-0.0", 3, 0, 3)]
    [InlineData(".125", 0, 125, -3)]
    [InlineData("1500.0", 0, 1500, 0)]
    [InlineData("50000", 0, 5000, 1)]
    [InlineData("-32770", 0, -3277, 1)]
    [InlineData("1000000", -1, 10000, 1)]
    [InlineData("100000000000000000000000", 0, 10000, 19)]
    public void A_value_that_its_field_cannot_hold_is_carried_exactly_by_the_multiplier(
        string value,
        int multiplier,
        short fitted,
        sbyte fittedMultiplier
    )
    {
        var document = Read(Available(value, multiplier));

        var power = ((DERAvailability)document.Value).StatWAvail!;
        Assert.Equal((fitted, fittedMultiplier), (power.Value, power.Multiplier));
        Assert.StartsWith("DERAvailability/statWAvail", Assert.Single(document.Deviations));
    }

    [Theory]
    [InlineData("5000", 5000)]
    [InlineData("-32768", -32768)]
    [InlineData("+007", 7)]
    [InlineData("4<!-- split -->2<![CDATA[1]]>", 421)]
    public void A_value_that_fits_keeps_its_multiplier(string value, short expected)
    {
        var power = Read<DERAvailability>(Available(value, 1)).StatWAvail!;

        Assert.Equal((expected, 1), (power.Value, power.Multiplier));
    }

    [Theory]
    [InlineData("32768", 0)]
    [InlineData("52.525", 3)]
    [InlineData("0.5", -128)]
    [InlineData("1234567890123456789012345678901234567890123", 0)]
    public void A_value_that_no_multiplier_carries_exactly_is_refused(string value, int multiplier) =>
        Refused(
            Available(value, multiplier),
            SepXmlErrorKind.Value,
            $"DERAvailability/statWAvail: '{value}' cannot be carried exactly in -32768 to 32767 with any multiplier"
        );

    [Fact]
    public void A_negative_value_never_wraps_into_an_unsigned_field() =>
        Refused(
            $"<DERCapability {Ns2018}><rtgMaxVA><multiplier>0</multiplier><value>-10</value></rtgMaxVA></DERCapability>",
            SepXmlErrorKind.Value,
            "DERCapability/rtgMaxVA: '-10' cannot be carried exactly in 0 to 65535 with any multiplier"
        );

    [Fact]
    public void A_decimal_power_factor_is_rescaled_though_its_multiplier_comes_after_it()
    {
        var document = Read(
            $"""
            <DERCapability {Ns2018}><modesSupported>00</modesSupported><rtgMaxW><multiplier>0</multiplier><value>1</value></rtgMaxW>
            <rtgMinPFOverExcited><displacement>0.95</displacement><multiplier>0</multiplier></rtgMinPFOverExcited><type>4</type></DERCapability>
            """
        );

        var factor = ((DERCapability)document.Value).RtgMinPFOverExcited!;
        Assert.Equal((95, -2), (factor.Displacement, factor.Multiplier));
    }

    [Theory]
    [InlineData("140737488355327", 140737488355327)]
    [InlineData("-140737488355328", -140737488355328)]
    [InlineData("443000.0", 443000)]
    [InlineData("\n  -999\t", -999)]
    public void A_reading_holds_any_whole_number_of_48_bits(string value, long expected) =>
        Assert.Equal(expected, ((Reading)Read($"<Reading {Ns2018}><value>{value}</value></Reading>").Value).Value);

    [Theory]
    [InlineData("140737488355329", "is outside -140737488355328 to 140737488355328")]
    [InlineData("-1000000000000000", "is outside -140737488355328 to 140737488355328")]
    [InlineData("99999999999999999999999", "is outside -140737488355328 to 140737488355328")]
    [InlineData("44.3", "is not a whole number")]
    [InlineData("44,3", "is not a number")]
    [InlineData("1.234.5", "is not a number")]
    [InlineData("1e3", "is not a number")]
    [InlineData("1 000", "is not a number")]
    [InlineData("--1", "is not a number")]
    [InlineData("NaN", "is not a number")]
    [InlineData("-", "is not a number")]
    [InlineData("", "is not a number")]
    public void A_reading_that_is_no_such_number_is_refused(string value, string cause) =>
        Refused(
            $"<Reading {Ns2018}><value>{value}</value></Reading>",
            SepXmlErrorKind.Value,
            $"Reading/value: '{value}' {cause}"
        );

    [Fact]
    public void A_bad_attribute_is_named_as_one() =>
        Refused(
            $"""<ReadingList {Ns2018} all="-1" results="0"/>""",
            SepXmlErrorKind.Value,
            "ReadingList/@all: '-1' is outside 0 to 4294967295"
        );

    private static string Available(string value, int multiplier) =>
        $"""
            <DERAvailability {Ns2018}><readingTime>1</readingTime>
            <statWAvail><multiplier>{multiplier}</multiplier><value>{value}</value></statWAvail></DERAvailability>
            """;
}
