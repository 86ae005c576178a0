using Microsoft.AspNetCore.Http.Json;
using Microsoft.Extensions.DependencyInjection;

namespace Sep2.Admin;

/// <summary>The JSON API and the console. The fleet's services and the <see cref="AdminToken"/> come from the host.</summary>
public static class AdminApi
{
    internal const string Prefix = "/api/v1";

    public static IServiceCollection AddAdminApi(this IServiceCollection services, AccessOptions access) =>
        FleetMetrics
            .Add(services)
            .AddSignIn(access)
            .AddRouting()
            .AddSingleton<CompiledRoutes>()
            .Configure<JsonOptions>(options => ApiJson.Configure(options.SerializerOptions))
            .AddSingleton<ApiDescription>()
            .AddSingleton<VersionedRecords>()
            .AddSingleton<VersionFilter>()
            .AddSingleton<BarredDevices>()
            .AddSingleton<PkiWatch>()
            .AddHostedService(provider => provider.GetRequiredService<PkiWatch>())
            .AddSingleton<CompanyScopes>()
            .AddSingleton<CompanyFeed>()
            .AddSingleton<DeviceMapper>()
            .AddSingleton<LinkTemplateIndex>()
            .AddSingleton<DeviceViews>()
            .AddSingleton<DeviceExport>()
            .AddSingleton<Checklists>()
            .AddSingleton<Overviews>()
            .AddSingleton<INodeFaults, CertificateFaults>()
            .AddConsole()
            .AddSingleton<ReadingExports>()
            .AddSingleton<PriceListings>()
            .AddFeed()
            .AddAuditSignatures()
            .AddWebhooks();

    public static void UseAdminApi(this IApplicationBuilder app)
    {
        var gate = app.ApplicationServices.GetRequiredService<Gate>();
        app.Use(Problems.CatchAsync);
        app.Use(gate.RequireOwnHostAsync);
        app.UseProxies(app.ApplicationServices.GetRequiredService<AccessOptions>());

        // Behind a load balancer, a caller's last request may have gone to another node.
        var shared = app.ApplicationServices.GetRequiredService<IFleetStore>();
        var summaries = app.ApplicationServices.GetRequiredService<SummaryFollower>();
        app.Use(
            async (http, next) =>
            {
                if (http.Request.Path != "/healthz")
                {
                    await shared.CatchUpAsync();
                }

                // Only a question can be about totals or presence, and an order must not wait for telemetry.
                if (HttpMethods.IsGet(http.Request.Method) && http.Request.Path.Value is not ("/healthz" or "/readyz"))
                {
                    await summaries.TryCatchUpAsync();
                }

                await next(http);
            }
        );
        app.UseAuthentication();
        app.UseRouting();
        app.Use(gate.RequireRoleAsync);
        app.Use(QueryDescription.RefuseUndeclaredAsync);
        app.UseEndpoints(routes =>
        {
            routes
                .MapGet("/healthz", () => new Health("ok"))
                .AllowAnonymous()
                .WithTags("Server")
                .WithSummary("Whether the server answers devices");
            routes
                .MapGet("/readyz", (IFleetStore store) =>
                    store.Fault is { } fault ? throw new StoreException(fault) : new Health("ready")
                )
                .AllowAnonymous()
                .WithTags("Server")
                .WithSummary("Whether the server takes writes");

            routes
                .MapPrometheusScrapingEndpoint(
                    path: null,
                    meterProvider: null,
                    scrape => scrape.Use(CompanyMetrics.ServeAsync),
                    optionsName: null
                )
                .WithMetadata(new HttpMethodMetadata([HttpMethods.Get]));
            ConsolePages.Map(routes);
            VtnRoutes.MapWebhook(routes);

            DescriptionRoutes.Map(routes);
            app.ApplicationServices.GetRequiredService<CompiledRoutes>().AddTo(routes, MapApi);
        });
    }

    private static void MapApi(IEndpointRouteBuilder routes)
    {
        var api = routes.MapGroup(Prefix);
        api.AddEndpointFilter(
            (call, next) => call.HttpContext.RequestServices.GetRequiredService<VersionFilter>().InvokeAsync(call, next)
        );
        api.MapGet("/overview", (Actor actor, Overviews overviews) => overviews.NowAsync(actor.Scope))
            .WithTags("Server")
            .WithSummary("The fleet at a glance");
        GroupRoutes.Map(api);
        DeviceRoutes.Map(api);
        SiteRoutes.Map(api);
        SubscriptionRoutes.Map(api);
        ReadingRoutes.Map(api);
        TimelineRoutes.Map(api);
        ControlRoutes.Map(api);
        ComplianceRoutes.Map(api);
        EnvelopeRoutes.Map(api);
        TariffRoutes.Map(api);
        HostedFileRoutes.Map(api);
        ScheduleRoutes.Map(api);
        LoadProgramRoutes.Map(api);
        LoadControlRoutes.Map(api);
        MessageRoutes.Map(api);
        ReservationRoutes.Map(api);
        DetailRoutes.Map(api);
        TotalRoutes.Map(api);
        EvidenceRoutes.Map(api);
        StationRoutes.Map(api);
        VtnRoutes.Map(api);
        CurveRoutes.Map(api);
        LinkTemplateRoutes.Map(api);
        PresetRoutes.Map(api);
        SettingsFileRoutes.Map(api);
        RateRoutes.Map(api);
        TunnelRoutes.Map(api);
        PkiRoutes.Map(api);
        RenewalRoutes.Map(api);
        AlarmRoutes.Map(api);
        AuditRoutes.Map(api);
        FeedRoutes.Map(api);
        WebhookRoutes.Map(api);
        BulkExportRoutes.Map(api);
        AccountRoutes.Map(api);
        BarRoutes.Map(api);
        CommissioningRoutes.Map(api);
        TestRoutes.Map(api);
        AggregateRoutes.Map(api);
        ImportRoutes.Map(api);
        ExportRoutes.Map(api);
    }

    private sealed record Health(string Status);
}
