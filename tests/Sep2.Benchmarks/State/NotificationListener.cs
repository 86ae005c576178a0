using System.Buffers;
using Microsoft.Extensions.Logging.Abstractions;
using Sep2.Tls;
using Sep2.Tunnel;

namespace Sep2.Benchmarks.State;

/// <summary>Where one aggregator takes its notifications. The path of each is the number of its site.</summary>
internal sealed class NotificationListener : IAsyncDisposable
{
    private static readonly byte[] NoContent = [.. "HTTP/1.1 204 No Content\r\n\r\n"u8];

    private readonly TlsSettings _tls;
    private readonly Action<int, ReadOnlySpan<byte>> _take;
    private readonly SocketListener _listener;

    /// <param name="port">With 0, any free one.</param>
    public NotificationListener(int port, TlsSettings tls, Action<int, ReadOnlySpan<byte>> take)
    {
        _tls = tls;
        _take = take;
        _listener = new(HostPort.Parse($"127.0.0.1:{port}"), ServeAsync, TimeProvider.System, NullLogger.Instance);
    }

    public int Port => _listener.Address.Port;

    public string UriOf(Site site) => $"https://{_listener.Address}/{site.Number}";

    public ValueTask DisposeAsync() => _listener.DisposeAsync();

    private async Task ServeAsync(SocketConnection socket, CancellationToken stop)
    {
        await using var tls = await TlsConnection.AcceptAsync(socket, _tls, stop);
        var request = new ArrayBufferWriter<byte>();
        while (await tls.Input.ReadAsync(stop) is { IsCompleted: false } read)
        {
            foreach (var part in read.Buffer)
            {
                request.Write(part.Span);
            }

            tls.Input.AdvanceTo(read.Buffer.End);
            if (request.WrittenSpan.EndsWith("</Notification>"u8))
            {
                _take((int)request.WrittenSpan.NumberAfter("POST /"u8), request.WrittenSpan);
                request.ResetWrittenCount();
                await tls.Output.WriteAsync(NoContent, stop);
            }
        }
    }
}
