using System.IO.Pipelines;

namespace Sep2.Tls;

/// <summary>Runs a codec over a transport, with back-pressure both ways and no buffer while idle.</summary>
/// <remarks>
/// Completing <see cref="Output"/> ends our direction only. The transport is never completed or
/// closed here, except by a cut: that is left to its owner, after disposal.
/// </remarks>
public sealed class CodecPipe : IDuplexPipe, IAsyncDisposable
{
    private static readonly PipeOptions Queued = Buffering(PipeScheduler.ThreadPool);
    private static readonly PipeOptions Inline = Buffering(PipeScheduler.Inline);

    private readonly Pipe _decoded;
    private readonly PipeReader _source;
    private readonly IStreamCodec _codec;
    private readonly EncodingWriter _writer;
    private readonly Task _decoding;
    private volatile bool _disposed;
    private volatile Exception? _cut;
    private long _bytesReceived;

    public CodecPipe(IDuplexPipe transport, IStreamCodec codec, TimeProvider clock, bool readsInline = false)
    {
        _decoded = new(readsInline ? Inline : Queued);
        _source = transport.Input;
        _codec = codec;
        _writer = new(transport.Output, codec, clock);
        _decoding = DecodeAsync();
    }

    public PipeReader Input => _decoded.Reader;

    public PipeWriter Output => _writer;

    public long BytesReceived => Volatile.Read(ref _bytesReceived);

    public long BytesSent => _writer.BytesSent;

    /// <summary>Whether the peer's direction is over, in good order or by <see cref="InputFailure"/>.</summary>
    public bool InputEnded { get; private set; }

    public Exception? InputFailure { get; private set; }

    /// <summary>Completes when nothing more will be added to <see cref="Input"/>, whether or not anybody reads it. Never faults.</summary>
    public Task InputCompletion => _decoding;

    /// <summary>Ends both directions. Nothing may be reading or writing any more.</summary>
    public async ValueTask DisposeAsync()
    {
        if (_disposed)
        {
            return;
        }

        _disposed = true;
        _decoded.Writer.CancelPendingFlush();
        if (!InputEnded)
        {
            _source.CancelPendingRead();
        }

        await _decoding;
        await _decoded.Reader.CompleteAsync();
        await _writer.CloseAsync();
    }

    /// <summary>From any thread: nothing more passes in either direction, and what is buffered is dropped.</summary>
    internal void Cut(Exception cause)
    {
        _cut = cause;
        _writer.Refuse();
        _decoded.Writer.CancelPendingFlush();
        if (!InputEnded)
        {
            _source.CancelPendingRead();
        }
    }

    private static PipeOptions Buffering(PipeScheduler reader) =>
        new(
            readerScheduler: reader,
            pauseWriterThreshold: 64 * 1024,
            resumeWriterThreshold: 32 * 1024,
            useSynchronizationContext: false
        );

    private async Task DecodeAsync()
    {
        try
        {
            while (!InputEnded && !_disposed && _cut is null)
            {
                var reading = _source.ReadAsync();
                if (!reading.IsCompleted)
                {
                    _codec.Rest();
                }

                var read = await reading;
                var input = read.Buffer;
                try
                {
                    InputEnded =
                        !_disposed
                        && _cut is null
                        && (!_codec.Decode(ref input, read.IsCompleted, _decoded.Writer) || read.IsCompleted);
                }
                finally
                {
                    _source.AdvanceTo(input.Start, input.End);
                }

                Volatile.Write(ref _bytesReceived, _bytesReceived + _decoded.Writer.UnflushedBytes);
                if ((await _decoded.Writer.FlushAsync()).IsCompleted)
                {
                    break;
                }
            }
        }
        catch (Exception e)
        {
            // Whatever went wrong belongs to this connection alone, and reaches its reader.
            // Kestrel reports an abort as a cancellation, which the reader would take for its own.
            (InputFailure, InputEnded) = (e is OperationCanceledException ? new IOException(e.Message, e) : e, true);
        }

        if (_cut is { } cut)
        {
            // This closes a stream whose owner is not reading, as in a pool of idle connections.
            (InputFailure, InputEnded) = (cut, true);
            await _source.CompleteAsync();
        }

        await _decoded.Writer.CompleteAsync(InputFailure);
    }
}
