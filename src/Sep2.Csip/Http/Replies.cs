using System.Buffers;
using Microsoft.AspNetCore.Http;
using Microsoft.Net.Http.Headers;

namespace Sep2.Csip;

/// <summary>Writes answers. Each has the Content-Type that is set already, and a Content-Length, because small clients cannot read chunks.</summary>
internal static class Replies
{
    private const ushort RetrySeconds = 30;
    private const int MaxCauseLength = 500;
    private const int LargestSpareBytes = 256 << 10;

    [ThreadStatic]
    private static ArrayBufferWriter<byte>? _spare;

    public static ValueTask SendAsync(HttpContext http, object resource, Edition edition, IMessageCodec codec)
    {
        var acceptsGzip = Gzip.IsAccepted(http.Request);
        if (resource is EncodedList shared && !acceptsGzip)
        {
            return SendAsync(http, shared);
        }

        var body = _spare ?? new();
        _spare = null;
        body.ResetWrittenCount();
        switch (resource)
        {
            case EncodedList list:
                list.Template.WriteTo(body, list.Device);
                break;
            case InEdition other:
                codec.Write(other.Resource, other.Edition, body);
                break;
            default:
                codec.Write(resource, edition, body);
                break;
        }

        var isPacked = acceptsGzip && body.WrittenCount >= Gzip.SmallestPackedBytes;
        if (isPacked)
        {
            http.Response.Headers.ContentEncoding = Gzip.Name;
            http.Response.Headers.Vary = HeaderNames.AcceptEncoding;
        }

        var sending = SendAsync(http, isPacked ? Gzip.Pack(body.WrittenSpan.ToArray()) : body.WrittenSpan);
        _spare = body.Capacity <= LargestSpareBytes ? body : null;
        return sending;
    }

    /// <summary>An Error resource has no room for text, so the cause goes into a header.</summary>
    public static ValueTask RefuseAsync(HttpContext http, Refused refused, Edition edition, IMessageCodec codec)
    {
        var retry = RetryAfter(refused);
        var cause = string.Concat(
            refused.Message.Take(MaxCauseLength).Select(character => character is >= ' ' and <= '~' ? character : '?')
        );
        http.Response.StatusCode = refused.Status;
        http.Response.Headers["Error-Cause"] = cause;
        if (retry is not null)
        {
            http.Response.Headers.RetryAfter = $"{retry}";
        }

        var error = new Error { ReasonCode = (ushort)refused.Reason, MaxRetryDuration = retry };
        return SendAsync(http, codec.WriteError(error, cause, edition));
    }

    public static ValueTask SendAsync(HttpContext http, ReadOnlySpan<byte> body)
    {
        if (!Begin(http, body.Length))
        {
            return default;
        }

        // Once the headers are out, the body is written straight behind them and not buffered apart.
        var started = http.Response.StartAsync();
        http.Response.BodyWriter.Write(body);
        return new(started);
    }

    private static ValueTask SendAsync(HttpContext http, EncodedList list)
    {
        if (!Begin(http, list.Template.Length))
        {
            return default;
        }

        var started = http.Response.StartAsync();
        list.Template.WriteTo(http.Response.BodyWriter, list.Device);
        return new(started);
    }

    /// <returns>Seconds, or null if trying again would not help.</returns>
    private static ushort? RetryAfter(Refused refused)
    {
        // The wait is random, so that clients that were refused together do not return together.
        if (refused.IsOverload)
        {
            return (ushort)Random.Shared.Next(1, RetrySeconds + 1);
        }

        return refused.Status == StatusCodes.Status503ServiceUnavailable ? RetrySeconds : null;
    }

    /// <returns>Whether the body follows.</returns>
    private static bool Begin(HttpContext http, int length)
    {
        http.Response.ContentLength = length;
        return !HttpMethods.IsHead(http.Request.Method);
    }
}

/// <summary>A resource that can only be written in an edition other than the client's.</summary>
internal sealed record InEdition(Resource Resource, Edition Edition);
