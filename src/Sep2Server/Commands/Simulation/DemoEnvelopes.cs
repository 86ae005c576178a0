using System.Text.Json.Nodes;
using Sep2.Field;
using Sep2.Fleet;

namespace Sep2Server.Commands;

/// <summary>Gives two of the demo's PV sites a week of limits that are tightest at noon.</summary>
internal static class DemoEnvelopes
{
    private const int Intervals = 7 * 48;

    private static readonly TimeSpan Step = TimeSpan.FromMinutes(30);

    // The plant on a link has no meter at its site, so its limit is on the generation.
    private static readonly (string Device, Mode Limit)[] Sites =
    [
        ("demo-sep2-2", Mode.ExpLimW),
        ("demo-sunspec-2", Mode.GenLimW),
    ];

    public static Task PublishAsync(
        FleetApi api,
        Simulation simulation,
        Surroundings world,
        DateTimeOffset started,
        CancellationToken cancel
    )
    {
        var start = started.Floor(Step);
        JsonObject SiteOf((string Device, Mode Limit) site)
        {
            var ratedW = simulation.Devices.Single(device => device.Id == site.Device).MaxW;
            var limits = Enumerable
                .Range(0, Intervals)
                .Select(index => (JsonNode)Math.Round(ratedW * ShareAt(start + (Step * index), world)));
            return new() { ["device"] = site.Device, [site.Limit.Name] = new JsonArray([.. limits]) };
        }

        return api.CreateAsync(
            "/envelopes",
            new()
            {
                ["start"] = start.Rfc3339(),
                ["intervalSeconds"] = (int)Step.TotalSeconds,
                ["sites"] = new JsonArray([.. Sites.Select(SiteOf)]),
            },
            cancel
        );
    }

    // The feeder is fullest when the batteries charge most.
    private static double ShareAt(DateTimeOffset time, Surroundings world) => 0.7 + (2 * world.StorageShare(time));
}
