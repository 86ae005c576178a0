using System.IO.Pipelines;
using Sep2.Tls;

namespace Sep2.Csip;

/// <summary>Our TLS as the stream that an HTTP client wants. It owns the transport.</summary>
internal sealed class TlsStream : Stream
{
    private readonly Stream _transport;
    private readonly TlsConnection _tls;
    private readonly Stream _input;
    private int _closed;

    private TlsStream(Stream transport, TlsConnection tls)
    {
        _transport = transport;
        _tls = tls;
        _input = tls.Input.AsStream(leaveOpen: true);
    }

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => true;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    public static async Task<Stream> ConnectAsync(Stream transport, TlsSettings settings, CancellationToken cancel)
    {
        try
        {
            return new TlsStream(
                transport,
                await TlsConnection.ConnectAsync(
                    new Pipes(PipeReader.Create(transport), PipeWriter.Create(transport)),
                    settings,
                    cancel
                )
            );
        }
        catch
        {
            await transport.DisposeAsync();
            throw;
        }
    }

    public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) =>
        _input.ReadAsync(buffer, cancellationToken);

    public override async ValueTask WriteAsync(
        ReadOnlyMemory<byte> buffer,
        CancellationToken cancellationToken = default
    ) => await _tls.Output.WriteAsync(buffer, cancellationToken);

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Flush() { }

    public override Task FlushAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    // The client disposes of a connection to abort it, possibly in the middle of a read, which closing the socket ends.
    protected override void Dispose(bool disposing)
    {
        if (disposing && Interlocked.Exchange(ref _closed, 1) == 0)
        {
            _transport.Dispose();
        }

        base.Dispose(disposing);
    }

    private sealed record Pipes(PipeReader Input, PipeWriter Output) : IDuplexPipe;
}
