using System.Buffers;
using System.Buffers.Text;
using System.Text;
using Sep2.Tls;
using Sep2.Tunnel;

namespace Sep2.Benchmarks;

/// <summary>One kept-alive connection, with as little HTTP as will do, since the load shares the server's cores.</summary>
internal sealed class Line(SocketConnection socket, bool isResumed) : IAsyncDisposable
{
    private byte[] _answer = new byte[4096];
    private Range _body;

    public bool IsResumed => isResumed;

    /// <summary>Of the last answer.</summary>
    public ReadOnlySpan<byte> Body => _answer.AsSpan(_body);

    /// <summary>Of the last answer.</summary>
    public string Head => Encoding.ASCII.GetString(_answer.AsSpan(.._body.Start));

    public static async Task<Line> OpenAsync(HostPort address, TlsSettings settings)
    {
        var socket = await SocketConnection.ConnectAsync(address, settings.Clock);
        try
        {
            return new(socket, socket.Push(await TlsConnection.ConnectAsync(socket, settings)).IsResumed);
        }
        catch
        {
            await socket.DisposeAsync();
            throw;
        }
    }

    public static byte[] Get(string href, string mediaType = "application/sep+xml") =>
        Encoding.ASCII.GetBytes($"GET {href} HTTP/1.1\r\nHost: localhost\r\nAccept: {mediaType}\r\n\r\n");

    public static byte[] Post(string href, string xml) =>
        Encoding.ASCII.GetBytes(
            $"POST {href} HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/sep+xml\r\nContent-Length: {xml.Length}\r\n\r\n{xml}"
        );

    public async Task<string> ReadAsync(string href) =>
        await SendAsync(Get(href)) == 200
            ? Encoding.UTF8.GetString(Body)
            : throw new InvalidOperationException($"{href} got {Head}");

    /// <returns>The status.</returns>
    public async ValueTask<int> SendAsync(ReadOnlyMemory<byte> request)
    {
        await socket.Output.WriteAsync(request);
        while (true)
        {
            var read = await socket.Input.ReadAsync();
            var status = Parse(read.Buffer);
            socket.Input.AdvanceTo(status is null ? read.Buffer.Start : read.Buffer.End, read.Buffer.End);
            if (status is not null || read.IsCompleted)
            {
                return status ?? throw new IOException("The server closed the connection.");
            }
        }
    }

    public ValueTask DisposeAsync() => socket.DisposeAsync();

    private int? Parse(ReadOnlySequence<byte> received)
    {
        _answer = _answer.Length < received.Length ? new byte[2 * received.Length] : _answer;
        received.CopyTo(_answer);
        var answer = _answer.AsSpan(0, (int)received.Length);
        if (answer.IndexOf("\r\n\r\n"u8) is not (>= 0 and var end))
        {
            return null;
        }

        var name = "Content-Length: "u8;
        var length =
            answer[..end].IndexOf(name) is >= 0 and var at
            && Utf8Parser.TryParse(answer[(at + name.Length)..], out int stated, out _)
                ? stated
                : 0;
        _body = (end + 4)..(end + 4 + length);
        return
            answer.Length >= _body.End.Value && Utf8Parser.TryParse(answer["HTTP/1.1 ".Length..], out int status, out _)
            ? status
            : null;
    }
}
