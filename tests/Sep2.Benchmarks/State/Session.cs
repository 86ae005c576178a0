using System.Text;
using System.Text.RegularExpressions;
using System.Text.Unicode;

namespace Sep2.Benchmarks.State;

/// <summary>A connection that writes each request into one buffer, counts it, and notes an answer that is no success.</summary>
internal sealed partial class Session(Line line, Tally tally) : IAsyncDisposable
{
    private const int HeadRoom = 512;

    private readonly byte[] _request = new byte[8192];

    /// <summary>Where the body of the next request is written.</summary>
    public Span<byte> Draft => _request.AsSpan(HeadRoom);

    /// <summary>The body of the last answer.</summary>
    public ReadOnlySpan<byte> Body => line.Body;

    public string Location =>
        LocationHeader().Match(line.Head) is { Success: true } location
            ? location.Value
            : throw new InvalidOperationException($"There is no Location in {line.Head}{Body.AsText()}");

    /// <summary>For the set-up, in which a refusal ends the case.</summary>
    public Task<string> ReadAsync(string href) => line.ReadAsync(href);

    public ValueTask<bool> GetAsync(Exchange exchange, string href)
    {
        Utf8.TryWrite(
            _request,
            $"GET {href} HTTP/1.1\r\nHost: localhost\r\nAccept: application/sep+xml\r\n\r\n",
            out var length
        );
        return ExchangeAsync(exchange, href, _request.AsMemory(0, length));
    }

    /// <param name="length">Of the body in <see cref="Draft"/>.</param>
    public ValueTask<bool> SendAsync(Exchange exchange, string method, string href, int length)
    {
        Span<byte> head = stackalloc byte[HeadRoom];
        Utf8.TryWrite(
            head,
            $"{method} {href} HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/sep+xml\r\nContent-Length: {length}\r\n\r\n",
            out var headLength
        );
        head[..headLength].CopyTo(_request.AsSpan(HeadRoom - headLength));
        return ExchangeAsync(exchange, href, _request.AsMemory(HeadRoom - headLength, headLength + length));
    }

    /// <summary>For the set-up, in which a refusal ends the case.</summary>
    public async Task SetUpAsync(string method, string href, string xml)
    {
        if (!await SendAsync(Exchange.SetUp, method, href, Encoding.UTF8.GetBytes(xml, Draft)))
        {
            throw new InvalidOperationException($"{method} {href} got {line.Head}{Body.AsText()}");
        }
    }

    public ValueTask DisposeAsync() => line.DisposeAsync();

    private async ValueTask<bool> ExchangeAsync(Exchange exchange, string href, ReadOnlyMemory<byte> request)
    {
        tally.Count(exchange);
        var status = await line.SendAsync(request);
        if (status is 200 or 201 or 204)
        {
            return true;
        }

        var trouble = status is 429 or 503 ? Trouble.Refused : Trouble.Wrong;
        tally.Note(trouble, $"{exchange} got {status}", $"{href}: {Body.AsText()}");
        return false;
    }

    [GeneratedRegex(@"(?<=\nLocation: )\S+", RegexOptions.IgnoreCase)]
    private static partial Regex LocationHeader();
}
