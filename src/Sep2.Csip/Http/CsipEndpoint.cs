using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Sep2.Pki;

namespace Sep2.Csip;

/// <summary>Answers IEEE 2030.5 requests from the resource tree.</summary>
public sealed partial class CsipEndpoint
{
    private readonly Callers _callers;
    private readonly Editions _editions;
    private readonly CsipOptions _options;
    private readonly ResourceTree _tree;
    private readonly Traces _traces;
    private readonly FairShare _share;
    private readonly IFleetStore _store;
    private readonly IDeviceTls _tls;
    private readonly TimeProvider _clock;
    private readonly ILogger _log;

    internal CsipEndpoint(IServiceProvider services)
    {
        _callers = services.GetRequiredService<Callers>();
        _editions = services.GetRequiredService<Editions>();
        _options = services.GetRequiredService<CsipOptions>();
        _tree = services.GetRequiredService<ResourceTree>();
        _traces = services.GetRequiredService<Traces>();
        _share = services.GetRequiredService<FairShare>();
        _store = services.GetRequiredService<IFleetStore>();
        _tls = services.GetRequiredService<IDeviceTls>();
        _clock = services.GetRequiredService<TimeProvider>();
        _log = services.GetRequiredService<ILogger<CsipEndpoint>>();
    }

    public Task HandleAsync(HttpContext http, Peer peer) => HandleAsync(http, peer, null);

    public Task HandleAsync(HttpContext http, ProxyAccess proxy) => HandleAsync(http, null, proxy);

    private async Task HandleAsync(HttpContext http, Peer? peer, ProxyAccess? proxy)
    {
        Caller? caller = null;
        Call? call = null;
        TracedExchange? tracing = null;
        var namesCsipAus13 = MediaTypes.NamesCsipAus13(http.Request);
        try
        {
            // In a cluster, what a request builds on may have been stored by another node a moment ago.
            await (
                HttpMethods.IsGet(http.Request.Method) || HttpMethods.IsHead(http.Request.Method)
                    ? default
                    : _store.CatchUpAsync()
            );
            caller = await _callers.IdentifyAsync(peer ??= proxy!.PeerOf(http, _tls.Current.Validator));
            tracing = _traces.AreUnused ? null : new(http, _traces, caller.Entry);
            ValueTask answering;
            using (await _share.ComputeAsync(caller))
            {
                // The wait may have been long enough for a control to start or end.
                call = new(caller, _clock.GetUtcNow(), _editions.Of(caller.Entry, namesCsipAus13))
                {
                    NamesCsipAus13 = namesCsipAus13,
                };
                caller.Entry?.MarkSeen(call.Now);
                answering =
                    http.Request.Path.Value == WellKnown.Path
                        ? AnswerWellKnownAsync(http, call)
                        : AnswerAsync(http, call, tracing);
            }

            await answering;
        }
        catch (Exception exception) when (Refused.Of(exception) is { } refused)
        {
            var level = refused.IsOverload ? LogLevel.Debug : LogLevel.Information;
            if (_log.IsEnabled(level))
            {
                var (who, path) = (
                    caller?.Actor ?? peer?.ToString() ?? "a request on the proxies' port",
                    PeerText.Printable(http.Request.Path.Value ?? "")
                );
                var cause = PeerText.Printable(exception.Message, 500);
                LogRefused(_log, level, who, http.Request.Method, path, refused.Status, cause);
            }

            var edition = call?.Edition ?? _editions.Of(caller?.Entry, namesCsipAus13);
            http.Response.ContentType = MediaTypes.Of(edition, namesCsipAus13, _options);
            await Replies.RefuseAsync(http, refused, edition);
        }

        await (tracing?.EndAsync() ?? Task.CompletedTask);
    }

    private static ValueTask AnswerWellKnownAsync(HttpContext http, Call call)
    {
        if (Requests.MethodOf(http.Request) != Methods.Get)
        {
            throw MethodNotAllowed(http, "GET, HEAD");
        }

        http.Response.ContentType = WellKnown.MediaType;
        return Replies.SendAsync(http, WellKnown.For(call.Caller.Entry is null ? null : call.Edition));
    }

    private static Refused MethodNotAllowed(HttpContext http, string allowed)
    {
        http.Response.Headers.Allow = allowed;
        return Refused.Format($"This resource takes {allowed}.", StatusCodes.Status405MethodNotAllowed);
    }

    /// <summary>A client passes over limits in a namespace that it does not know, so the operator must hear of this.</summary>
    private static Body? WithVersionNoted(Body? body, Place place)
    {
        if (
            body is null
            || place is not { Device: not null, Call: { NamesCsipAus13: true, Edition: not Edition.CsipAus13 } }
        )
        {
            return body;
        }

        var note =
            $"It asks for CSIP-AUS 1.3, but is served {Editions.ProfileOf(place.Call.Edition)}. Check its profile.";
        return body with { Document = body.Document with { Deviations = [note, .. body.Document.Deviations] } };
    }

    private async ValueTask AnswerAsync(HttpContext http, Call call, TracedExchange? tracing)
    {
        var method = Requests.MethodOf(http.Request);
        var place = await FindAsync(call, http.Request.Path.Value ?? "", method != Methods.Get);
        tracing?.Concerns(place.Device);
        if (!place.Node.Allows(method))
        {
            throw MethodNotAllowed(http, place.Node.Allow);
        }

        if (method == Methods.Get)
        {
            Requests.RequireAcceptsXml(http.Request);
            http.Response.ContentType = MediaTypes.Of(call.Edition, call.NamesCsipAus13, _options);
            await Replies.SendAsync(
                http,
                await place.ReadAsync(Page.Parse(http.Request.QueryString.Value))
                    ?? throw Refused.NotFound("Nothing has been put here yet."),
                call.Edition
            );
            place.Device?.Reach(place.Node.Milestone);
            return;
        }

        await WriteAsync(http, call, place, method);
    }

    private async Task WriteAsync(HttpContext http, Call call, Place place, Methods method)
    {
        call.Origin = $"https://{http.Request.Host.ToUriComponent()}";
        var body =
            method == Methods.Delete
                ? null
                : await Requests.ReadAsync(http.Request, place.Node.MaxBodyBytes, () =>
                    _share.LargeBody(call.Caller, http)
                );
        using var seat = body?.Seat;
        using var turn = await _share.WriteAsync(call.Caller);
        var outcome = await place.WriteAsync(method, WithVersionNoted(body, place));
        http.Response.StatusCode = outcome.Status;
        http.Response.Headers.Location = outcome.Location ?? (place.Node.AnswersWithLocation ? place.Href : null);
    }

    // A poll that finds its resource never waits for the store.
    private async ValueTask<Place> FindAsync(Call call, string path, bool isWrite)
    {
        try
        {
            return await _tree.FindAsync(call, path);
        }
        catch (Refused)
        {
            // While the node is cut off, the resource may exist elsewhere, and a 404 would make a client create it again.
            await _store.CatchUpAsync();
            return isWrite && _store.StaleReason is { } staleReason
                ? throw new StoreException(staleReason)
                : await _tree.FindAsync(call, path);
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
