using System.Buffers;
using Microsoft.AspNetCore.Http;

namespace Sep2.Csip;

/// <summary>A document that a client sent.</summary>
/// <param name="Xml">The document as it came, or the XML that an EXI stream stands for.</param>
internal sealed record Body(SepDocument Document, byte[] Xml)
{
    /// <summary>The slot that a large body holds. Release it once the body is stored.</summary>
    public IDisposable? LargeBodySlot { get; init; }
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
        Edition edition,
        int maxBytes,
        Func<IDisposable> takeSlot
    )
    {
        if (request.ContentLength > maxBytes)
        {
            throw TooLarge(maxBytes);
        }

        var isPacked = Gzip.IsDeclared(request);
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

                var xml = bytes is null
                    ? null
                    : codec.ToXml(isPacked ? Gzip.Unpack(bytes, maxBytes) : bytes, edition, maxBytes);
                if ((xml?.Length ?? length) > FairShare.LargeBodyBytes)
                {
                    slot ??= takeSlot();
                }

                if (xml is not null)
                {
                    return new(SepXml.Read(xml), xml) { LargeBodySlot = slot };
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
        Refused.TooLarge($"The body is larger than this resource's limit of {maxBytes} bytes.");
}
