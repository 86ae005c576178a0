using System.IO.Pipelines;
using System.Net.Sockets;

namespace Sep2.Tunnel;

/// <summary>The sending half of a socket. Completing it sends FIN, or after a failure a reset.</summary>
internal sealed class SocketWriter(Socket socket, Stream stream) : PipeWriter
{
    private readonly PipeWriter _writer = Create(
        stream,
        new(minimumBufferSize: SocketConnection.BufferSize, leaveOpen: true)
    );

    public override void Advance(int bytes) => _writer.Advance(bytes);

    public override Memory<byte> GetMemory(int sizeHint = 0) => _writer.GetMemory(sizeHint);

    public override Span<byte> GetSpan(int sizeHint = 0) => _writer.GetSpan(sizeHint);

    public override ValueTask<FlushResult> FlushAsync(CancellationToken cancellationToken = default) =>
        _writer.FlushAsync(cancellationToken);

    public override void CancelPendingFlush() => _writer.CancelPendingFlush();

    public override void Complete(Exception? exception = null) => _ = CompleteAsync(exception).AsTask();

    public override async ValueTask CompleteAsync(Exception? exception = null)
    {
        if (exception is not null)
        {
            socket.Reset();
            return;
        }

        try
        {
            await _writer.CompleteAsync();
            socket.Shutdown(SocketShutdown.Send);
        }
        catch (Exception e) when (e is IOException or SocketException or ObjectDisposedException)
        {
            // The peer is gone, which the reader finds out.
        }
    }
}
