using CsCheck;

namespace Sep2.Iec61850.Tests;

public sealed class CodecTests
{
    [Theory]
    [InlineData("87 05 08 47 9C 40 00", "80000")]
    [InlineData("87 05 08 C4 BB 90 00", "-1500.5")]
    [InlineData("87 09 0B 3F F8 00 00 00 00 00 00", "1.5")]
    [InlineData("84 03 03 40 00", "0100000000000")]
    [InlineData("85 02 FF 7F", "-129")]
    [InlineData("85 02 00 80", "128")]
    [InlineData("86 05 00 FF FF FF FF", "4294967295")]
    [InlineData("91 08 6B 28 B3 07 80 00 00 0A", "2026-12-21T05:03:03.500Z")]
    [InlineData("8C 06 01 15 7B 08 3D 4F", "2026-12-21T05:03:04.968Z")]
    [InlineData("A2 06 83 01 01 80 01 0A", "{true, ObjectNonExistent}")]
    [InlineData("90 02 C3 A4", "ä")]
    public void A_value_has_these_octets(string hex, string text)
    {
        var value = DataCodec.ReadList(new(Hex(hex))).Single();
        var writer = new BerWriter();
        DataCodec.Write(writer, value);
        Assert.Equal(text, value.ToString());
        Assert.Equal(Hex(hex), writer.Written.ToArray());
    }

    [Theory]
    [InlineData("85 04 00 00 00 05", "5")]
    [InlineData("86 01 C8", "200")]
    [InlineData("83 01 FF", "true")]
    [InlineData("A2 80 85 01 07 00 00", "{7}")]
    [InlineData("85 82 00 01 07", "7")]
    [InlineData("8F 01 00", "TypeUnsupported")]
    public void Loose_encodings_are_read(string hex, string text) =>
        Assert.Equal(text, DataCodec.ReadList(new(Hex(hex))).Single().ToString());

    [Fact]
    public void A_time_keeps_every_millisecond() =>
        Assert.All(Enumerable.Range(0, 1000).Select(ms => Noon.AddMilliseconds(ms)), time =>
            Assert.Equal((time, time), (MmsValue.Of(time).Time!.Value, MmsValue.BinaryTime(time).Time!.Value))
        );

    [Fact]
    public void Integers_and_lengths_agree_with_the_platform() =>
        Gen.Select(Gen.Long, Gen.Int[0, 70_000])
            .Sample(
                (number, length) =>
                {
                    var (ours, theirs) = (
                        new BerWriter(),
                        new System.Formats.Asn1.AsnWriter(System.Formats.Asn1.AsnEncodingRules.DER)
                    );
                    ours.Integer(0x02, number);
                    ours.Bytes(0x04, new byte[length]);
                    theirs.WriteInteger(number);
                    theirs.WriteOctetString(new byte[length]);
                    return ours.Written.SequenceEqual(theirs.Encode());
                },
                seed: "0000000000001",
                threads: 1
            );

    [Theory]
    [InlineData("LD/MMXU1.TotW.mag.f[MX]", "LD/MMXU1$MX$TotW$mag$f")]
    [InlineData("LD/MMXU1[mx]", "LD/MMXU1$MX")]
    [InlineData("LD/LLN0.RP.urcb01", "LD/LLN0$RP$urcb01")]
    [InlineData("@mine", "@mine")]
    [InlineData("MMXU1.TotW", null)]
    [InlineData("LD/", null)]
    [InlineData("LD/MMXU1..TotW", null)]
    public void References_are_read_in_both_forms(string text, string? expected) =>
        Assert.Equal(expected, ObjectName.TryParse(text, out var name) ? name.ToString() : null);

    [Theory]
    [InlineData("0000000000000", MeasuredQuality.Good)]
    [InlineData("0100000000000", MeasuredQuality.Invalid)]
    [InlineData("1000000000000", MeasuredQuality.Invalid)]
    [InlineData("1100000100000", MeasuredQuality.Questionable)]
    [InlineData("0000000000100", MeasuredQuality.Substituted)]
    [InlineData("0000000000010", MeasuredQuality.Invalid)]
    [InlineData("0000000000001", MeasuredQuality.Questionable)]
    public void Quality_follows_its_bits(string bits, MeasuredQuality quality) =>
        Assert.Equal(quality, Qualities.Decode(SclTypes.Basic("Quality")!.Parse(bits)));
}
