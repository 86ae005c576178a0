namespace Sep2.Admin;

internal static class LinkTemplateRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        var templates = api.MapGroup("/link-templates").WithTags("Devices");
        templates
            .MapGet("", (Query<Paging> query, LinkTemplateIndex index) =>
                query.Value.ById(index.All, template => template.Id, LinkTemplateView.Of)
            )
            .WithSummary("List the templates for links' points");
        templates
            .MapGet("/{id}", (string id, LinkTemplateIndex index) => LinkTemplateView.Of(Named(index, id)))
            .WithSummary("Show a template's points");
        templates
            .MapPost("/{id}/import", ImportAsync)
            .WithMetadata(new FileDescription("point,address,scale\nw,1001,1000\nmaxLimWPct,2001,1\n"))
            .Produces<LinkTemplateImport>()
            .WithSummary("Create or replace a template from the point list in a CSV or xlsx file");
        templates
            .MapDelete("/{id}", async (string id, Actor actor, LinkTemplateIndex index, FleetWriter writer) =>
            {
                await writer.CommitAsync(actor, change =>
                {
                    var template = Named(index, id);
                    RequireNotBuiltIn(template.Id);
                    change.Delete(template);
                    change.Audit(new("template.deleted", $"template {template.Id}"));
                });
                return TypedResults.NoContent();
            })
            .WithSummary("Delete a template. Links keep the points that they got from it.");
    }

    private static async Task<IResult> ImportAsync(
        string id,
        HttpRequest request,
        Query<SheetFile> query,
        Actor actor,
        LinkTemplateIndex index,
        ILinkRules rules,
        TunnelEndpoints endpoints,
        FleetWriter writer
    )
    {
        var name = Routes.IdOf<LinkTemplate>(id);
        RequireNotBuiltIn(name);
        var table = new Table(await ImportRoutes.ReadAsync(request), query.Value.Encoding, PointRows.Columns);
        if (PointRows.PointsOf(table, query.Value.DecimalMark, rules, endpoints) is not { } points)
        {
            return ImportRoutes.Refuse(table);
        }

        var dryRun = query.Value.DryRun == true;
        if (!dryRun)
        {
            await writer.CommitAsync(actor, change =>
            {
                var template = index.Find(name) ?? new(name, "");
                change.Put(template with { Points = points.ToJsonString() });
                change.Audit(new("template.imported", $"template {name}: {Wording.Count(points.Count, "point")}"));
            });
        }

        return Results.Ok(new LinkTemplateImport(dryRun, TemplatePoint.AllIn(points.ToJsonString()), table.Notes));
    }

    private static LinkTemplate Named(LinkTemplateIndex index, string id) =>
        index.Find(Routes.IdOf<LinkTemplate>(id)) ?? throw FleetException.NotFound("template", id);

    private static void RequireNotBuiltIn(Id<LinkTemplate> id)
    {
        if (id == LinkTemplate.EegRelays.Id)
        {
            throw FleetException.Conflict(null, $"The template '{id}' is built in. Import yours under another id.");
        }
    }
}
