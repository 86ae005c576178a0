using Microsoft.Extensions.DependencyInjection;
using Sep2.Fleet;
using Sep2.Storage;
using Sep2Server.Tests.Dispatch;

namespace Sep2Server.Tests.Storage;

/// <summary>What one node of a cluster learns of another's telemetry, which does not pass the ordered feed.</summary>
public sealed class SharedTelemetryTests : IAsyncLifetime
{
    private readonly ScratchSchema _schema = new();
    private MemoryRig[] _nodes = [];

    private MemoryRig One => _nodes[0];

    private MemoryRig Other => _nodes[1];

    public async ValueTask InitializeAsync()
    {
        string[] settings = [$"--Storage:Postgres={_schema.ConnectionString}", Receiver.Allowed];
        _nodes = [await MemoryRig.StartAsync(settings), await MemoryRig.StartAsync(settings)];
        foreach (var node in Enumerable.Repeat(_nodes, 3).SelectMany(round => round))
        {
            await node.Services.GetRequiredService<Membership>().BeatAsync();
        }

        await One.Api.GroupAsync("vpp", 5);
    }

    public async ValueTask DisposeAsync()
    {
        await Task.WhenAll(_nodes.Select(node => node.DisposeAsync().AsTask()));
        _schema.Dispose();
    }

    [Fact]
    public async Task A_poll_at_one_node_shows_at_the_other_without_an_ordered_commit()
    {
        var client = await One.MemberAsync("pv", 1000);
        Assert.Equal(0, (int)(await Other.Api.GetAsync("/groups/vpp/totals"))["online"]!);

        await client.GetAsync("/sep2/tm");
        await One.Services.GetRequiredService<Presence>().ShareAsync();

        Assert.Equal(1, (int)(await Other.Api.GetAsync("/groups/vpp/totals"))["online"]!);
        Assert.Equal(0L, _schema.Run("select count(*) from records where path like '%/seen'"));
        await Other.RestartAsync();
        Assert.Equal(One.In(0), (string?)(await Other.Api.GetAsync("/devices/pv"))["lastSeen"]);
    }

    [Fact]
    public async Task A_quantity_that_totals_do_not_use_is_read_again_when_its_device_has_posted_elsewhere()
    {
        await One.MemberAsync("pv", 1000);
        await Other.Api.GetAsync("/devices/pv");
        var entry = Other.Services.GetRequiredService<DeviceIndex>().Find(Id.Parse<Device>("pv"))!;
        foreach (var (second, hertz) in new[] { 50.01, 49.98 }.Index())
        {
            await One
                .Services.GetRequiredService<FleetWriter>()
                .CommitAsync("test", change =>
                    change.Add(
                        new(
                            entry.Key,
                            new(Quantity.Hz),
                            new(change.Time.AddSeconds(second), default, hertz, Quality.Good)
                        )
                    )
                );
            await Other.Services.GetRequiredService<SummaryFollower>().CatchUpAsync();

            Assert.Equal(
                hertz,
                (await Other.Services.GetRequiredService<GroupTotals>().NowAsync(entry, Quantity.Hz))?.Value
            );
        }
    }

    [Fact]
    public async Task A_subscriber_to_a_reading_hears_of_posts_to_either_node()
    {
        using var receiver = new Receiver(One);
        var client = await One.MemberAsync("pv", 1000);
        var mirror = await client.MirrorAsync(Documents.Register("01"));
        var posted = await client.SendAsync("POST", mirror, Documents.Reading("01", One.Now - 9, 100));
        (await receiver.SubscribeAsync(client, (await client.GetAsync(posted.Location)).Link("Reading"))).Expect(201);

        foreach (var (index, node) in _nodes.Index())
        {
            await node.Poster(node.ClientWith(client.Lfdi), mirror, "01")(200 + index, index - 5);
            await Task.WhenAll(
                _nodes.Select(each => each.Services.GetRequiredService<SummaryFollower>().CatchUpAsync())
            );

            Assert.Equal(
                200 + index,
                (await receiver.NextAsync(news => news.Number("Resource/value") >= 200 + index)).Number(
                    "Resource/value"
                )
            );
        }
    }
}
