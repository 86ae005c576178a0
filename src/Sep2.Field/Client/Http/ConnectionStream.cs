using Sep2.Tunnel;

namespace Sep2.Field;

/// <summary>A connection as the stream that an HTTP client wants. It owns the connection.</summary>
internal sealed class ConnectionStream(SocketConnection connection) : Stream
{
    private readonly Stream _input = connection.Input.AsStream(leaveOpen: true);

    public override bool CanRead => true;

    public override bool CanWrite => true;

    public override bool CanSeek => false;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) =>
        _input.ReadAsync(buffer, cancellationToken);

    public override async ValueTask WriteAsync(
        ReadOnlyMemory<byte> buffer,
        CancellationToken cancellationToken = default
    ) => await connection.Output.WriteAsync(buffer, cancellationToken);

    public override void Flush() { }

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    // The HTTP client disposes of streams synchronously, and nobody waits for a farewell.
    protected override void Dispose(bool disposing)
    {
        _ = connection.DisposeAsync().AsTask();
        base.Dispose(disposing);
    }
}
