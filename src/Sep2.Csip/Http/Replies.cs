using System.Buffers;
using System.Text;
using Microsoft.AspNetCore.Http;

namespace Sep2.Csip;

/// <summary>Writes answers. Each has the Content-Type that is set already, and a Content-Length, because small clients cannot read chunks.</summary>
internal static class Replies
{
    private const int RetrySeconds = 30;
    private const int MaxCauseLength = 500;

    public static ValueTask SendAsync(HttpContext http, object resource, Edition edition)
    {
        if (resource is not XmlListTemplate.Print print)
        {
            return SendAsync(
                http,
                resource is InEdition other
                    ? SepXml.ToBytes(other.Resource, other.Edition)
                    : SepXml.ToBytes(resource, edition)
            );
        }

        if (Begin(http, print.Length))
        {
            // Once the headers are out, the body is written straight behind them and not buffered apart.
            var started = http.Response.StartAsync();
            print.WriteTo(http.Response.BodyWriter);
            return new(started);
        }

        return default;
    }

    /// <summary>An Error resource has no room for text, so the cause goes into a comment and a header.</summary>
    public static ValueTask RefuseAsync(HttpContext http, Refused refused, Edition edition)
    {
        // Spread out, so that those who were refused together do not return together.
        ushort? retry =
            refused.IsOverload ? (ushort)Random.Shared.Next(1, RetrySeconds + 1)
            : refused.Status == StatusCodes.Status503ServiceUnavailable ? RetrySeconds
            : null;
        var cause = string.Concat(
            refused.Message.Take(MaxCauseLength).Select(character => character is >= ' ' and <= '~' ? character : '?')
        );
        http.Response.StatusCode = refused.Status;
        http.Response.Headers["Error-Cause"] = cause;
        if (retry is not null)
        {
            http.Response.Headers.RetryAfter = $"{retry}";
        }

        var error = SepXml.ToBytes(
            new Error { ReasonCode = (ushort)refused.Reason, MaxRetryDuration = retry },
            edition
        );
        var comment = cause
            .Replace("--", "- -", StringComparison.Ordinal)
            .Replace("--", "- -", StringComparison.Ordinal);
        return SendAsync(http, [.. error, .. Encoding.ASCII.GetBytes($"<!-- {comment} -->")]);
    }

    public static ValueTask SendAsync(HttpContext http, byte[] body)
    {
        if (Begin(http, body.Length))
        {
            http.Response.BodyWriter.Write(body);
        }

        return default;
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
