using System.Buffers;
using System.IO.Pipelines;

namespace Sep2.Dnp3.Tests;

/// <summary>The far end of a pipe, played by a test. The near end runs on the test's thread, so it has answered when a call returns.</summary>
internal sealed class Wire : ISession
{
    private readonly LinkLayer _link;
    private readonly List<string> _fragments = [];

    public Wire(bool isMaster = true)
    {
        var options = new PipeOptions(
            readerScheduler: PipeScheduler.Inline,
            writerScheduler: PipeScheduler.Inline,
            useSynchronizationContext: false
        );
        var (inward, outward) = (new Pipe(options), new Pipe(options));
        (Near, Far) = (new End(inward.Reader, outward.Writer), new End(outward.Reader, inward.Writer));
        _link = new(new(), isMaster, maxFragment: 4096);
    }

    public IDuplexPipe Near { get; }

    public IDuplexPipe Far { get; }

    public Task<LinkClosedException> Closed { get; set; } = null!;

    /// <summary>Sends a fragment, and gives the fragments that have come, with a bar between them.</summary>
    public string Ask(string fragment)
    {
        _link.Send(Bytes(fragment));
        Write(_link.Output.WrittenSpan.ToArray());
        _link.Output.ResetWrittenCount();
        return Heard();
    }

    public void Expect(string request, string response) => Assert.Equal(Plain(response), Ask(request));

    public void ExpectHeard(string fragments) => Assert.Equal(Plain(fragments), Heard());

    public string Heard()
    {
        _link.Receive(Read(), this, default);
        var heard = string.Join('|', _fragments);
        _fragments.Clear();
        return heard;
    }

    // Under the test framework's context, a continuation would be queued, and not run at once.
    public static void WithoutContext(Action action)
    {
        var context = SynchronizationContext.Current;
        SynchronizationContext.SetSynchronizationContext(null);
        try
        {
            action();
        }
        finally
        {
            SynchronizationContext.SetSynchronizationContext(context);
        }
    }

    public void Write(byte[] octets) =>
        WithoutContext(() => Assert.True(Far.Output.WriteAsync(octets).AsTask().IsCompletedSuccessfully));

    public byte[] Read()
    {
        if (!Far.Input.TryRead(out var read))
        {
            return [];
        }

        var octets = read.Buffer.ToArray();
        Far.Input.AdvanceTo(read.Buffer.End);
        return octets;
    }

    public async Task HangUpAsync()
    {
        await Far.Output.CompleteAsync();
        await Closed;
    }

    void ISession.Receive(ReadOnlySpan<byte> fragment, LinkAddress destination, TimeSpan now) =>
        _fragments.Add(Convert.ToHexString(fragment));

    TimeSpan ISession.Tick(TimeSpan now) => TimeSpan.MaxValue;

    private sealed record End(PipeReader Input, PipeWriter Output) : IDuplexPipe;
}
