namespace Sep2.Admin;

internal static class TariffRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        var tariffs = api.MapGroup("/tariffs").WithTags("Prices");
        tariffs
            .MapPost("", CreateAsync)
            .Creates<TariffView>()
            .WithSummary("Create a tariff for a group or a device")
            .WithDescription("Prices are per kWh. A positive one is a cost to the customer, also for export.");
        tariffs.MapGet("", List).WithSummary("List tariffs; with device, those that it is served");
        tariffs.MapGet("/{id}", Show).WithSummary("Show a tariff and its components");
        tariffs.MapPatch("/{id}", UpdateAsync).WithSummary("Change a tariff's name, primacy, retailer or forecast");
        tariffs
            .MapDelete("/{id}", async (string id, Actor actor, TariffCommands commands) =>
            {
                await commands.DeleteAsync(actor, Routes.IdOf<Tariff>(id));
                return TypedResults.NoContent();
            })
            .WithSummary("Delete a tariff with its past and future prices");
        PriceRoutes.Map(tariffs);
    }

    public static Tariff ById(this TariffIndex tariffIndex, string id) =>
        tariffIndex.Find(Routes.IdOf<Tariff>(id)) ?? throw Routes.NotFound<Tariff>(id);

    private static async Task<IResult> CreateAsync(
        Body<TariffBody> body,
        Actor actor,
        DeviceIndex deviceIndex,
        GroupIndex groupIndex,
        TariffCommands commands
    )
    {
        var given = body.Read();
        var wanted = given.ToTariff(deviceIndex, groupIndex.Tree, actor.Scope) with
        {
            Request = Bodies.Digest(body.Json),
        };
        var (tariff, isNew) = await commands.CreateAsync(actor, wanted, given.Edits());
        return Routes.Created(isNew, $"/tariffs/{tariff.Id}", new TariffView(tariff));
    }

    private static Listing<TariffView> List(
        Query<TariffFilter> query,
        Actor actor,
        TariffIndex tariffIndex,
        DeviceIndex deviceIndex,
        ProgramIndex programIndex
    )
    {
        var tariffs = query.Value.Device is { } device
            ? tariffIndex
                .Of(deviceIndex.Named(device, "device", actor.Scope), programIndex)
                .OrderBy(tariff => tariff.Id.ToString(), StringComparer.Ordinal)
            : tariffIndex.All;
        return query.Value.ById(
            tariffs.Where(tariff => query.Value.Group is null || tariff.Group?.Id == query.Value.Group),
            tariff => tariff.Id,
            tariff => new TariffView(tariff)
        );
    }

    private static TariffView Show(string id, TariffIndex tariffIndex) => new(tariffIndex.ById(id));

    private static async Task<TariffView> UpdateAsync(
        string id,
        Body<TariffTermsBody> body,
        Actor actor,
        TariffIndex tariffIndex,
        TariffCommands commands
    )
    {
        await commands.UpdateAsync(actor, Routes.IdOf<Tariff>(id), terms =>
            body.Patch(TariffTermsBody.Of(terms)).ToTerms()
        );
        return Show(id, tariffIndex);
    }

    private sealed record TariffFilter : Paging
    {
        public Id<Group>? Group { get; init; }

        public Id<Device>? Device { get; init; }
    }
}
