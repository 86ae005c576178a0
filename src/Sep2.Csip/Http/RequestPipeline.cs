using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging;
using Sep2.Pki;

namespace Sep2.Csip;

/// <summary>The steps around every request: who sends it, when its turn comes, its trace, and the Error if it is refused.</summary>
internal sealed partial class RequestPipeline(
    Callers callers,
    FairShare share,
    ResourceRequests resources,
    Editions editions,
    MessageCodecs codecs,
    Traces traces,
    IFleetStore store,
    IDeviceTls tls,
    CsipOptions options,
    TimeProvider clock,
    ILogger<CsipEndpoint> log
)
{
    /// <param name="peer">Null if the proxy names the peer.</param>
    public async Task HandleAsync(HttpContext http, Peer? peer, ProxyAccess? proxy)
    {
        Caller? caller = null;
        Call? call = null;
        TracedExchange? tracing = null;
        var namesCsipAus13 = SepMediaType.NamesCsipAus13(http.Request);
        try
        {
            // In a cluster, what a write builds on may have been stored by another node a moment ago.
            if (!HttpMethods.IsGet(http.Request.Method) && !HttpMethods.IsHead(http.Request.Method))
            {
                await store.CatchUpAsync();
            }

            peer ??= proxy!.PeerOf(http, tls.Current.Validator);
            caller = await callers.IdentifyAsync(peer);
            tracing = traces.AreUnused ? null : new(http, traces, caller.Entry);
            ValueTask answering;
            using (await share.ComputeAsync(caller))
            {
                // The clock is read only now, since the wait may have been long enough for a control to start or end.
                call = new(caller, clock.GetUtcNow(), editions.Of(caller.Entry, namesCsipAus13))
                {
                    NamesCsipAus13 = namesCsipAus13,
                };
                caller.Entry?.MarkSeen(call.Now);
                answering =
                    http.Request.Path.Value == WellKnown.Path
                        ? WellKnown.AnswerAsync(http, call)
                        : resources.AnswerAsync(http, call, tracing);
            }

            await answering;
        }
        catch (Exception exception) when (Refused.Of(exception) is { } refused)
        {
            var level = refused.IsOverload ? LogLevel.Debug : LogLevel.Information;
            if (log.IsEnabled(level))
            {
                var who = caller?.Actor ?? peer?.ToString() ?? "a request on the proxies' port";
                var path = PeerText.Printable(http.Request.Path.Value ?? "");
                var cause = PeerText.Printable(exception.Message, 500);
                LogRefused(log, level, who, http.Request.Method, path, refused.Status, cause);
            }

            var edition = call?.Edition ?? editions.Of(caller?.Entry, namesCsipAus13);
            var codec = codecs.ForError(http.Request);
            http.Response.ContentType = codec.MediaType.ContentTypeFor(edition, namesCsipAus13, options);
            await Replies.RefuseAsync(http, refused, edition, codec);
        }

        if (tracing is not null)
        {
            await tracing.EndAsync(codecs, call?.Edition ?? editions.Of(caller?.Entry));
        }
    }

    [LoggerMessage(EventId = 1001, Message = "Refused {Caller}: {Method} {Path} got {Status}. {Cause}")]
    private static partial void LogRefused(
        ILogger log,
        LogLevel level,
        string caller,
        string method,
        string path,
        int status,
        string cause
    );
}
