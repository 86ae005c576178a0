using System.Buffers;
using Microsoft.AspNetCore.Http;

namespace Sep2.Csip;

/// <summary>A document that a client sent.</summary>
internal sealed record Body(SepDocument Document, byte[] Bytes, IMessageCodec Codec)
{
    /// <summary>The slot that a large body holds. Release it once the body is stored.</summary>
    public IDisposable? LargeBodySlot { get; init; }

    /// <inheritdoc cref="IMessageCodec.ToXml"/>
    public byte[] ToXml() => Codec.ToXml(Bytes);
}

/// <summary>The rules for a request's method and body.</summary>
internal static class Requests
{
    public static Methods MethodOf(HttpRequest request) =>
        request.Method switch
        {
            "GET" or "HEAD" => Methods.Get,
            "PUT" => Methods.Put,
            "POST" => Methods.Post,
            "DELETE" => Methods.Delete,
            "PATCH" or "OPTIONS" or "TRACE" or "CONNECT" => Methods.None,
            _ => throw Refused.Format("The method is unknown.", StatusCodes.Status501NotImplemented),
        };

    /// <summary>Sets the Allow header, and gives the refusal to throw.</summary>
    public static Refused MethodNotAllowed(HttpContext http, string allowed)
    {
        http.Response.Headers.Allow = allowed;
        return Refused.Format($"This resource takes {allowed}.", StatusCodes.Status405MethodNotAllowed);
    }

    /// <param name="takeSlot">Called once a body turns out to be large.</param>
    public static async Task<Body> ReadAsync(
        HttpRequest request,
        IMessageCodec codec,
        int maxBytes,
        Func<IDisposable> takeSlot
    )
    {
        if (request.ContentLength > maxBytes)
        {
            throw TooLarge(maxBytes);
        }

        IDisposable? slot = null;
        try
        {
            while (true)
            {
                var read = await request.BodyReader.ReadAsync();
                var length = read.Buffer.Length;
                var bytes = read.IsCompleted && length <= maxBytes ? read.Buffer.ToArray() : null;
                request.BodyReader.AdvanceTo(bytes is null ? read.Buffer.Start : read.Buffer.End, read.Buffer.End);
                if (length > maxBytes)
                {
                    throw TooLarge(maxBytes);
                }

                if (length > FairShare.LargeBodyBytes)
                {
                    slot ??= takeSlot();
                }

                if (bytes is not null)
                {
                    return new(codec.Read(bytes), bytes, codec) { LargeBodySlot = slot };
                }
            }
        }
        catch
        {
            slot?.Dispose();
            throw;
        }
    }

    private static Refused TooLarge(int maxBytes) =>
        new(
            StatusCodes.Status413PayloadTooLarge,
            ReasonCode.ResourceLimit,
            $"The body is larger than this resource's limit of {maxBytes} bytes."
        );
}
