namespace Sep2.Admin;

internal static class CurveRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        var curves = api.MapGroup("/curves").WithTags("Curves");
        curves
            .MapPost("", async (Body<CurveBody> body, Actor actor, CurveCommands commands) =>
            {
                var (given, key) = (body.Read(), Key.New());
                var (curve, isNew) = await commands.CreateAsync(
                    actor,
                    given.ToCurve(key, given.Id ?? Id.From<Curve>(key)) with
                    {
                        Request = Bodies.Digest(body.Json),
                    }
                );
                return Routes.Created(isNew, $"/curves/{curve.Id}", new CurveView(curve));
            })
            .Creates<CurveView>()
            .WithSummary("Create a curve");
        curves
            .MapGet("", (Query<Paging> query, CurveIndex curveIndex) =>
                query.Value.ById(curveIndex.All, curve => curve.Id, curve => new CurveView(curve))
            )
            .WithSummary("List curves");
        curves.MapGet("/{id}", Show).WithSummary("Show a curve");
        curves
            .MapPut(
                "/{id}",
                async (string id, Body<CurveBody> body, Actor actor, CurveIndex curveIndex, CurveCommands commands) =>
                {
                    var given = body.Read();
                    Routes.RequireSameId(given.Id, Routes.IdOf<Curve>(id));
                    await commands.ReplaceAsync(actor, given.ToCurve(default, Routes.IdOf<Curve>(id)));
                    return Show(id, curveIndex);
                }
            )
            .WithSummary("Replace a curve that no control has named");
        curves
            .MapDelete("/{id}", async (string id, Actor actor, CurveCommands commands) =>
            {
                await commands.DeleteAsync(actor, Routes.IdOf<Curve>(id));
                return TypedResults.NoContent();
            })
            .WithSummary("Delete a curve that no control has named");
    }

    private static CurveView Show(string id, CurveIndex curveIndex) =>
        new(curveIndex.Find(Routes.IdOf<Curve>(id)) ?? throw Routes.NotFound<Curve>(id));
}
