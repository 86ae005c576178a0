using System.Buffers;
using Sep2.Tls;

namespace Sep2.Tunnel.Tests;

/// <summary>Each side against literal bytes from RFC 1928 and the draft.</summary>
public sealed class WireTests : LabTest
{
    [Theory]
    [InlineData("192.0.2.7:443", "05 01 00 01 C0000207 01BB")]
    [InlineData("[2001:db8::1]:8445", "05 01 00 04 20010DB8000000000000000000000001 20FD")]
    [InlineData("EMT.example:80", "05 01 00 03 0B 656D742E6578616D706C65 0050")]
    public void A_request_has_the_bytes_of_the_RFC_and_is_read_only_when_whole(string address, string hex)
    {
        var bytes = Pipes.Hex(hex);

        Assert.Equal(bytes, SocksMessages.Addressed(1, HostPort.Parse(address)));
        Assert.All(Enumerable.Range(0, bytes.Length), cut =>
            Assert.Equal(0, SocksMessages.ReadAddressed(bytes.AsSpan(0, cut), out _))
        );
        Assert.Equal(bytes.Length, SocksMessages.ReadAddressed([.. bytes, 0x68], out var message));
        Assert.Equal(HostPort.Parse(address), message.Address);
    }

    [Theory]
    [InlineData("8445")]
    [InlineData("host")]
    [InlineData("host:65536")]
    [InlineData("::1:80")]
    [InlineData("010.0.0.1:80")]
    [InlineData("http://host:80")]
    public void An_unclear_address_is_refused(string text) =>
        Assert.Throws<FormatException>(() => HostPort.Parse(text));

    [Fact]
    public void Frames_may_be_split_at_any_offset()
    {
        var wire = Pipes.Hex("01 01 0002 AABB  01 03 0000  01 03 0001 CC  01 04 0001 DD  01 04 0000");
        for (var cut = 0; cut < wire.Length; cut++)
        {
            var (codec, output, input) = (
                new FrameCodec(),
                new ArrayBufferWriter<byte>(),
                new ReadOnlySequence<byte>(wire, 0, cut)
            );
            Assert.True(codec.Decode(ref input, false, output));
            input = new([.. input.ToArray(), .. wire[cut..]]);

            Assert.False(codec.Decode(ref input, false, output));
            Assert.Equal("AABBCCDD", Convert.ToHexString(output.WrittenSpan));
        }
    }

    [Fact]
    public void Long_data_takes_several_frames_and_closing_takes_an_empty_one()
    {
        var (codec, output) = (new FrameCodec { State = FrameState.Data }, new ArrayBufferWriter<byte>());

        codec.Encode(new byte[65_536], output);
        codec.EncodeEnd(true, output);

        Assert.Equal(
            [.. Pipes.Hex("01 03 FFFF"), .. new byte[65_535], .. Pipes.Hex("01 03 0001 00  01 04 0000")],
            output.WrittenSpan.ToArray()
        );
    }

    [Theory]
    [InlineData(true, "01 01", "16 03")]
    [InlineData(false, "16 03", "")]
    public async Task A_controller_opens_with_the_greeting_and_then_its_framing(
        bool framed,
        string start,
        string afterLength
    )
    {
        var (address, accepted) = Lab.Server();
        var opening = new HanClient(address, new HanVariant.Socks([0x86, 0x06], framed, address), Lab.ClsTls).OpenAsync(
            null,
            default
        );
        var gateway = await accepted.ReadAsync();

        await gateway.ExpectHex("05 02 86 06");
        await gateway.SendHex("05 06");
        await gateway.ExpectHex(start);
        await gateway.Receive(2);
        await gateway.ExpectHex(afterLength);

        gateway.Abort();
        Assert.Equal(
            CloseKind.ConnectionLost,
            CloseReason.Of(await Assert.ThrowsAnyAsync<IOException>(() => opening)).Kind
        );
    }

