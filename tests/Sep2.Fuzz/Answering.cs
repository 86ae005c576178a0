using System.Buffers;
using System.IO.Pipelines;

namespace Sep2.Fuzz;

/// <summary>A peer that answers each message at once, and hangs up after the answer that it calls its last.</summary>
internal sealed class Answering(Func<byte[], (byte[] Answer, bool IsLast)> answer) : PipeWriter, IDuplexPipe
{
    private readonly Pipe _answers = new(
        new(readerScheduler: PipeScheduler.Inline, pauseWriterThreshold: 0, useSynchronizationContext: false)
    );
    private readonly ArrayBufferWriter<byte> _message = new();
    private bool _ended;

    public PipeReader Input => _answers.Reader;

    public PipeWriter Output => this;

    public override void Advance(int bytes) => _message.Advance(bytes);

    public override Memory<byte> GetMemory(int sizeHint = 0) => _message.GetMemory(sizeHint);

    public override Span<byte> GetSpan(int sizeHint = 0) => _message.GetSpan(sizeHint);

    public override void CancelPendingFlush() => _answers.Writer.CancelPendingFlush();

    public override void Complete(Exception? exception = null) => _answers.Writer.Complete();

    public override async ValueTask<FlushResult> FlushAsync(CancellationToken cancellationToken = default)
    {
        var message = _message.WrittenSpan.ToArray();
        _message.Clear();
        if (!_ended)
        {
            (var bytes, _ended) = answer(message);
            await _answers.Writer.WriteAsync(bytes, cancellationToken);
            await (_ended ? _answers.Writer.CompleteAsync() : default);
        }

        return default;
    }
}
