using System.Text.Json.Nodes;
using Sep2.Field;

namespace Sep2Server.Commands;

internal static class DemoPrices
{
    /// <summary>The battery that is left out of the schedule, since any set-point would beat the prices.</summary>
    public const string Battery = "demo-sep2-1";

    public static Task FurnishAsync(FleetApi api, DateTimeOffset started, CancellationToken cancel) =>
        api.CreateAsync(
            "/tariffs",
            new()
            {
                ["id"] = "demo-prices",
                ["name"] = "Cheap by night and at noon",
                ["device"] = Battery,
                ["currency"] = "AUD",
                ["timeZone"] = "UTC",
                ["dailyCharge"] = 1.1m,
                ["timeOfUse"] = new JsonArray(
                    Period("00:00", "06:00", 0.12m, -0.02m),
                    Period("06:00", "10:00", 0.41m, -0.15m),
                    Period("10:00", "16:00", 0.08m, 0.01m),
                    Period("16:00", "24:00", 0.48m, -0.2m)
                ),
            },
            cancel
        );

    private static JsonObject Period(string from, string to, decimal importPrice, decimal exportPrice) =>
        new()
        {
            ["from"] = from,
            ["to"] = to,
            ["importPrice"] = importPrice,
            ["exportPrice"] = exportPrice,
        };
}
