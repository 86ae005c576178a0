using System.Buffers;

namespace Sep2.Iec104.Tests;

public sealed class LinkMachineTests
{
    private const string Point = "01 01 03 00 01 00 640000 01";

    [Fact]
    public void Frames_are_read_wherever_the_stream_is_split()
    {
        var stream = Plain(IFrame(0, 0, Point) + TestAct + SFrame(0) + IFrame(1, 0, Point));
        for (var first = 0; first <= stream.Length; first += 2)
        {
            for (var second = first; second <= stream.Length; second += 2)
            {
                var link = Started();
                string[] parts = [stream[..first], stream[first..second], stream[second..]];
                Assert.Equal([Plain(Point), Plain(Point)], parts.SelectMany(part => Feed(link, part)));
                Assert.Equal(Plain(TestCon), Sent(link));
            }
        }
    }

    [Fact]
    public void The_eighth_frame_is_acknowledged_at_once_and_a_lone_one_after_t2()
    {
        var link = Started();
        Feed(link, string.Concat(Enumerable.Range(0, 7).Select(number => IFrame(number, 0, Point))));
        Assert.Empty(Sent(link));
        Feed(link, IFrame(7, 0, Point));
        Assert.Equal("680401001000", Sent(link));

        Feed(link, IFrame(8, 0, Point), at: 1);
        Assert.Empty(Sent(link, at: 10.999));
        Assert.Equal("680401001200", Sent(link, at: 11));
    }

    [Fact]
    public void No_more_than_k_frames_are_unacknowledged()
    {
        var link = Started();
        Queue(link, 20);
        Assert.Equal(string.Concat(Enumerable.Range(0, 12).Select(number => IFrame(number, 0, Point))), Sent(link));
        Assert.Empty(Sent(link));
        Feed(link, SFrame(1));
        Assert.Equal(IFrame(12, 0, Point), Sent(link));
    }

    [Fact]
    public void Sequence_numbers_wrap_at_32768()
    {
        var link = Started();
        for (var i = 0; i < 32_780; i++)
        {
            Queue(link, 1);
            Assert.Equal(IFrame(i % 32768, i % 32768, Point), Sent(link));
            Assert.Single(Feed(link, IFrame(i % 32768, (i + 1) % 32768, Point)));
        }
    }

    [Fact]
    public void An_unacknowledged_frame_closes_the_link_after_t1()
    {
        var link = Started();
        Queue(link, 1);
        Sent(link, at: 1);
        Assert.Empty(Sent(link, at: 15.999));
        Assert.Contains("an I-frame within t1", Closes(CloseReason.Timeout, () => Sent(link, at: 16)));
    }

    [Fact]
    public void Silence_is_tested_after_t3_and_an_unanswered_test_closes_the_link()
    {
        var link = Started();
        Assert.Empty(Sent(link, at: 19.999));
        Assert.Equal(Plain(TestAct), Sent(link, at: 20));
        Feed(link, TestCon, at: 21);
        Assert.Empty(Sent(link, at: 40));
        Assert.Equal(Plain(TestAct), Sent(link, at: 41));
        Assert.Contains("TESTFR", Closes(CloseReason.Timeout, () => Sent(link, at: 56)));
    }

    [Fact]
    public void An_unconfirmed_start_closes_the_link_after_t1()
    {
        var link = new LinkMachine(Role.Controlling, new());
        link.RequestTransfer(start: true, TimeSpan.Zero);
        Assert.Equal(Plain(StartAct), Sent(link));
        Assert.Contains("STARTDT", Closes(CloseReason.Timeout, () => Sent(link, at: 15)));
    }

    [Fact]
    public void A_stop_is_confirmed_only_when_everything_is_acknowledged()
    {
        var link = Started();
        Queue(link, 1);
        Sent(link);
        Feed(link, IFrame(0, 0, Point) + StopAct);
        Queue(link, 1);
        Assert.Equal(SFrame(1), Sent(link));
        Feed(link, SFrame(1));
        Assert.Equal(Plain(StopCon), Sent(link));
        Closes(CloseReason.UnexpectedFrame, () => Feed(link, IFrame(1, 1, Point)));
    }

