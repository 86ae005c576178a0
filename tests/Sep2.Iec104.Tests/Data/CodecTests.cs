namespace Sep2.Iec104.Tests;

public sealed class CodecTests
{
    [Theory]
    [InlineData(M_SP_NA_1, 1, Quality.Invalid | Quality.Blocked, "91")]
    [InlineData(M_DP_NA_1, 2, Quality.NotTopical, "42")]
    [InlineData(M_ST_NA_1, -2, Quality.Transient, "FE 00")]
    [InlineData(M_BO_NA_1, 0x80000001, Quality.Substituted, "01000080 20")]
    [InlineData(M_ME_NA_1, -0.5, Quality.Good, "00C0 00")]
    [InlineData(M_ME_NB_1, -300, Quality.Overflow, "D4FE 01")]
    [InlineData(M_ME_NC_1, 1234.5, Quality.Good, "00509A44 00")]
    [InlineData(M_ME_NC_1, -1234.5, Quality.Good, "00509AC4 00")]
    [InlineData(M_IT_NA_1, -2, Quality.Adjusted | Quality.Overflow, "FEFFFFFF 60")]
    public void A_value_has_these_octets_with_and_without_a_time_tag(
        TypeId type,
        double value,
        Quality quality,
        string element
    )
    {
        var plain = new PointValue(type, new(0x030201), value, quality);
        var tagged = plain with { Type = type.WithTimeTag(), Time = Evening };
        foreach (var (point, tag) in new[] { (plain, ""), (tagged, "000000121C0113") })
        {
            var octets = Plain($"{(int)point.Type:X2} 01 03 00 01 00 010203 {element} {tag}");
            Assert.Equal(octets, Convert.ToHexString(Assert.Single(Pack(point)).Bytes));
            Assert.Equal(point, Assert.Single(Decode(new(Bytes(octets)))));
        }
    }

    [Theory]
    [InlineData(C_SC_NA_1, 1, true, "81")]
    [InlineData(C_DC_NA_1, 2, false, "02")]
    [InlineData(C_RC_NA_1, 1, true, "81")]
    [InlineData(C_SE_NA_1, -1, false, "0080 00")]
    [InlineData(C_SE_NB_1, -300, true, "D4FE 80")]
    [InlineData(C_SE_NC_1, -1234.5, true, "00509AC4 80")]
    [InlineData(C_BO_NA_1, 0x0010A320, false, "20A31000")]
    public void A_command_has_these_octets_with_and_without_a_time_tag(
        TypeId type,
        double value,
        bool select,
        string element
    )
    {
        var plain = new Command(type, new(201), value);
        foreach (var (command, tag) in new[] { (plain, ""), (plain.At(Evening), "000000121C0113") })
        {
            var octets = Plain($"{(int)command.Type:X2} 01 06 07 01 00 C90000 {element} {tag}");
            Assert.Equal(
                octets,
                Convert.ToHexString(CommandCodec.Write(command, select, One, 7, TimeZoneInfo.Utc).Bytes)
            );
            Assert.Equal((command, select), CommandCodec.Read(new(Bytes(octets)), TimeZoneInfo.Utc));
        }
    }

    [Theory]
    [InlineData(M_ME_NB_1, 40_000, 32767, Quality.Overflow)]
    [InlineData(M_ME_NA_1, -1.5, -1, Quality.Overflow)]
    [InlineData(M_ME_NC_1, double.NaN, 0, Quality.Invalid)]
    [InlineData(M_IT_NA_1, 3e9, int.MaxValue, Quality.Invalid)]
    [InlineData(M_SP_NA_1, 2, 0, Quality.Invalid)]
    public void A_value_that_does_not_fit_never_looks_good(TypeId type, double value, double sent, Quality quality) =>
        Assert.Equal(new(type, new(1), sent, quality), Decode(Pack(new PointValue(type, new(1), value))[0])[0]);

    [Fact]
    public void A_received_NaN_is_invalid() =>
        Assert.Equal(Quality.Invalid, Decode(new(Bytes("0D 01 03 00 01 00 010000 0000C07F 00")))[0].Quality);

    [Fact]
    public void Consecutive_addresses_are_packed_as_sequences_that_fill_the_frame()
    {
        PointValue[] points = [.. Enumerable.Range(10, 100).Select(i => new PointValue(M_ME_NC_1, new(i), i))];
        var asdus = Pack(points);
        Assert.Equal([(true, 48), (true, 48), (true, 4)], asdus.Select(asdu => (asdu.IsSequence, asdu.Count)));
        Assert.Equal(points, asdus.SelectMany(Decode));
    }

    [Theory]
    [InlineData("000080121C0113")]
    [InlineData("60EA00121C0113")]
    [InlineData("000000121E0213")]
    [InlineData("00000000000000")]
    public void A_tag_that_is_marked_invalid_or_is_no_date_gives_no_time(string tag) =>
        Assert.Equal(
            new(M_SP_TB_1, new(1), 1, Quality.TimeInvalid),
            Decode(new(Bytes("1E 01 03 00 01 00 010000 01" + tag)))[0]
        );

    [Theory]
    [InlineData(0, "00001E82190A1A")]
    [InlineData(1, "00001E02190A1A")]
    public void The_summer_bit_decides_the_hour_that_occurs_twice(int utcHour, string tag)
    {
        Assert.SkipUnless(
            TimeZoneInfo.TryFindSystemTimeZoneById("Europe/Berlin", out var zone),
            "No time zone data is installed."
        );
        var (time, written) = (new DateTimeOffset(2026, 10, 25, utcHour, 30, 0, TimeSpan.Zero), new byte[7]);
        TimeTag.Write(written, time, zone);
        Assert.Equal(Bytes(tag), written);
        Assert.Equal(time, TimeTag.Read(written, zone));
    }

    // The time zone data counts winter as Ireland's shifted season, which misleads the platform.
    [Theory]
    [InlineData("2026-10-25T00:30Z", "00001E81190A1A")]
    [InlineData("2026-10-25T01:30Z", "00001E01190A1A")]
    [InlineData("2026-07-01T11:30Z", "00001E8C01071A")]
    [InlineData("2026-01-15T12:30Z", "00001E0C0F011A")]
    public void In_Ireland_too_the_summer_bit_marks_summer(string instant, string tag)
    {
        Assert.SkipUnless(
            TimeZoneInfo.TryFindSystemTimeZoneById("Europe/Dublin", out var zone),
            "No time zone data is installed."
        );
        var time = DateTimeOffset.Parse(instant, System.Globalization.CultureInfo.InvariantCulture);
        var written = new byte[TimeTag.Size];

        TimeTag.Write(written, time, zone);

        Assert.Equal(time, TimeTag.Read(Bytes(tag), zone));
        Assert.Equal(Bytes(tag), written);
    }

    [Fact]
    public void An_ASDU_of_any_type_without_objects_is_described() =>
        Assert.All(Enumerable.Range(0, 256), type =>
            Assert.EndsWith("common address 1", FrameText.Describe(Bytes($"68 0A 0000 0000 {type:X2} 00 06 00 0100")))
        );

    private static List<Asdu> Pack(params PointValue[] points) =>
        PointPacker.Pack(points, Cause.Spontaneous, One, 0, TimeZoneInfo.Utc);

    private static PointValue[] Decode(Asdu asdu)
    {
        var objects = new MonitoredObject[asdu.Count];
        MonitoredObject.Decode(asdu, TimeZoneInfo.Utc, objects);
        return [.. objects.Select(item => item.Point)];
    }
}
