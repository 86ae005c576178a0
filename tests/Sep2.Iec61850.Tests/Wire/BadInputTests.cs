using System.Buffers;

namespace Sep2.Iec61850.Tests;

public sealed class BadInputTests : IDisposable
{
    private const string Identify = "A0 05 02 01 09 82 00";

    private readonly Lab _lab = new();

    public void Dispose() => _lab.Dispose();

    [Theory]
    [InlineData("A0 10 02 01 07", "A4 03 85 01 01")]
    [InlineData("A0 84 FF FF FF FF", "A4 03 85 01 01")]
    [InlineData("", "A4 03 85 01 01")]
    [InlineData("BE 00", "A4 03 85 01 00")]
    [InlineData("A0 08 02 01 07 A4 03 A1 05 A0", "A4 06 80 01 07 81 01 04")]
    [InlineData("A0 06 02 01 07 BF 48 00", "A4 06 80 01 07 81 01 01")]
    [InlineData("A0 0C 02 01 07 A6 07 A0 05 80 03 41 0A 42", "A4 06 80 01 07 81 01 04")]
    [InlineData("A0 0A 02 01 07 A6 05 A0 03 80 01 41", "A2 0A 80 01 07 A2 05 A0 03 87 01 02")]
    public async Task A_bad_request_gets_the_protocols_error_and_the_association_goes_on(string request, string answer)
    {
        var raw = await AssociateAsync();
        Assert.Equal(Hex(answer), await raw.AskAsync(Hex(request)));
        Assert.IsType<IdentifyResponse>(PduReader.Read(await raw.AskAsync(Hex(Identify))));
    }

    [Fact]
    public async Task Over_nested_data_is_rejected()
    {
        var (raw, writer) = (await AssociateAsync(), new BerWriter());
        var value = Enumerable.Range(0, 500).Aggregate(MmsValue.Of(true), (inner, _) => MmsValue.Structure(inner));
        PduWriter.Write(writer, new WriteRequest(new([Vpp("DRCT1$SP$WMax")]), [value]) { InvokeId = 7 });
        Assert.Equal(new Reject(7, 1, 4), PduReader.Read(await raw.AskAsync(writer.Written.ToArray())));
    }

    [Fact]
    public async Task No_mutation_of_real_traffic_breaks_a_codec_or_the_server()
    {
        var plant = await _lab.DriveAsync(pduSize: 2000);
        await plant.Groups[ScheduleKind.SetPoint].FollowAsync(Quarters(Noon, 1, 2));
        await plant.WatchMeasurementsAsync(Quarter).FirstAsync();
        var samples = _lab
            .Wire.Traffic.Skip(4)
            .Select(message => Wire.Unwrap(message.Bytes))
            .DistinctBy(mms => (mms[0], mms.Length))
            .ToList();
        var (raw, random) = (await AssociateAsync(), new Random(61850));
        for (var i = 0; i < 6000; i++)
        {
            var mutant = samples[random.Next(samples.Count)].ToArray();
            mutant[random.Next(1, mutant.Length)] = (byte)random.Next(256);
            if (PduReader.Read(mutant) is not InformationReport)
            {
                Assert.IsNotType<BadPdu>(PduReader.Read(await raw.AskAsync(mutant)));
            }
        }
    }

    [Fact]
    public async Task No_mutation_of_a_handshake_gives_another_exception_than_ours()
    {
        await _lab.ConnectAsync();
        var (handshake, random) = (
            _lab.Wire.Traffic.Where(message => message.FromClient).SelectMany(message => message.Bytes).ToArray(),
            new Random(1)
        );
        for (var i = 0; i < 1500; i++)
        {
            var (wire, mutant) = (_lab.Open(), handshake.ToArray());
            mutant[random.Next(mutant.Length)] = (byte)random.Next(256);
            await wire.Client.Output.WriteAsync(mutant);
            await wire.Client.Output.CompleteAsync();
            Assert.True(await Record.ExceptionAsync(() => _lab.Serving) is null or AssociationException);
        }
    }

