namespace Sep2.Iec104.Tests;

public sealed class ScheduleWordsTests
{
    private static readonly ScheduleEntry Example = new(
        new(2019, 1, 30, 0, 0, 0, TimeSpan.Zero),
        TimeSpan.FromMinutes(1),
        80
    );

    [Fact]
    public void The_CRC_has_the_check_value_of_CRC16_MODBUS() => Assert.Equal(0x4B37, Crc16.Of("123456789"u8));

    [Theory]
    [InlineData(0x0010A320, 0x2D09, 0xC978)]
    [InlineData(0x2D090050, 0x76D9, 0x76D9)]
    [InlineData(0x00F0A320, 0xDB08, 0x3F79)]
    public void Leading_zero_octets_change_the_CRC(uint word, int dropped, int four) =>
        Assert.Equal(
            (dropped, four),
            (Crc16.OfWord(word, ScheduleCrc.DropLeadingZeros), Crc16.OfWord(word, ScheduleCrc.FourOctets))
        );

    [Fact]
    public void Each_reading_of_the_profile_is_a_setting()
    {
        var charge = Example with { Percent = -80 };
        (ScheduleProfile Profile, ScheduleEntry Entry, uint Word2)[] cases =
        [
            (new(), Example, 0x2D091F40),
            (new() { Scale = ScheduleScale.WholePercent }, Example, 0x2D090050),
            (new() { Crc = ScheduleCrc.FourOctets }, Example, 0xC9781F40),
            (new() { CountDaysFromOne = true }, Example with { Start = Example.Start.AddDays(-1) }, 0x2D091F40),
            (new(), charge, 0x2D09E0C0),
            (new() { Sign = ScheduleSign.TwosComplement15 }, charge, 0x2D0960C0),
            (new() { Sign = ScheduleSign.SignAndMagnitude }, charge, 0x2D099F40),
            (new() { PositiveIsConsumption = true }, charge, 0x2D091F40),
        ];
        Assert.All(cases, item =>
        {
            var words = new ScheduleWords(0x0010A320, item.Word2);
            Assert.Equal(words, ScheduleWords.Encode(item.Entry, item.Profile, Evening));
            Assert.Null(words.Decode(item.Profile, Evening, out var entry));
            Assert.Equal(item.Entry, entry);
        });
    }

    [Theory]
    [InlineData(0x0010A320, 0x2D081F40, "is not the CRC")]
    [InlineData(0x0010A320, 0x2D099F40, "another sign convention")]
    [InlineData(0x0010A320, 0x2D092711, "100.01 percent")]
    public void Unsound_words_are_refused(uint word1, uint word2, string fault) =>
        Assert.Contains(fault, new ScheduleWords(word1, word2).Decode(new(), Evening, out _));

    [Theory]
    [InlineData(0x8010A320, "test bit")]
    [InlineData(0x0000A320, "duration is zero")]
    [InlineData(0x001FFFFF, "outside the year")]
    public void An_unsound_interval_is_refused(uint word1, string fault) =>
        Assert.Contains(fault, ScheduleWords.DecodeInterval(word1, new(), Evening, out _));

    [Fact]
    public void An_entry_sent_on_New_Years_Eve_lands_in_the_next_year()
    {
        var (eve, entry) = (
            new DateTimeOffset(2026, 12, 31, 18, 0, 0, TimeSpan.Zero),
            Example with
            {
                Start = new(2027, 1, 1, 0, 15, 0, TimeSpan.Zero),
            }
        );
        var words = ScheduleWords.Encode(entry, new(), eve);
        Assert.Equal(0x0010000Fu, words.Word1);
        Assert.Null(words.Decode(new(), eve, out var read));
        Assert.Equal(entry, read);
        Assert.Throws<ArgumentException>(() =>
            ScheduleWords.Encode(entry, new() { Year = ScheduleYear.OfTimeTag }, eve)
        );
    }

    [Fact]
    public void An_entry_that_the_unit_would_misread_is_not_encoded() =>
        Assert.All(
            [
                Example with
                {
                    Percent = double.NaN,
                },
                Example with
                {
                    Percent = 101,
                },
                Example with
                {
                    Duration = TimeSpan.FromMinutes(2048),
                },
                Example with
                {
                    Start = Example.Start.AddSeconds(1),
                },
                Example with
                {
                    Start = Example.Start.AddMonths(7),
                },
            ],
            entry => Assert.Throws<ArgumentException>(() => ScheduleWords.Encode(entry, new(), Evening))
        );

    [Fact]
    public void Word_two_needs_a_fresh_word_one_that_it_uses_up()
    {
        var clock = new FakeTimeProvider(Evening);
        var unit = new ScheduleReceiver(new(), clock);
        var (first, second) = (
            Command.Bitstring(new(103), 0x0010A320).At(Evening),
            Command.Bitstring(new(104), 0x2D091F40).At(Evening)
        );
        unit.Receive(first);
        Assert.Equal(Example, unit.Receive(second).Entry);
        Assert.Equal("word 1 is missing", unit.Receive(second).Fault);

        unit.Receive(first);
        clock.Advance(Seconds(6));
        Assert.Equal("word 1 is stale", unit.Receive(second).Fault);
    }

    [Fact]
    public void The_address_holds_plant_type_and_number() =>
        Assert.Equal(
            0x123067,
            new ScheduleProfile { PlantType = 0x12, PlantNumber = 3 }
                .Word1Address
                .Value
        );
}
