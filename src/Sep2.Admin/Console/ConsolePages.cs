using Sep2.Admin.Pages;
using static Sep2.Admin.Wording;

namespace Sep2.Admin;

/// <summary>Every page of the console, and its menu.</summary>
internal static class ConsolePages
{
    /// <summary>A user sees the pages that their role may open.</summary>
    public static (string Section, Link[] Pages)[] Menu =>
        [
            (
                T("Fleet"),
                [
                    new("/", T("Overview")),
                    new("/alarms", T("Alarms")),
                    new("/devices", T("Devices")),
                    new("/groups", T("Groups")),
                ]
            ),
            (
                T("Orders"),
                [
                    new("/controls", T("Controls")),
                    new("/schedules", T("Schedules")),
                    new("/envelopes", T("Envelopes")),
                    new("/curves", T("Curves")),
                    new("/tariffs", T("Prices")),
                    new("/files", T("Firmware and files")),
                    new("/load-controls", T("Load control")),
                    new("/reservations", T("Reservations")),
                    new("/messages", T("Messages")),
                ]
            ),
            (T("Records"), [new("/evidence", T("Evidence")), new("/audit", T("Audit trail"))]),
            (
                T("Server"),
                [
                    new("/tunnels", T("Tunnels")),
                    new("/stations", T("Stations")),
                    new("/openadr", "OpenADR"),
                    new("/webhooks", T("Webhooks")),
                    new("/pki", T("Certificates")),
                    new("/access", T("Access")),
                    new("/companies", T("Companies")),
                    new("/reference", T("API reference")),
                ]
            ),
        ];

    public static void Map(IEndpointRouteBuilder routes)
    {
        routes.MapGet("/", RenderHomeAsync).WithMetadata(new ConsolePage());
        routes.MapPage<EmergencyPage>("/emergency");
        routes.MapPage<AlarmsPage>("/alarms");
        routes.MapPage<DevicesPage>("/devices");
        routes.MapPage<RegisterPage>("/register");
        routes.MapPage<DevicePage>("/devices/{id}");
        routes.MapPage<EnvelopePage>("/devices/{id}/envelope");
        routes.MapPage<TracePage>("/devices/{id}/trace");
        routes.MapPage<TestPage>("/devices/{id}/tests/{test}");
        routes.MapPage<GroupsPage>("/groups");
        routes.MapPage<GroupPage>("/groups/{id}");
        routes.MapPage<ControlsPage>("/controls");
        routes.MapPage<NewControlPage>("/new-control");
        routes.MapPage<ControlPage>("/controls/{id}");
        routes.MapPage<SchedulesPage>("/schedules");
        routes.MapPage<SchedulePage>("/schedules/{id}");
        routes.MapPage<SharesPage>("/schedules/{id}/shares");
        routes.MapPage<EnvelopesPage>("/envelopes");
        routes.MapPage<DeviceDetailsPage>("/devices/{id}/details");
        routes.MapPage<LoadControlsPage>("/load-controls");
        routes.MapPage<LoadControlPage>("/load-controls/{id}");
        routes.MapPage<LoadProgramPage>("/load-programs/{id}");
        routes.MapPage<MessagesPage>("/messages");
        routes.MapPage<MessagePage>("/messages/{id}");
        routes.MapPage<ReservationsPage>("/reservations");
        routes.MapPage<CurvesPage>("/curves");
        routes.MapPage<PresetPage>("/presets/{id}");
        routes.MapPage<TariffsPage>("/tariffs");
        routes.MapPage<TariffPage>("/tariffs/{id}");
        routes.MapPage<PriceDeliveriesPage>("/tariffs/{id}/deliveries");
        routes.MapPage<FilesPage>("/files");
        routes.MapPage<FilePage>("/files/{id}");
        routes.MapPage<EvidencePage>("/evidence");
        routes.MapPage<AuditPage>("/audit");
        routes.MapPage<TunnelsPage>("/tunnels");
        routes.MapPage<StationsPage>("/stations");
        routes.MapPage<OpenAdrPage>("/openadr");
        routes.MapPage<WebhooksPage>("/webhooks");
        routes.MapPage<PkiPage>("/pki");
        routes.MapPage<AccessPage>("/access");
        routes.MapPage<CompaniesPage>("/companies");
        routes.MapGet("/assets/{name}", ConsoleAssets.ServeAsync).AllowAnonymous();
        SignInRoutes.Map(routes);
    }

    private static void MapPage<TPage>(this IEndpointRouteBuilder routes, string path)
        where TPage : Microsoft.AspNetCore.Components.IComponent =>
        routes.MapGet(path, ConsolePage.RenderFilteredAsync<TPage>).WithMetadata(new ConsolePage());

    private static Task RenderHomeAsync(HttpContext http) =>
        http.Features.Get<Actor>()!.May(Role.Viewer)
            ? ConsolePage.RenderFilteredAsync<OverviewPage>(http)
            : ConsolePage.RenderFilteredAsync<InstallerPage>(http);
}
