using System.Diagnostics;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;

namespace Sep2Server.Serving;

/// <summary>The limits of every HTTP port, and the words for the refusals that Kestrel makes before any route sees the request.</summary>
internal sealed class HttpLimits(KestrelServerLimits limits) : IObserver<KeyValuePair<string, object?>>
{
    /// <summary>For the API. The 2030.5 resources each have a lower limit.</summary>
    private const int MaxBodyBytes = 64 << 20;

    private const string BadRequest = "Microsoft.AspNetCore.Server.Kestrel.BadRequest";

    public static void Apply(KestrelServerOptions kestrel)
    {
        var limits = kestrel.Limits;
        (
            limits.MaxRequestLineSize,
            limits.MaxRequestHeaderCount,
            limits.MaxRequestHeadersTotalSize,
            limits.MaxRequestBodySize
        ) = (8 << 10, 100, 32 << 10, MaxBodyBytes);
        limits.RequestHeadersTimeout = TimeSpan.FromSeconds(30);
        limits.MinRequestBodyDataRate = limits.MinResponseDataRate = new(240, TimeSpan.FromSeconds(5));

        // A handshake costs more than a poll, so a connection outlasts the standard's default polling period.
        limits.KeepAliveTimeout = TimeSpan.FromMinutes(20);

        // The subscription ends with the host, which owns the listener.
        kestrel
            .ApplicationServices.GetRequiredService<DiagnosticListener>()
            .Subscribe(new HttpLimits(limits), name => name == BadRequest);
    }

    public void OnNext(KeyValuePair<string, object?> value)
    {
        if (
            value is not (BadRequest, IFeatureCollection request)
            || request.Get<IHttpResponseFeature>() is not { HasStarted: false } response
            || CauseOf(response.StatusCode) is not { } cause
        )
        {
            return;
        }

        response.Headers.Connection = "close";
        response.Headers["Error-Cause"] = cause;

        // Kestrel resets an answer that has not begun when this returns. There is no body to write to yet.
        _ = request.GetRequiredFeature<IHttpResponseBodyFeature>().StartAsync();
    }

    public void OnCompleted() { }

    public void OnError(Exception error) { }

    private string? CauseOf(int status) =>
        status switch
        {
            StatusCodes.Status414UriTooLong => $"A request line has at most {limits.MaxRequestLineSize} bytes.",
            StatusCodes.Status431RequestHeaderFieldsTooLarge =>
                $"A request has at most {limits.MaxRequestHeaderCount} headers, of {limits.MaxRequestHeadersTotalSize} bytes together.",
            StatusCodes.Status408RequestTimeout =>
                $"The headers must arrive within {limits.RequestHeadersTimeout.TotalSeconds} s, and the body at {limits.MinRequestBodyDataRate?.BytesPerSecond} bytes a second.",
            _ => null,
        };
}
