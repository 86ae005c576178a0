using System.Buffers;
using Microsoft.AspNetCore.Http;

namespace Sep2.Csip;

/// <summary>A document that a client sent.</summary>
internal sealed record Body(SepDocument Document, byte[] Bytes)
{
    /// <summary>That of a large one, to be given up once it is stored.</summary>
    public IDisposable? Seat { get; init; }
}

/// <summary>The rules for a request's method, headers and body.</summary>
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

    public static void RequireAcceptsXml(HttpRequest request)
    {
        var accept = request.Headers.Accept;
        if (accept.Count == 0 || accept == MediaTypes.Xml)
        {
            return;
        }

        var ranges = request.GetTypedHeaders().Accept;
        if (
            ranges.Count > 0
            && !ranges.Any(range => range.Quality != 0 && (range.MatchesAllSubTypes || IsXml(range.MediaType.AsSpan())))
        )
        {
            throw Refused.Format($"Only {MediaTypes.Xml} is served.", StatusCodes.Status406NotAcceptable);
        }
    }

    /// <param name="takeSeat">Called once a body turns out to be large.</param>
    public static async Task<Body> ReadAsync(HttpRequest request, int maxBytes, Func<IDisposable> takeSeat)
    {
        if (request.ContentType is { Length: > 0 } type && !IsXml(type.Split(';')[0].AsSpan().Trim()))
        {
            throw Refused.Format(
                $"Send the body with Content-Type: {MediaTypes.Xml}.",
                StatusCodes.Status415UnsupportedMediaType
            );
        }

        IDisposable? seat = null;
        try
        {
            var tooLarge = request.ContentLength > maxBytes;
            while (!tooLarge)
            {
                var read = await request.BodyReader.ReadAsync();
                var length = read.Buffer.Length;
                tooLarge = length > maxBytes;
                var bytes = read.IsCompleted && !tooLarge ? read.Buffer.ToArray() : null;
                request.BodyReader.AdvanceTo(bytes is null ? read.Buffer.Start : read.Buffer.End, read.Buffer.End);
                seat ??= length > FairShare.LargeBodyBytes && !tooLarge ? takeSeat() : null;
                if (bytes is not null)
                {
                    return new(SepXml.Read(bytes), bytes) { Seat = seat };
                }
            }

            throw new Refused(
                StatusCodes.Status413PayloadTooLarge,
                ReasonCode.ResourceLimit,
                $"The body is larger than this resource's limit of {maxBytes} bytes."
            );
        }
        catch
        {
            seat?.Dispose();
            throw;
        }
    }

    private static bool IsXml(ReadOnlySpan<char> type) =>
        type.Equals(MediaTypes.Xml, StringComparison.OrdinalIgnoreCase)
        || type.Equals("application/xml", StringComparison.OrdinalIgnoreCase)
        || type.Equals("text/xml", StringComparison.OrdinalIgnoreCase);
}
