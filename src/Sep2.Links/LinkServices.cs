using Microsoft.AspNetCore.Connections;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Sep2.Links;

public static class LinkServices
{
    /// <summary>The fleet's services and <see cref="LinkOptions"/> come from the host.</summary>
    public static IServiceCollection AddLinks(this IServiceCollection services) =>
        services
            .AddSingleton<OutboundHttp>()
            .AddDrivers()
            .AddSingleton<ILinkRules, LinkRules>()
            .AddSingleton<TunnelRegistry>()
            .AddSingleton<ITunnelDirectory, TunnelDirectory>()
            .AddSingleton<TunnelRouter>()
            .AddSingleton<TunnelRequests>()
            .AddSingleton<LinkSecurity>()
            .AddSingleton<ForwardPorts>()
            .AddSingleton<INodeFaults>(provider => provider.GetRequiredService<ForwardPorts>())
            .AddSingleton<LinkConnector>()
            .AddSingleton(provider => new RevocationWatch(
                provider.GetRequiredService<LinkOptions>(),
                provider.GetRequiredService<TunnelRegistry>(),
                provider.GetRequiredService<AuditWriter>(),
                provider.GetRequiredService<OutboundHttp>(),
                provider.GetRequiredService<ILogger<RevocationWatch>>()
            ))
            .AddHostedService(provider => provider.GetRequiredService<RevocationWatch>())
            .AddHostedService(provider => provider.GetRequiredService<TunnelRequests>())
            .AddHostedService(provider => provider.GetRequiredService<ForwardPorts>());

    /// <summary>Accepts gateways and hands each tunnel to its link. Those that carry 2030.5, or belong to no device, go on to HTTP.</summary>
    public static IConnectionBuilder UseTunnels(this IConnectionBuilder builder, string endpoint) =>
        builder.ApplicationServices.GetRequiredService<TunnelRouter>().AddTo(builder, endpoint);
}
