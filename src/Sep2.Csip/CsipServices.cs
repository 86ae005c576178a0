using Microsoft.Extensions.DependencyInjection;

namespace Sep2.Csip;

public static class CsipServices
{
    /// <summary>Adds <see cref="CsipEndpoint"/>. The fleet's services, <see cref="CsipOptions"/> and <see cref="IDeviceTls"/> come from the host.</summary>
    public static IServiceCollection AddCsip(this IServiceCollection services) =>
        services
            .AddSingleton<Callers>()
            .AddSingleton<FairShare>()
            .AddSingleton<Editions>()
            .AddSingleton<Mrids>()
            .AddSingleton<ModeWriter>()
            .AddSingleton<IModeCarrier>(provider => provider.GetRequiredService<ModeWriter>())
            .AddSingleton<Publications>()
            .AddSingleton<SeriesPublications>()
            .AddSingleton<SeriesResponses>()
            .AddSingleton<TimeResource>()
            .AddSingleton<EndDevices>()
            .AddSingleton<InBandRegistration>()
            .AddSingleton<Reports>()
            .AddSingleton<IReportReader, ReportReader>()
            .AddSingleton<LogEvents>()
            .AddSingleton<Assignments>()
            .AddSingleton<DerPrograms>()
            .AddSingleton<DerControls>()
            .AddSingleton<DerCurves>()
            .AddSingleton<ControlResponses>()
            .AddSingleton<Responses>()
            .AddSingleton<RegisterOwners>()
            .AddSingleton<Mirrors>()
            .AddSingleton<UsagePoints>()
            .AddSingleton<ReadingSets>()
            .AddSingleton<Subscriptions>()
            .AddSingleton<ResourceTree>()
            .AddSingleton(provider => new Lazy<ResourceTree>(provider.GetRequiredService<ResourceTree>))
            .AddSingleton<INetwork, SystemNetwork>()
            .AddSingleton<Destinations>()
            .AddSingleton<NotificationClient>()
            .AddSingleton<PendingNotifications>()
            .AddSingleton<NotificationSender>()
            .AddHostedService<CommitNotifier>()
            .AddHostedService<HorizonNotifier>()
            .AddSingleton(provider => new CsipEndpoint(provider));
}
