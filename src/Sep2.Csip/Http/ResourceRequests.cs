using Microsoft.AspNetCore.Http;

namespace Sep2.Csip;

/// <summary>Reads or writes the resource that a request names.</summary>
internal sealed class ResourceRequests(
    ResourceTree tree,
    MessageCodecs codecs,
    FairShare share,
    IFleetStore store,
    CsipOptions options
)
{
    public async ValueTask AnswerAsync(HttpContext http, Call call, TracedExchange? tracing)
    {
        var method = Requests.MethodOf(http.Request);
        var place = await FindAsync(call, http.Request.Path.Value ?? "", isWrite: method != Methods.Get);
        tracing?.Concerns(place.Device);
        if (!place.Node.Allows(method))
        {
            throw Requests.MethodNotAllowed(http, place.Node.Allow);
        }

        if (method != Methods.Get)
        {
            await WriteAsync(http, call, place, method);
            return;
        }

        if (place.Node.StreamAsync is { } streamAsync)
        {
            tracing?.LetAnswerPass();
            await streamAsync(place, http);
            return;
        }

        var codec = codecs.ForAnswer(http.Request);
        var resource = await place.ReadAsync(Page.Parse(http.Request.QueryString.Value), codec)
            ?? throw Refused.NotFound("Nothing has been put here yet.");
        http.Response.ContentType = codec.MediaType.ContentTypeFor(call.Edition, call.NamesCsipAus13, options);
        await Replies.SendAsync(http, resource, call.Edition, codec);
        place.Device?.Reach(place.Node.Milestone);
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

    private async Task WriteAsync(HttpContext http, Call call, Place place, Methods method)
    {
        call.Host = http.Request.Host;
        var body = method == Methods.Delete ? null : await ReadBodyAsync(http, place);
        using var slot = body?.LargeBodySlot;
        using var turn = await share.WriteAsync(call.Caller);
        var outcome = await place.WriteAsync(method, WithVersionNoted(body, place));
        http.Response.StatusCode = outcome.Status;
        http.Response.Headers.Location = outcome.Location ?? (place.Node.AnswersWithLocation ? place.Href : null);
    }

    private Task<Body> ReadBodyAsync(HttpContext http, Place place) =>
        Requests.ReadAsync(
            http.Request,
            codecs.ForBody(http.Request),
            place.Call.Edition,
            place.Node.MaxBodyBytes,
            () => share.LargeBody(place.Call.Caller, http)
        );

    // A poll that finds its resource never waits for the store.
    private async ValueTask<Place> FindAsync(Call call, string path, bool isWrite)
    {
        try
        {
            return await tree.FindAsync(call, path);
        }
        catch (Refused)
        {
            // While the node is cut off, the resource may exist elsewhere, and a 404 would make a client create it again.
            await store.CatchUpAsync();
            if (isWrite && store.StaleReason is { } staleReason)
            {
                throw new StoreException(staleReason);
            }

            return await tree.FindAsync(call, path);
        }
    }
}
