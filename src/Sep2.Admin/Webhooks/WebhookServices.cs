using Microsoft.Extensions.DependencyInjection;

namespace Sep2.Admin;

internal static class WebhookServices
{
    public static IServiceCollection AddWebhooks(this IServiceCollection services) =>
        services
            .AddSingleton<WebhookIndex>()
            .AddSingleton<WebhookCommands>()
            .AddSingleton<WebhookClient>()
            .AddSingleton<Func<WebhookEntry, WebhookSender>>(provider =>
                entry => ActivatorUtilities.CreateInstance<WebhookSender>(provider, entry)
            )
            .AddSingleton<WebhookSupervisor>()
            .AddHostedService(provider => provider.GetRequiredService<WebhookSupervisor>())
            .AddSingleton<WebhookViews>();
}
