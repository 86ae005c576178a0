using System.Text.Json.Nodes;
using Sep2.Field;

namespace Sep2Server.Commands;

/// <summary>The demo's load control, text message and flow reservation.</summary>
internal static class DemoEvents
{
    /// <summary>It speaks 2023, and reserves its energy in place of following the schedule.</summary>
    public const string Battery = "demo-sep2-4";

    public const string Depot = "demo-depot";

    private const string HeatPump = "demo-sep2-3";
    private const string Program = "demo-peak";

    // Below half of the smallest battery's rating, so that the capacity shows in the grant.
    private const int DepotCapacityW = 4000;

    // Worse than that of the group above, so that an order to the whole fleet wins.
    private const int DepotPrimacy = 110;

    /// <summary>Each start sends a load control and a message of its own.</summary>
    public static async Task FurnishAsync(FleetApi api, DateTimeOffset started, CancellationToken cancel)
    {
        await ControlLoadAsync(api, cancel);
        await api.CreateAsync(
            "/messages",
            new()
            {
                ["group"] = DemoFleet.Group,
                ["durationSeconds"] = 3600,
                ["text"] = $"Heat pumps are turned down for an hour from {started:HH:mm} UTC.",
                ["originator"] = "Demo",
                ["acknowledge"] = true,
            },
            cancel
        );
        await OpenDepotAsync(api, cancel);
    }

    private static async Task ControlLoadAsync(FleetApi api, CancellationToken cancel)
    {
        await api.CreateAsync(
            "/load-programs",
            new()
            {
                ["id"] = Program,
                ["name"] = "Winter peak",
                ["group"] = DemoFleet.Group,
                ["availabilityThresholdW"] = 200,
            },
            cancel
        );
        await api.CreateAsync(
            "/load-controls",
            new()
            {
                ["program"] = Program,
                ["device"] = HeatPump,
                ["durationSeconds"] = 3600,
                ["categories"] = new JsonArray("thermostat"),
                ["actions"] = new JsonObject { ["heatingOffsetC"] = 3 },
                ["description"] = "Lower the heating by 3 K",
            },
            cancel
        );
    }

    private static async Task OpenDepotAsync(FleetApi api, CancellationToken cancel)
    {
        var group = new JsonObject
        {
            ["id"] = Depot,
            ["name"] = "Simulated charging depot",
            ["primacy"] = DepotPrimacy,
            ["parent"] = DemoFleet.Group,
        };

        // A later start leaves the depot as the user has set it since.
        if (await api.CreateAsync("/groups", group, cancel))
        {
            await api.PutAsync(
                $"/groups/{Depot}/reservation-policy",
                new() { ["importCapacityW"] = DepotCapacityW },
                cancel
            );
            await api.PutAsync(
                $"/groups/{Depot}/default-control",
                new() { ["modes"] = new JsonObject { ["maxLimWPct"] = 100 } },
                cancel
            );
            await api.PatchAsync($"/devices/{Battery}", new() { ["groups"] = new JsonArray(Depot) }, cancel);
        }
    }
}
