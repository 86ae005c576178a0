using System.IO.Pipelines;

namespace Sep2.Links;

/// <summary>A connection whose frames go into the traces of the devices behind it.</summary>
internal sealed class TappedPipe : IDuplexPipe
{
    public TappedPipe(IDuplexPipe pipe, ILinkDriver driver, IReadOnlyList<LinkedDevice> devices, Traces traces)
    {
        IReadOnlyList<Trace> On() =>
            traces.AreUnused ? [] : [.. devices.Select(device => traces.On(device.Entry.Key)).OfType<Trace>()];
        Input = new Reader(pipe.Input, new(driver.NewFrameDecoder(devices[0].Link, sent: false), sent: false, On));
        Output = new Writer(pipe.Output, new(driver.NewFrameDecoder(devices[0].Link, sent: true), sent: true, On));
    }

    public PipeReader Input { get; }

    public PipeWriter Output { get; }

    private sealed class Reader(PipeReader inner, FrameTap tap) : PipeReader
    {
        private System.Buffers.ReadOnlySequence<byte> _buffer;

        // What was left unconsumed comes again at the head of the next read.
        private long _tapped;

        public override async ValueTask<ReadResult> ReadAsync(CancellationToken cancellationToken = default) =>
            Tap(await inner.ReadAsync(cancellationToken));

        public override bool TryRead(out ReadResult result)
        {
            var any = inner.TryRead(out result);
            result = any ? Tap(result) : result;
            return any;
        }

        public override void AdvanceTo(SequencePosition consumed) => AdvanceTo(consumed, consumed);

        public override void AdvanceTo(SequencePosition consumed, SequencePosition examined)
        {
            _tapped = _buffer.Slice(consumed).Length;
            inner.AdvanceTo(consumed, examined);
        }

        public override void CancelPendingRead() => inner.CancelPendingRead();

        public override void Complete(Exception? exception = null) => inner.Complete(exception);

        public override ValueTask CompleteAsync(Exception? exception = null) => inner.CompleteAsync(exception);

        private ReadResult Tap(ReadResult result)
        {
            foreach (var segment in (_buffer = result.Buffer).Slice(Math.Min(_tapped, _buffer.Length)))
            {
                tap.Take(segment.Span);
            }

            return result;
        }
    }

    private sealed class Writer(PipeWriter inner, FrameTap tap) : PipeWriter
    {
        private Memory<byte> _lent;

        public override bool CanGetUnflushedBytes => inner.CanGetUnflushedBytes;

        public override long UnflushedBytes => inner.UnflushedBytes;

        public override Memory<byte> GetMemory(int sizeHint = 0) => _lent = inner.GetMemory(sizeHint);

        public override Span<byte> GetSpan(int sizeHint = 0) => GetMemory(sizeHint).Span;

        public override void Advance(int bytes)
        {
            tap.Take(_lent.Span[..bytes]);
            _lent = _lent[bytes..];
            inner.Advance(bytes);
        }

        public override ValueTask<FlushResult> FlushAsync(CancellationToken cancellationToken = default) =>
            inner.FlushAsync(cancellationToken);

        public override void CancelPendingFlush() => inner.CancelPendingFlush();

        public override void Complete(Exception? exception = null) => inner.Complete(exception);

        public override ValueTask CompleteAsync(Exception? exception = null) => inner.CompleteAsync(exception);
    }
}
