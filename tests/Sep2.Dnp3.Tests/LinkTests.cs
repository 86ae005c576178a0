namespace Sep2.Dnp3.Tests;

public sealed class LinkTests
{
    private const string Ack = "0564 05 00 0100 0A00 2EDD";
    private const string Delay = "C0 81 0000 340207 01 0000";

    private readonly Plant _plant = new();

    [Fact]
    public void The_CRC_has_the_check_value_of_CRC_16_DNP() => Assert.Equal(0xEA82, Crc.Of("123456789"u8));

    [Theory]
    [InlineData("0564 05 C0 0A00 0100 B1AC", Ack)]
    [InlineData("0564 05 C9 0A00 0100 FEDA", "0564 05 0B 0100 0A00 6DED")]
    public void A_reset_and_a_request_for_the_link_status_are_answered(string request, string answer)
    {
        var wire = _plant.Connect();
        wire.Write(Bytes(request));
        Assert.Equal(Bytes(answer), wire.Read());
    }

    [Fact]
    public void A_request_of_two_frames_is_read_wherever_the_stream_is_split()
    {
        var headers = string.Concat(Enumerable.Repeat("1E0200 0101", 50));
        var request = Plain($"C0 01 {headers}");
        byte[] stream = [.. Frame(0xC4, $"7F {request[..498]}"), .. Frame(0xC4, $"80 {request[498..]}")];
        var wire = _plant.Start();
        for (var split = 0; split < stream.Length; split++)
        {
            wire.Write(stream[..split]);
            wire.ExpectHeard("");
            wire.Write(stream[split..]);
            wire.ExpectHeard($"C0 81 0000 {string.Concat(Enumerable.Repeat("1E0201 0100 0100 01 0100", 50))}");
        }

        Assert.Empty(_plant.Dropped);
    }

    [Fact]
    public void A_frame_with_any_bit_turned_gets_no_answer_and_the_next_one_does()
    {
        var wire = _plant.Start();
        var command = Frame(0xC4, "C0 C0 05 0C0128 0100 0000 03 01 00000000 00000000 00");
        for (var bit = 0; bit < command.Length * 8; bit++)
        {
            byte[] damaged = [.. command];
            damaged[bit / 8] ^= (byte)(1 << (bit % 8));
            wire.Write(damaged);
            wire.Expect("C0 17", Delay);
        }

        Assert.Empty(_plant.Operated);
        Assert.Equal(
            ["they do not start a DNP3 frame", "a frame's header has a wrong CRC", "a frame's data has a wrong CRC"],
            _plant.Dropped
        );
    }

    [Fact]
    public void Confirmed_user_data_needs_a_reset_and_is_taken_once()
    {
        var wire = _plant.Start();
        wire.Write(Frame(0xF3, "C0 C0 06 290217 01 00 0100 00"));
        Assert.Equal(Frame(0x01, to: 1, from: 10), wire.Read());

        wire.Write(Frame(0xC0));
        wire.Write(Frame(0xF3, "C1 C1 06 290217 01 00 0200 00"));
        wire.Write(Frame(0xF3, "C2 C2 06 290217 01 00 0300 00"));
        wire.Write(Frame(0xD2));
        wire.Write(Frame(0xF3, "C3 C3 06 290217 01 00 0400 00"));

        Assert.Equal(Bytes(string.Concat(Enumerable.Repeat(Ack, 5))), wire.Read());
        Assert.Equal([2, 4], _plant.Operated.Select(command => command.Value));
    }

    [Theory]
    [InlineData(0xC4, 11, 1, "from address 1 to 11, and not from 1 to 10")]
    [InlineData(0xC4, 10, 2, "from address 2 to 10")]
    [InlineData(0x44, 10, 1, "another outstation")]
    [InlineData(0xD4, 10, 1, "control octet")]
    [InlineData(0xF3, 0xFFFF, 1, "broadcast")]
    public void A_frame_that_is_not_for_us_gets_no_answer(byte control, ushort to, ushort from, string cause)
    {
        var wire = _plant.Start();
        wire.Write(Frame(control, "C0 C0 17", to, from));
        Assert.Empty(wire.Read());
        Assert.Contains(cause, Assert.Single(_plant.Dropped), StringComparison.Ordinal);
    }

    [Fact]
    public void A_missing_segment_spoils_its_fragment_and_a_repeated_one_does_not()
    {
        var wire = _plant.Start();
        wire.Write([.. Frame(0xC4, "45 C0"), .. Frame(0xC4, "87 17"), .. Frame(0xC4, "86 17")]);
        wire.ExpectHeard("");
        wire.Write([
            .. Frame(0xC4, "45 C0 01"),
            .. Frame(0xC4, "06 01"),
            .. Frame(0xC4, "06 01"),
            .. Frame(0xC4, "87 0106"),
        ]);
        wire.ExpectHeard("C0 81 0000 010101 0000 0100 02");
    }

    [Fact]
    public void A_request_beyond_2048_octets_is_dropped()
    {
        var wire = _plant.Start();
        wire.Expect($"C0 01 {new string('0', 2 * 2047)}", "");
        Assert.Contains("a fragment has more than 2048 octets", _plant.Dropped);
        wire.Expect("C0 17", Delay);
    }

    [Fact]
    public void A_broadcast_is_indicated_and_never_answered_or_taken_as_a_command()
    {
        var wire = _plant.Connect();
        wire.Write(Frame(0xC4, "C0 C0 02 500100 0707 00", to: 0xFFFF));
        wire.Write(Frame(0xC4, "C0 C1 06 290217 01 00 0100 00", to: 0xFFFD));
        Assert.Empty(wire.Read());
        wire.Expect("C2 18", "C2 81 0100");
        wire.Expect("C3 18", "C3 81 0000");

        wire.Write(Frame(0xC4, "C0 C4 18", to: 0xFFFE));
        wire.Expect("C5 18", "E5 81 0100");
        wire.Expect("C6 18", "E6 81 0100");
        wire.Expect("C6 00", "");
        wire.Expect("C7 18", "C7 81 0000");
        Assert.Empty(_plant.Operated);
    }

    [Fact]
    public async Task A_silent_master_is_asked_for_its_link_status_and_then_dropped()
    {
        var wire = _plant.Start();
        _plant.Pass(60);
        Assert.Equal(Frame(0x49, to: 1, from: 10), wire.Read());
        wire.Write(Frame(0x8B));
        _plant.Pass(60);
        _plant.Pass(14);
        Assert.False(wire.Closed.IsCompleted);
        _plant.Pass(1);
        Assert.Contains("did not answer", (await wire.Closed).Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_master_that_asks_and_never_reads_is_dropped()
    {
        var wire = _plant.Start();
        byte[] requests = [.. Enumerable.Repeat(Frame(0xC9), 1000).SelectMany(frame => frame)];
        for (var round = 0; round < 34; round++)
        {
            wire.Write(requests);
        }

        Assert.Contains("does not take", (await wire.Closed).Message, StringComparison.Ordinal);
    }
}
