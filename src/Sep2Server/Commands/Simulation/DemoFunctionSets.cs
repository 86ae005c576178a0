using Sep2.Field;

namespace Sep2Server.Commands;

/// <summary>Gives the demo's 2030.5 devices something to follow in each function set besides DER.</summary>
internal static class DemoFunctionSets
{
    private static readonly Func<FleetApi, DateTimeOffset, CancellationToken, Task>[] Parts =
    [
        DemoPrices.FurnishAsync,
        DemoFiles.FurnishAsync,
        DemoEvents.FurnishAsync,
    ];

    /// <summary>A later start finds what an earlier one has left, so each part can run again.</summary>
    public static async Task FurnishAsync(FleetApi api, DateTimeOffset started, CancellationToken cancel)
    {
        foreach (var furnish in Parts)
        {
            await furnish(api, started, cancel);
        }
    }
}
