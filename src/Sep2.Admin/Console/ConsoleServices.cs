using Microsoft.Extensions.DependencyInjection;

namespace Sep2.Admin;

internal static class ConsoleServices
{
    public static IServiceCollection AddConsole(this IServiceCollection services) =>
        services
            .AddSingleton<DeviceCharts>()
            .AddSingleton<GroupCharts>()
            .AddSingleton<ControlPictures>()
            .AddSingleton<BindingOrders>()
            .AddSingleton<PowerExplanations>()
            .AddSingleton<FilterNames>()
            .AddSingleton<LatestAnswers<List<FileDelivery>>>()
            .AddScoped<Visit>();
}
