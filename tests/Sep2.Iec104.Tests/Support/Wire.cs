using System.Buffers;
using System.IO.Pipelines;

namespace Sep2.Iec104.Tests;

/// <summary>The far end of a station's pipe, played octet by octet.</summary>
internal sealed class Wire
{
    private int _sent;
    private int _received;

    public Wire()
    {
        var options = new PipeOptions(useSynchronizationContext: false);
        var (inward, outward) = (new Pipe(options), new Pipe(options));
        (Near, Far) = (new End(inward.Reader, outward.Writer), new End(outward.Reader, inward.Writer));
    }

    public IDuplexPipe Near { get; }

    public IDuplexPipe Far { get; }

    public async Task Send(string hex) => await Far.Output.WriteAsync(Bytes(hex));

    public async Task Expect(string hex) => Assert.Equal(Plain(hex), await Next());

    public Task SendAsdu(string asdu) => Send(IFrame(_sent++, _received, asdu));

    public async Task ExpectAsdu(string asdu)
    {
        Assert.Equal(Plain(asdu), (await Next())[12..]);
        _received++;
    }

    /// <summary>Proves that the station has read everything so far and had nothing else to say.</summary>
    public async Task ExpectSilence()
    {
        await Send(TestAct);
        await Expect(TestCon);
    }

    private async Task<string> Next()
    {
        var head = (await Far.Input.ReadAtLeastAsync(2)).Buffer;
        var size = 2 + head.ToArray()[1];
        Far.Input.AdvanceTo(head.Start);
        var frame = (await Far.Input.ReadAtLeastAsync(size)).Buffer.Slice(0, size);
        var hex = Convert.ToHexString(frame.ToArray());
        Far.Input.AdvanceTo(frame.End);
        return hex;
    }

    internal sealed record End(PipeReader Input, PipeWriter Output) : IDuplexPipe;
}