    [Theory]
    [InlineData("16 03 03", CloseReason.Malformed, "whether the peer uses TLS")]
    [InlineData("68 03", CloseReason.Malformed, "length is 3")]
    [InlineData("68 FE", CloseReason.Malformed, "length is 254")]
    [InlineData("68 04 0F 00 00 00", CloseReason.Malformed, "no S- or U-frame")]
    [InlineData("68 04 00 00 00 00", CloseReason.Malformed, "shorter than its header")]
    [InlineData("68 0E 00 00 00 00 01 02 03 00 01 00 640000 01", CloseReason.Malformed, "10 octets instead of 14")]
    [InlineData(
        "68 0F 00 00 00 00 01 82 03 00 01 00 FFFFFF 01 01",
        CloseReason.Malformed,
        "past the last object address"
    )]
    [InlineData("68 0E 0A 00 00 00 " + Point, CloseReason.SequenceError, "I-frame 5 arrived where 0 was due")]
    [InlineData("68 04 01 00 02 00", CloseReason.SequenceError, "acknowledged up to 1")]
    public void A_bad_frame_closes_the_link_with_its_reason(string frame, CloseReason reason, string words) =>
        Assert.Contains(words, Closes(reason, () => Feed(Started(), frame)));

    [Fact]
    public void A_first_frame_numbered_one_closes_the_link_unless_a_setting_tolerates_it()
    {
        Assert.Contains(
            "first I-frame 1 instead of 0",
            Closes(CloseReason.SequenceError, () => Feed(Started(), IFrame(1, 0, Point)))
        );

        var link = Started(new() { TolerateFirstSequenceOne = true });
        Assert.Equal(2, Feed(link, IFrame(1, 0, Point) + IFrame(2, 0, Point)).Count);
        Assert.Equal(SFrame(3), Sent(link, at: 10));
        Closes(CloseReason.SequenceError, () => Feed(link, IFrame(4, 0, Point)));
    }

    [Fact]
    public void Damaged_frames_are_read_or_close_the_link_and_nothing_else()
    {
        var random = new Random(104);
        var read = 0;
        for (var round = 0; round < 20_000; round++)
        {
            var frame = Bytes(IFrame(0, 0, "24 01 03 00 01 00 C80000 00509A44 00 000000121C0113"));
            frame[random.Next(frame.Length)] = (byte)random.Next(256);
            frame[random.Next(frame.Length)] = (byte)random.Next(256);
            var error = Record.Exception(() =>
            {
                foreach (
                    var asdu in Feed(Started(), Convert.ToHexString(frame))
                        .Select(hex => new Asdu(Bytes(hex)))
                        .Where(asdu => asdu.Type.IsMonitoring())
                )
                {
                    MonitoredObject.Decode(asdu, TimeZoneInfo.Utc, new MonitoredObject[asdu.Count]);
                    read++;
                }
            });
            Assert.True(error is null or LinkClosedException, error?.ToString());
        }

        Assert.InRange(read, 1000, 19_000);
    }

    [Fact]
    public void A_frame_has_255_octets()
    {
        static string Frame(int octets) => IFrame(0, 0, "7A 01 03 00 01 00" + new string('0', 2 * (octets - 12)));
        Assert.Single(Feed(Started(), Frame(255)));
        Assert.Contains("4 to 253", Closes(CloseReason.Malformed, () => Feed(Started(), Frame(256))));
    }

    [Fact]
    public void A_peer_may_leave_256_confirmations_untaken()
    {
        var link = Started();
        Feed(link, string.Concat(Enumerable.Repeat(TestAct, 256)));
        Assert.Contains("256 U-frames", Closes(CloseReason.Overflow, () => Feed(link, TestAct)));
    }

    [Fact]
    public void Every_fault_of_the_options_is_reported() =>
        Assert.Equal(
            ["t2 must be below t1.", "w must be from 1 to k."],
            new LinkOptions { T2 = Seconds(15), W = 13 }.Faults()
        );

    private static LinkMachine Started(LinkOptions? options = null)
    {
        var link = new LinkMachine(Role.Controlled, options ?? new());
        Feed(link, StartAct);
        Assert.Equal(Plain(StartCon), Sent(link));
        return link;
    }

    private static void Queue(LinkMachine link, int count) =>
        link.Outbox.Add([.. Enumerable.Repeat(new Asdu(Bytes(Point)), count)]);

    private static List<string> Feed(LinkMachine link, string hex, double at = 0)
    {
        List<string> asdus = [];
        ReadOnlySpan<byte> input = Bytes(hex);
        while (link.TryReceive(ref input, Seconds(at), out var asdu))
        {
            asdus.Add(Convert.ToHexString(asdu.Bytes));
            link.Inbound.Release(link.Inbound.Received);
        }

        return asdus;
    }

    private static string Sent(LinkMachine link, double at = 0)
    {
        var output = new ArrayBufferWriter<byte>();
        link.Tick(Seconds(at));
        link.Transmit(output, Seconds(at));
        return Convert.ToHexString(output.WrittenSpan);
    }

    private static string Closes(CloseReason reason, Action action)
    {
        var closed = Assert.Throws<LinkClosedException>(action);
        Assert.Equal(reason, closed.Reason);
        return closed.Message;
    }
}
