using System.Buffers.Binary;
using System.IO.Compression;
using Microsoft.AspNetCore.Http;
using Microsoft.Net.Http.Headers;

namespace Sep2.Csip;

/// <summary>The one content coding that the server takes and sends.</summary>
internal static class Gzip
{
    public const string Name = "gzip";

    /// <summary>Below this, packing saves less than its own header and the two HTTP headers cost.</summary>
    public const int SmallestPackedBytes = 400;

    private const int ChunkBytes = 8192;

    private static readonly string[] OtherCodings = ["br", "compress", "deflate", "zstd"];

    private static ReadOnlySpan<byte> Signature => [0x1F, 0x8B];

    /// <summary>A client must name gzip itself. A wildcard does not count.</summary>
    public static bool IsAccepted(HttpRequest request) =>
        request.Headers.AcceptEncoding is { Count: > 0 } header
        && StringWithQualityHeaderValue.TryParseList(header, out var codings)
        && codings.Any(coding => coding.Value.Equals(Name, StringComparison.OrdinalIgnoreCase) && coding.Quality != 0);

    /// <summary>Some clients put their character set into Content-Encoding, so a word that is no coding is passed over.</summary>
    /// <exception cref="Refused">The body is packed in another way.</exception>
    public static bool IsDeclared(HttpRequest request)
    {
        if (request.Headers.ContentEncoding.Count == 0)
        {
            return false;
        }

        var codings = request.Headers.GetCommaSeparatedValues(HeaderNames.ContentEncoding);
        if (codings.Intersect(OtherCodings, StringComparer.OrdinalIgnoreCase).FirstOrDefault() is { } other)
        {
            request.HttpContext.Response.Headers.AcceptEncoding = Name;
            throw Refused.Format(
                $"The Content-Encoding {other} is not taken. Send the body in gzip, or unpacked.",
                StatusCodes.Status415UnsupportedMediaType
            );
        }

        return codings.Any(coding => coding.EndsWith(Name, StringComparison.OrdinalIgnoreCase));
    }

    public static byte[] Pack(ReadOnlySpan<byte> body)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
        {
            gzip.Write(body);
        }

        return packed.ToArray();
    }

    /// <summary>A body without gzip's signature is returned as it is, since a proxy may have unpacked it already.</summary>
    /// <exception cref="Refused">The body is damaged, or unpacks past the limit.</exception>
    public static byte[] Unpack(byte[] packed, int maxBytes)
    {
        if (!packed.AsSpan().StartsWith(Signature))
        {
            return packed;
        }

        using var gzip = new GZipStream(new MemoryStream(packed), CompressionMode.Decompress);
        using var body = new MemoryStream();
        Span<byte> chunk = stackalloc byte[ChunkBytes];
        try
        {
            while (gzip.Read(chunk) is > 0 and var count)
            {
                if (body.Length + count > maxBytes)
                {
                    throw Refused.TooLarge($"The body unpacks to more than this resource's limit of {maxBytes} bytes.");
                }

                body.Write(chunk[..count]);
            }
        }
        catch (InvalidDataException)
        {
            throw Refused.Format("The gzip body is damaged.");
        }

        // The platform takes a stream that is cut short for a whole one. A whole one ends with its unpacked length.
        return packed is [.., _, _, _, _] && BinaryPrimitives.ReadInt32LittleEndian(packed.AsSpan(^4)) == body.Length
            ? body.ToArray()
            : throw Refused.Format("The gzip body is cut short, or more follows its first member.");
    }
}