    [Theory]
    [InlineData("47 45 54 20 2F", "no TPKT header")]
    [InlineData("16 03 01 00 05", "looks like TLS")]
    [InlineData("03 00 00 07 09 E0 00", "bad length")]
    [InlineData("03 00 00 07 02 F0 80", "where E0 was due")]
    public async Task Another_protocol_is_named(string bytes, string cause)
    {
        await _lab.Open().Client.Output.WriteAsync(Hex(bytes));
        Assert.Contains(cause, (await Assert.ThrowsAsync<AssociationException>(() => _lab.Serving)).Message);
    }

    [Fact]
    public async Task Endless_segments_end_the_association()
    {
        await _lab.ConnectAsync();
        byte[] segment = [3, 0, 0x20, 0, 2, 0xF0, 0, .. new byte[0x2000 - 7]];
        _ = _lab
            .Wire.Client.Output.WriteAsync(Enumerable.Repeat(segment, 10).SelectMany(bytes => bytes).ToArray())
            .AsTask();
        Assert.Contains("exceeds", (await Assert.ThrowsAsync<AssociationException>(() => _lab.Serving)).Message);
    }

    [Fact]
    public async Task A_silent_peer_is_dropped()
    {
        _lab.Open();
        _lab.Clock.Advance(TimeSpan.FromSeconds(30));
        Assert.Contains(
            "did not associate",
            (await Assert.ThrowsAsync<AssociationException>(() => _lab.Serving)).Message
        );
    }

    [Theory]
    [InlineData(7)]
    [InlineData(13)]
    public async Task Any_TPDU_size_works_however_the_octets_trickle(int power)
    {
        var (wire, ours, output) = (_lab.Open(), new OsiAddress(), new ArrayBufferWriter<byte>());
        Cotp.WriteConnect(output, new(Cotp.Request, 1, 0, 1 << power, [], []));
        Cotp.WriteData(
            output,
            Session.Connect(ours, ours, Presentation.Connect(ours, ours, Acse.Request(ours, ours, new(false, 65000)))),
            128
        );
        foreach (var octet in output.WrittenSpan.ToArray())
        {
            await wire.Client.Output.WriteAsync(new[] { octet });
        }

        await wire.Client.Output.CompleteAsync();
        await _lab.Serving;
        var answers = wire.Traffic.Where(message => !message.FromClient).Select(message => message.Bytes).ToList();
        Assert.Equal(Hex($"03 00 00 0E 09 D0 00 01 00 01 00 C0 01 {power:X2}"), answers[0]);
        Assert.Equal(power == 7 ? 0 : 0x80, answers[1][6]);
        Assert.Equal(new Initiate(true, 65000), PduReader.Read(Wire.Unwrap(answers[1])));
    }

    private async Task<RawClient> AssociateAsync()
    {
        var (transport, ours) = (new CotpConnection(_lab.Open().Client, 1 << 20), new OsiAddress());
        await transport.ConnectAsync(ours, ours, default);
        await transport.SendAsync(
            Session.Connect(ours, ours, Presentation.Connect(ours, ours, Acse.Request(ours, ours, new(false, 65000)))),
            default
        );
        await transport.ReceiveAsync(default);
        return new(transport);
    }

    private sealed class RawClient(CotpConnection transport)
    {
        public async Task<byte[]> AskAsync(byte[] mms)
        {
            var writer = new BerWriter();
            writer.Raw(Session.DataHeader);
            Presentation.WriteData(writer, 3, mms);
            await transport.SendAsync(writer.Written, default);
            while (true)
            {
                var tsdu = await transport.ReceiveAsync(default);
                if (Presentation.ReadData(tsdu!.Value.Span[4..]).ToArray() is [not 0xA3, ..] answer)
                {
                    return answer;
                }
            }
        }
    }
}
