using System.Text;
using static Sep2.Schema.Tests.Oracles.Xml;

namespace Sep2.Schema.Tests.Parsing;

public sealed class TextTests
{
    [Theory]
    [InlineData("0ed30f5a0000", "0ED30F5A0000", null)]
    [InlineData("123456789ABCDEF0123456789ABCDEF", "0123456789ABCDEF0123456789ABCDEF", "an odd number of hex digits")]
    [InlineData(
        "000F123456789ABCDEF0123456789ABCDEF",
        "F123456789ABCDEF0123456789ABCDEF",
        "padded to more than 32 hex digits"
    )]
    [InlineData(" AB\n", "AB", "white space around the value")]
    public void Hex_is_read_in_any_case_and_padding(string mrid, string expected, string? deviation)
    {
        var set = Read<ResponseSet>(Set(mrid, "x"), deviation is null ? [] : ["ResponseSet/mRID: " + deviation]);

        Assert.Equal(expected, Convert.ToHexString(set.MRID));
    }

    [Theory]
    [InlineData("0x12", "is not hexadecimal")]
    [InlineData("12-34", "is not hexadecimal")]
    [InlineData("10123456789ABCDEF0123456789ABCDEF", "has more than 32 hex digits")]
    public void Other_hex_is_refused(string mrid, string cause) =>
        Refused(Set(mrid, "x"), SepXmlErrorKind.Value, $"ResponseSet/mRID: '{mrid}' {cause}");

    [Fact]
    public void A_long_description_is_read_whole_and_written_cut()
    {
        var set = Read<ResponseSet>(
            Set("01", "Mean active power, phase A, at PCC"),
            "ResponseSet/description: longer than 32 characters"
        );

        Assert.Equal("Mean active power, phase A, at PCC", set.Description);
        Assert.Contains("<description>Mean active power, phase A, at P</description>", Write(set));
    }

    [Theory]
    [InlineData("true", true)]
    [InlineData("1", true)]
    [InlineData("True", true)]
    [InlineData("false", false)]
    [InlineData("0", false)]
    [InlineData("FALSE", false)]
    public void A_boolean_is_a_word_or_a_digit(string text, bool expected) =>
        Assert.Equal(expected, ((EndDevice)Read(Device(text)).Value).Enabled);

    [Theory]
    [InlineData("yes")]
    [InlineData("2")]
    [InlineData("")]
    public void Any_other_boolean_is_refused(string text) =>
        Refused(Device(text), SepXmlErrorKind.Value, $"EndDevice/enabled: '{text}' is neither true nor false");

    [Theory]
    [InlineData("utf-8", "\uFEFF", "begins with a byte-order mark")]
    [InlineData("utf-16", "\uFEFF", "encoded as utf-16")]
    [InlineData("utf-16BE", "\uFEFF", "encoded as utf-16BE")]
    [InlineData("utf-16", "", "encoded as utf-16")]
    [InlineData("utf-16BE", "", "encoded as utf-16BE")]
    [InlineData("iso-8859-1", "<?xml version='1.0' encoding='ISO-8859-1'?>", "encoded as iso-8859-1")]
    [InlineData("windows-1252", "<?xml version=\"1.0\" encoding=\"windows-1252\"?>", "encoded as windows-1252")]
    [InlineData("utf-8", "<?xml version='1.0' encoding='utf-16'?>", "declares UTF-16 but is UTF-8")]
    [InlineData("utf-8", "\r\n<?xml version='1.0'?>", "white space before the XML declaration")]
    public void The_encoding_is_the_one_that_the_document_marks(string encoding, string prolog, string deviation)
    {
        var encoder = CodePagesEncodingProvider.Instance.GetEncoding(encoding) ?? Encoding.GetEncoding(encoding);

        var document = SepXml.Read(encoder.GetBytes(prolog + Set("01", "Zähler")));

        Assert.Equal("Zähler", ((ResponseSet)document.Value).Description);
        Assert.Contains("document: " + deviation, document.Deviations);
    }

    [Fact]
    public void An_undeclared_legacy_encoding_is_refused_not_guessed()
    {
        var refusal = Assert.Throws<SepXmlException>(() => SepXml.Read(Encoding.Latin1.GetBytes(Set("01", "Zähler"))));

        Assert.Equal(
            "document: the bytes near offset 73 are not utf-8; declare the encoding, or send UTF-8",
            refusal.Message
        );
    }

    [Fact]
    public void An_unknown_encoding_is_refused() =>
        Refused(
            "<?xml version='1.0' encoding='morse'?>" + Set("01", "x"),
            SepXmlErrorKind.Format,
            "document: the encoding 'morse' is unknown"
        );

    [Fact]
    public void A_quoted_value_is_short_and_stays_on_one_line() =>
        Refused(
            Set("A\nB" + new string('g', 500), "x"),
            SepXmlErrorKind.Value,
            $"ResponseSet/mRID: 'A B{new string('g', 45)}...' is not hexadecimal"
        );

    private static string Set(string mrid, string description) =>
        $"<ResponseSet {Ns2018}><mRID>{mrid}</mRID><description>{description}</description></ResponseSet>";

    private static string Device(string enabled) =>
        $"<EndDevice {Ns2018}><sFDI>19</sFDI><changedTime>1</changedTime><enabled>{enabled}</enabled></EndDevice>";
}
