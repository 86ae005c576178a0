using Microsoft.AspNetCore.Http.Features;

namespace Sep2.Admin;

internal static class EnvelopeRoutes
{
    /// <summary>Enough for a day of all four limits for 10,000 sites, even with each value on an indented line.</summary>
    public const int MaxBodyBytes = 256 << 20;

    public static void Map(RouteGroupBuilder api)
    {
        var envelopes = api.MapGroup("").WithTags("Envelopes");
        envelopes
            .MapPost("/envelopes", PublishAsync)
            .WithMetadata(new BodyDescription(typeof(EnvelopeBody)))
            .WithSummary("Publish limits for many sites, all or nothing")
            .WithDescription(
                "A site's values replace what it had in the time that they cover, and null is no limit. With dryRun, nothing is stored."
            );
        envelopes
            .MapGet("/devices/{id}/envelope", ListAsync)
            .WithSummary("A site's limits with their deliveries; by default from now on");
        envelopes
            .MapDelete("/devices/{id}/envelope", WithdrawAsync)
            .Produces(StatusCodes.Status204NoContent)
            .WithSummary("Withdraw a site's limits; by default all that have not ended");
    }

    private static async Task<PublicationView> PublishAsync(
        HttpContext http,
        Query<DryRunQuery> query,
        Actor actor,
        EnvelopeCommands commands,
        TimeProvider clock
    )
    {
        var publication = await ReadAsync(http);
        return query.Value.DryRun == true
            ? new(commands.DryRun(actor, publication, clock.GetUtcNow()), dryRun: true)
            : new(await commands.PublishAsync(actor, publication), dryRun: false);
    }

    private static async Task<EnvelopePublication> ReadAsync(HttpContext http)
    {
        if (http.Features.Get<IHttpMaxRequestBodySizeFeature>() is { IsReadOnly: false } limit)
        {
            limit.MaxRequestBodySize = MaxBodyBytes;
        }

        // A body that is declared too large is refused at the first read, and needs no room.
        var declared = http.Request.ContentLength;
        using var body = new MemoryStream(declared <= MaxBodyBytes ? (int)declared : 0);
        await http.Request.Body.CopyToAsync(body, http.RequestAborted);
        return EnvelopeJsonReader.Read(body.GetBuffer().AsSpan(0, (int)body.Length));
    }

    public static async Task<Listing<EnvelopeIntervalView>> ListAsync(
        string id,
        Query<Window> query,
        Actor actor,
        PastFleets past,
        SeriesQueries series,
        DeliveryQueries deliveries,
        TimeProvider clock
    )
    {
        var (asked, now) = (query.Value, clock.GetUtcNow());

        // A window that ends in the past would be empty if it began now.
        var defaultStart = asked.To <= now ? DateTimeOffset.UnixEpoch : now;
        var window = asked.Or(new(defaultStart, DateTimeOffset.MaxValue));
        var device = await past.DeviceAsync(id, window, actor.Scope);
        var segments = await series.WithinAsync(
            OrderSeries.KeyOf(device, group: null),
            window.From(asked.Time() ?? window.Start),
            limit: asked.Size() + 1
        );
        var page = asked.Take(segments, segment => segment.Effective().End.UtcTicks, segment => segment);
        var delivered = await deliveries.OfAsync(page.Items, device).ToListAsync();
        return new(
            [
                .. page.Items.Zip(delivered, (segment, delivery) =>
                    EnvelopeIntervalView.Of(segment, delivery, actor.Scope, now)
                ),
            ],
            page.Next
        );
    }

    private static async Task<IResult> WithdrawAsync(
        string id,
        Query<Withdrawal> query,
        Actor actor,
        EnvelopeCommands commands
    )
    {
        var asked = new Window { From = query.Value.From, To = query.Value.To };
        await commands.WithdrawAsync(
            actor,
            Routes.IdOf<Device>(id),
            asked.Or(new(DateTimeOffset.UnixEpoch, DateTimeOffset.MaxValue))
        );
        return Results.NoContent();
    }

    private sealed record Withdrawal(DateTimeOffset? From, DateTimeOffset? To);
}
