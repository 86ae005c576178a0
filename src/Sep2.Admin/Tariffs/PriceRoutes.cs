namespace Sep2.Admin;

internal static class PriceRoutes
{
    public static void Map(RouteGroupBuilder tariffs)
    {
        tariffs
            .MapPut("/{id}/prices", ReviseAsync)
            .WithSummary("Replace a tariff's prices in the time that the body covers")
            .WithDescription(
                "Null is no price. A pattern covers all time from its start. With dryRun, nothing is stored."
            );
        tariffs
            .MapPost("/{id}/prices/import", ImportAsync)
            .WithMetadata(
                new FileDescription(
                    "start,import (c/kWh),export (c/kWh)\n2030-01-31T12:00:00Z,31,-5\n2030-01-31T12:30:00Z,29,2\n"
                )
            )
            .Produces<PriceImport>()
            .WithSummary("Replace a tariff's prices by those in a CSV or xlsx file, all or nothing");
        tariffs
            .MapGet(
                "/{id}/prices",
                (string id, Query<PriceFilter> query, TariffIndex tariffIndex, PriceListings listings) =>
                    listings.PricesAsync(tariffIndex.ById(id), query.Value)
            )
            .WithSummary("The prices that applied and that will apply; by default from now on");
        tariffs
            .MapDelete("/{id}/prices", WithdrawAsync)
            .Produces(StatusCodes.Status204NoContent)
            .WithSummary("Withdraw prices; without from and to, remove their components");
        tariffs
            .MapGet("/{id}/prices/{price}/deliveries", DeliveriesAsync)
            .WithSummary("What each device has said about one price");
    }

    private static async Task<PriceRevisionView> ReviseAsync(
        string id,
        Body<PricesBody> body,
        Query<DryRunQuery> query,
        Actor actor,
        TariffCommands commands,
        TimeProvider clock
    )
    {
        var tariff = Routes.IdOf<Tariff>(id);
        var edits = body.Read().Edits();
        if (edits.Count == 0)
        {
            throw FleetException.Invalid(
                "importPrices",
                "Give importPrices, exportPrices, dailyCharges, timeOfUse or dailyCharge."
            );
        }

        return query.Value.DryRun == true
            ? new(commands.DryRun(actor, tariff, _ => edits, clock.GetUtcNow()), DryRun: true)
            : new(await commands.ReviseAsync(actor, tariff, _ => edits), DryRun: null);
    }

    private static async Task<Listing<Delivery>> DeliveriesAsync(
        string id,
        string price,
        Query<Paging> query,
        TariffIndex tariffIndex,
        PriceListings listings
    )
    {
        var tariff = tariffIndex.ById(id);
        return await listings.DeliveriesAsync(tariff, await listings.ByIdAsync(tariff, price), query.Value);
    }

    private static async Task<IResult> ImportAsync(
        string id,
        HttpRequest request,
        Query<PriceFile> query,
        Actor actor,
        TariffIndex tariffIndex,
        TariffCommands commands,
        TimeProvider clock
    )
    {
        var tariff = tariffIndex.ById(id);
        var table = new Table(await ImportRoutes.ReadAsync(request), query.Value.Encoding, PriceRows.Columns);
        if (new PriceRows(table, query.Value, tariff).Read() is not { } edits)
        {
            return ImportRoutes.Refuse(table);
        }

        var dryRun = query.Value.DryRun == true;
        var isChanged = dryRun
            ? commands.DryRun(actor, tariff.Id, _ => edits, clock.GetUtcNow())
            : await commands.ReviseAsync(actor, tariff.Id, _ => edits);
        return Results.Ok(new PriceImport(edits, isChanged, dryRun, table.Notes));
    }

    private static async Task<IResult> WithdrawAsync(
        string id,
        Query<PriceRange> query,
        Actor actor,
        TariffCommands commands
    )
    {
        var range = query.Value;
        if (range.From > range.To)
        {
            throw FleetException.Invalid("to", "to is before from.");
        }

        await commands.ReviseAsync(actor, Routes.IdOf<Tariff>(id), tariff =>
            [
                .. PriceListings
                    .PositionsOf(tariff, range.Component, range.Kind)
                    .Select(position => tariff.Components[position])
                    .Select(component => new PriceWithdrawal(
                        component.Name,
                        component.Kind,
                        range.From?.ToUnixTimeSeconds(),
                        range.To?.ToUnixTimeSeconds()
                    )),
            ]
        );
        return Results.NoContent();
    }

    private sealed record PriceRange(
        DateTimeOffset? From,
        DateTimeOffset? To,
        Id<PriceComponent>? Component,
        PriceKind? Kind
    );
}
