using Microsoft.Extensions.DependencyInjection;
using Sep2.Fleet;
using Sep2.Storage;

namespace Sep2Server.Tests.Feed;

internal static class FeedRig
{
    public static Task<MemoryRig> StartOnAsync(this ScratchSchema schema, bool postgres) =>
        postgres
            ? MemoryRig.StartAsync(Receiver.Allowed, $"--Storage:Postgres={schema.ConnectionString}")
            : MemoryRig.StartAsync(Receiver.Allowed);

    /// <summary>Two nodes that have divided the work. Their clocks stand still.</summary>
    public static async Task<MemoryRig[]> StartClusterAsync(this ScratchSchema schema)
    {
        var nodes = await Task.WhenAll(
            Enumerable.Range(0, 2).Select(_ => Task.Run(() => schema.StartOnAsync(postgres: true)))
        );
        await BeatAsync(nodes);
        return nodes;
    }

    public static async Task BeatAsync(params Rig[] nodes)
    {
        foreach (var node in Enumerable.Repeat(nodes, 3).SelectMany(round => round))
        {
            await node.Get<Membership>().BeatAsync();
        }
    }

    public static T Get<T>(this Rig rig)
        where T : notnull => rig.Services.GetRequiredService<T>();

    public static DeviceEntry Entry(this Rig rig, string device) =>
        rig.Get<DeviceIndex>().Find(Id.Parse<Device>(device))!;

    /// <summary>Stores readings of real power in one commit. A reading of n watts is n seconds old.</summary>
    public static Task StoreAsync(this Rig rig, string device, params IEnumerable<int> watts) =>
        rig.Get<FleetWriter>()
            .CommitAsync("test", change =>
            {
                foreach (var value in watts)
                {
                    change.Add(
                        new(
                            rig.Entry(device).Key,
                            new(Quantity.W),
                            new(change.Time.AddSeconds(-value), default, value, Quality.Good)
                        )
                    );
                }
            });

    public static async Task<string> FeedEndAsync(this Rig rig) =>
        (string)(await rig.Api.GetAsync("/feed?cursor=now"))["next"]!;

    public static Task ExpireFeedAsync(this Rig rig) =>
        rig.Get<IActivityLog>().ExpireAsync(rig.Clock.GetUtcNow().AddDays(2), default);

    /// <summary>Of a feed item or a CloudEvent that is a reading.</summary>
    public static int Watts(JsonNode item) => (int)item["data"]!["value"]!;

    public static void AssertJson(string expected, JsonNode? actual) =>
        Assert.True(JsonNode.DeepEquals(JsonNode.Parse(expected), actual), actual?.ToJsonString());
}
