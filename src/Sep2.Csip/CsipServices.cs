using Microsoft.Extensions.DependencyInjection;

namespace Sep2.Csip;

public static class CsipServices
{
    /// <summary>Adds <see cref="CsipEndpoint"/>. The fleet's services, <see cref="CsipOptions"/> and <see cref="IDeviceTls"/> come from the host.</summary>
    public static IServiceCollection AddCsip(this IServiceCollection services) =>
        services.AddCodecs().AddFunctionSets().AddEndpoint();

    internal static IServiceCollection AddFunctionSet<T>(this IServiceCollection services)
        where T : class, IFunctionSet
    {
        T.AddServices(services);
        return services.AddSingleton<IFunctionSet, T>();
    }

    // The first codec serves the clients that state no preference.
    private static IServiceCollection AddCodecs(this IServiceCollection services) =>
        services.AddSingleton<IMessageCodec, XmlCodec>().AddSingleton<IMessageCodec, ExiCodec>();

    // A function set comes after those whose resources it adds to or links to.
    private static IServiceCollection AddFunctionSets(this IServiceCollection services) =>
        services
            .AddFunctionSet<TimeFunctionSet>()
            .AddFunctionSet<EndDeviceFunctionSet>()
            .AddFunctionSet<ReportFunctionSet>()
            .AddFunctionSet<LogEventFunctionSet>()
            .AddFunctionSet<SubscriptionFunctionSet>()
            .AddFunctionSet<ResponseFunctionSet>()
            .AddFunctionSet<DerFunctionSet>()
            .AddFunctionSet<AssignmentFunctionSet>()
            .AddFunctionSet<PricingFunctionSet>()
            .AddFunctionSet<FileFunctionSet>()
            .AddFunctionSet<LoadControlFunctionSet>()
            .AddFunctionSet<MessagingFunctionSet>()
            .AddFunctionSet<ReservationFunctionSet>()
            .AddFunctionSet<SelfDeviceFunctionSet>()
            .AddFunctionSet<DetailFunctionSet>()
            .AddFunctionSet<MeteringFunctionSet>();

    private static IServiceCollection AddEndpoint(this IServiceCollection services) =>
        services
            .AddSingleton<Callers>()
            .AddSingleton<FairShare>()
            .AddSingleton<DiscoveryPaths>()
            .AddSingleton<Editions>()
            .AddSingleton<MessageCodecs>()
            .AddSingleton<Mrids>()
            .AddSingleton<PollRates>()
            .AddSingleton<ResourceTree>()
            .AddSingleton<ResourceRequests>()
            .AddSingleton<RequestPipeline>()
            .AddSingleton(provider => new CsipEndpoint(provider.GetRequiredService<RequestPipeline>()));
}
