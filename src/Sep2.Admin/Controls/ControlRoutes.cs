using System.Text.Json.Nodes;

namespace Sep2.Admin;

internal record ControlQuery : Paging
{
    public Id<Group>? Group { get; init; }

    public Id<Device>? Device { get; init; }

    public ControlStatus? Status { get; init; }

    public bool? Fleet { get; init; }

    public bool? Binding { get; init; }

    /// <summary>Part of an id or a description.</summary>
    public string? Search { get; init; }

    public bool Matches(Control control, Scope scope, DateTimeOffset now) =>
        scope.Includes(control)
        && (Group is null || control.Group?.Id == Group)
        && (Device is null || control.Device?.Id == Device)
        && (Fleet is null || control.IsForFleet() == Fleet)
        && (Binding is null || control.Binding == Binding)
        && (Search is null || SearchText.IsIn(Search, $"{control.Id}", control.Description))
        && (Status is null || control.StatusAt(now) == Status);

    /// <returns>Null if no share can match.</returns>
    public ShareFilter? ToShareFilter(Scope scope, DateTimeOffset now)
    {
        var withPast = Status is not (ControlStatus.Scheduled or ControlStatus.Active);
        return Fleet == true || Binding == true || Search is not null
            ? null
            : new(scope, Group, Device, withPast, share => Matches(share, scope, now));
    }
}

internal static class ControlRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        var controls = api.MapGroup("/controls").WithTags("Controls");
        controls
            .MapPost("", CreateAsync)
            .Creates<ControlView>()
            .Produces<PreviewView>()
            .TakesArrayToo()
            .WithSummary("Issue a control")
            .WithDescription(
                "An array of controls is taken all or nothing, and answered with an array. Each control comes back with its reach and what overrides it. With dryRun, nothing is stored."
            );
        controls
            .MapPost("/cancel", async (Body<CancelBody> body, Actor actor, ControlCommands commands) =>
                new CancelledView(await commands.CancelAsync(actor, body.Read().ToRange()))
            )
            .WithSummary("Cancel the controls that start in a range");
        controls.MapGet("", ListAsync).WithSummary("List controls, oldest first, and then shares by device and time");
        controls
            .MapGet(
                "/{id}",
                async (string id, Actor actor, History history, ControlPreview preview, TimeProvider clock) =>
                    Explain([await history.ControlAsync(id, actor.Scope)], preview, actor.Scope, clock.GetUtcNow())[0]
            )
            .WithSummary("Show a control");
        controls
            .MapPost("/{id}/cancel", async (string id, Actor actor, ControlCommands commands, TimeProvider clock) =>
                new ControlView(await commands.CancelAsync(actor, Routes.IdOf<Control>(id)), clock.GetUtcNow())
            )
            .WithSummary("Cancel a control");
        controls.MapGet("/{id}/deliveries", DeliveriesAsync).WithSummary("What each device did with a control");
    }

    private static async Task<IResult> CreateAsync(
        Query<DryRunQuery> query,
        Body<ControlBody> body,
        Actor actor,
        ControlIndex controlIndex,
        CurveIndex curveIndex,
        ControlCommands commands,
        ControlPreview preview,
        TimeProvider clock
    )
    {
        var array = body.Json as JsonArray;
        List<ControlRequest> orders = array is null
            ? [ControlBody.Read(body.Json, curveIndex)]
            : [.. array.Select((item, index) => ReadItem(item, index, curveIndex))];
        if (orders.Count == 0)
        {
            throw new FleetException(Refusal.Invalid, null, "The array holds no control.");
        }

        if (query.Value.DryRun == true)
        {
            var wouldCreate = commands
                .DryRun(actor, orders, array is not null, clock.GetUtcNow())
                .ConvertAll(creation => creation.Record);
            var wouldBe = preview.EffectsOf(wouldCreate, withOverrides: true);
            var previews = wouldCreate.ConvertAll(control => new PreviewView(
                control,
                wouldBe[control.Key],
                actor.Scope,
                clock.GetUtcNow()
            ));
            return Results.Ok(array is null ? previews[0] : previews);
        }

        var created = await commands.CreateAsync(actor, orders, array is not null);
        var stored = created.ConvertAll(creation => controlIndex.Find(creation.Record.Key)!);
        var views = Explain(stored, preview, actor.Scope, clock.GetUtcNow());
        return Routes.Created(
            created.Exists(creation => creation.IsNew),
            array is null ? $"/controls/{views[0].Id}" : "/controls",
            array is null ? views[0] : views
        );
    }

    /// <summary>A control that is over has nothing ahead of it to explain. Its deliveries say what came of it.</summary>
    private static List<ControlView> Explain(
        List<Control> controls,
        ControlPreview preview,
        Scope scope,
        DateTimeOffset now
    )
    {
        bool IsOpen(Control control) => control.StatusAt(now) is ControlStatus.Scheduled or ControlStatus.Active;

        var effects = preview.EffectsOf(controls.FindAll(IsOpen), withOverrides: false);
        return controls.ConvertAll(control =>
            IsOpen(control) ? new ControlView(control, effects[control.Key], scope, now) : new(control, now)
        );
    }

    private static ControlRequest ReadItem(JsonNode? item, int index, CurveIndex curveIndex)
    {
        try
        {
            return ControlBody.Read(item, curveIndex);
        }
        catch (FleetException refusal)
        {
            throw refusal.Within($"[{index}]");
        }
    }

    private static async Task<Listing<ControlView>> ListAsync(
        Query<ControlQuery> query,
        Actor actor,
        ControlIndex controlIndex,
        ShareQueries shares,
        TimeProvider clock
    )
    {
        var asked = query.Value;
        var now = clock.GetUtcNow();
        var wanted = asked.Size() + 1;
        var lastShare = asked.Position() is { } position ? SharePosition.Parse(position) : null;
        var controls = new List<Control>();
        if (lastShare is null)
        {
            var last = asked.LastKey() is not { } key ? null : controlIndex.Find(key) ?? throw Paging.Foreign();
            controls.AddRange(
                controlIndex.After(last).Where(control => asked.Matches(control, actor.Scope, now)).Take(wanted)
            );
        }

        if (controls.Count < wanted && asked.ToShareFilter(actor.Scope, now) is { } filter)
        {
            controls.AddRange(await shares.ListAsync(filter, lastShare, wanted - controls.Count, now));
        }

        return asked.Take(
            controls,
            control => SharePosition.Of(control) ?? (object)control.Key,
            control => new ControlView(control, now)
        );
    }

    public static async Task<Listing<Delivery>> DeliveriesAsync(
        string id,
        Query<Paging> query,
        Actor actor,
        History history,
        DeliveryQueries deliveries
    )
    {
        var control = await history.ControlAsync(id, actor.Scope);
        var size = query.Value.Size();
        var items = new List<Delivery>();
        await foreach (var delivery in deliveries.ListAsync(control, query.Value.Position()))
        {
            // The cursor is an id, so a page never ends between two devices that have had the same one.
            if (items.Count >= size && delivery.Device != items[^1].Device)
            {
                return new(items, Paging.CursorOf(items[^1].Device.ToString()));
            }

            items.Add(delivery.Within(actor.Scope));
        }

        return new(items, null);
    }
}
