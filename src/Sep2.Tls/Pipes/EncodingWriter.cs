using System.Buffers;
using System.IO.Pipelines;

namespace Sep2.Tls;

/// <summary>Gathers small writes into blocks, and encodes each straight into the transport.</summary>
internal sealed class EncodingWriter(PipeWriter transport, IStreamCodec codec, TimeProvider clock) : PipeWriter
{
    // The most that one TLS record carries.
    private const int BlockSize = 16 * 1024;

    // A peer that has stopped reading must not hold up the close.
    private static readonly TimeSpan CloseTimeout = TimeSpan.FromSeconds(5);

    private byte[]? _block;
    private int _length;
    private long _bytesSent;
    private long _unflushed;
    private bool _refused;
    private volatile bool _cut;
    private bool _failed;
    private Task? _ending;

    public long BytesSent => Volatile.Read(ref _bytesSent);

    // The JSON serializer writes only to a pipe that can tell this.
    public override bool CanGetUnflushedBytes => true;

    public override long UnflushedBytes => _unflushed;

    public override void Advance(int bytes)
    {
        _length += bytes;
        _unflushed += bytes;
    }

    public override Span<byte> GetSpan(int sizeHint = 0) => GetMemory(sizeHint).Span;

    public override Memory<byte> GetMemory(int sizeHint = 0)
    {
        if (_block is null || _block.Length - _length < Math.Max(sizeHint, 1))
        {
            EncodeBlock();
            _block = ArrayPool<byte>.Shared.Rent(Math.Max(sizeHint, BlockSize));
        }

        return _block.AsMemory(_length);
    }

    public override ValueTask<FlushResult> FlushAsync(CancellationToken cancellationToken = default)
    {
        EncodeBlock();
        _unflushed = 0;
        codec.Rest();
        return _refused || _ending is not null
            ? new(new FlushResult(isCanceled: false, isCompleted: true))
            : transport.FlushAsync(cancellationToken);
    }

    /// <summary>From any thread: later writes are dropped, and their flush says that the reader has gone.</summary>
    public void Refuse() => _cut = true;

    public override void CancelPendingFlush() => transport.CancelPendingFlush();

    public override void Complete(Exception? exception = null) => _ = EndAsync(exception);

    public override ValueTask CompleteAsync(Exception? exception = null) => new(EndAsync(exception));

    public async Task CloseAsync()
    {
        // After a half-close, an alert may still have come up.
        if (_ending is null || await EndsInTimeAsync(_ending))
        {
            await EndsInTimeAsync(_ending = SendEndAsync());
        }
    }

    private async Task<bool> EndsInTimeAsync(Task ending)
    {
        try
        {
            await ending.WaitAsync(CloseTimeout, clock);
            return true;
        }
        catch (TimeoutException)
        {
            transport.CancelPendingFlush();
            await ending;
            return false;
        }
    }

    private Task EndAsync(Exception? exception)
    {
        if (_ending is null)
        {
            _failed = exception is not null;
            _ending = SendEndAsync();
        }

        return _ending;
    }

    private async Task SendEndAsync()
    {
        try
        {
            EncodeBlock();
            codec.EncodeEnd(isComplete: !_failed && !_cut, transport);
            await transport.FlushAsync();
        }
        catch (Exception e) when (e is IOException or OperationCanceledException or InvalidOperationException)
        {
            // The transport is gone, so there is nobody left to tell.
        }
    }

    private void EncodeBlock()
    {
        if (_block is not { } block)
        {
            return;
        }

        var length = _length;
        (_block, _length) = (null, 0);
        _refused = _refused || _cut || (length > 0 && !codec.Encode(block.AsSpan(0, length), transport));
        Volatile.Write(ref _bytesSent, _bytesSent + (_refused ? 0 : length));
        ArrayPool<byte>.Shared.Return(block);
    }
}