    [Theory]
    [InlineData("05 FF", CloseKind.NoCommonMethod)]
    [InlineData("05 00", CloseKind.NoCommonMethod)]
    [InlineData("48 54 54 50", CloseKind.WrongSocksVersion)]
    [InlineData("05 86 15 0303 0002 020A", CloseKind.BadFrame)]
    [InlineData("05 86 01 01 0010 16", CloseKind.CutFrame)]
    public async Task A_controller_names_a_wrong_answer(string answer, CloseKind kind)
    {
        var (address, accepted) = Lab.Server();
        var opening = new HanClient(address, TestLab.Socks(address), Lab.ClsTls).OpenAsync(null, default);
        var gateway = await accepted.ReadAsync();

        await gateway.SendHex(answer);
        await gateway.Output.CompleteAsync();

        Assert.Equal(kind, CloseReason.Of(await Assert.ThrowsAnyAsync<IOException>(() => opening)).Kind);
    }

    [Theory]
    [InlineData("04 01 0050 7F000001 00", "", "WrongSocksVersion")]
    [InlineData("05 02 00 02", "05 FF", "NoCommonMethod")]
    [InlineData("05 00", "05 FF", "NoCommonMethod")]
    [InlineData("05 03 86", "", "BadSocksMessage")]
    [InlineData("05 01 86 01 01 0100 1603", "05 86", "CutFrame")]
    [InlineData("05 01 86 01 01", "05 86", "CutFrame")]
    [InlineData("05 01 06 01 09 0000", "05 06", "BadFrame")]
    [InlineData("05 01 06 47 45 54", "05 06", "TlsFailed")]
    public async Task Bad_input_closes_its_connection_with_a_reason_and_disturbs_no_other(
        string sent,
        string answer,
        string reason
    )
    {
        var (participant, _) = await Lab.ParticipantAsync();
        var gateway = await Lab.GatewayAsync(TestLab.Settings(TestLab.Profile(participant)));
        var good = await Lab.OpenAsync(gateway, TestLab.Socks(participant));
        var bad = await Lab.DialAsync(gateway.Address);

        await bad.SendHex(sent);
        await bad.Output.CompleteAsync();

        Assert.StartsWith(answer.Replace(" ", ""), Convert.ToHexString(await bad.ReceiveAll()));
        await Lab.GatewayLog.WaitFor($"gets no tunnel. {reason}:");
        await good.ExpectEcho();
    }

    [Theory]
    [InlineData("05 02 00 01 7F000001 0050", "07")]
    [InlineData("05 01 00 09 7F000001 0050", "08")]
    [InlineData("05 01 00 01 7F000001 0050", "02")]
    [InlineData("04 01 00 01 7F000001 0050", "01")]
    public async Task A_wrong_request_draws_its_reply_code(string request, string code)
    {
        var gateway = await Lab.GatewayAsync(TestLab.Settings(TestLab.Profile(Lab.ClosedPort())));
        var cls = await Lab.DialAsync(gateway.Address);
        await cls.SendHex("05 01 06");
        await cls.ExpectHex("05 06");
        cls.Push(await TlsConnection.ConnectAsync(cls, Lab.ClsTls));

        await cls.SendHex(request);

        await cls.ExpectHex($"05 {code} 00 01 00000000 0000");
        await cls.ExpectEnd();
    }

    [Fact]
    public async Task A_stalled_controller_is_closed_at_the_timeout()
    {
        var gateway = await Lab.GatewayAsync(TestLab.Settings(TestLab.Profile(Lab.ClosedPort())));
        var cls = await Lab.DialAsync(gateway.Address);
        await cls.SendHex("05 01 86");
        await cls.ExpectHex("05 86");

        Lab.Clock.Advance(HanServer.Timeout);

        await Lab.GatewayLog.WaitFor("TimedOut");
        await cls.ExpectEnd();
    }
}
