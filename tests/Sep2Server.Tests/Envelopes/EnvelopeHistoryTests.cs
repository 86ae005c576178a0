using Microsoft.Extensions.DependencyInjection;
using Sep2.Fleet;

namespace Sep2Server.Tests.Envelopes;

public sealed class EnvelopeHistoryTests : IAsyncLifetime
{
    private MemoryRig _rig = null!;

    private SeriesIndex SeriesIndex => _rig.Services.GetRequiredService<SeriesIndex>();

    private StoreFeed StoreFeed => _rig.Services.GetRequiredService<StoreFeed>();

    public async ValueTask InitializeAsync()
    {
        _rig = await MemoryRig.StartAsync("--Devices:Profile=csip-aus-1.2");
        await _rig.RegisterAsync("pv-1");
        await _rig.RegisterAsync("pv-2");
    }

    public ValueTask DisposeAsync() => _rig.DisposeAsync();

    [Fact]
    public async Task A_publication_is_one_audit_entry()
    {
        var before = (await _rig.Api.ItemsAsync("/audit")).Count;

        await _rig.PublishAsync(0, 300, $"{Site("pv-1", 1, 2, 3)}, {Site("pv-2", 4, 5, 6)}");

        var entry = Assert.Single((await _rig.Api.ItemsAsync("/audit")).Skip(before));
        Assert.Equal(
            "envelope.published: 3 intervals of 300 s from 2030-01-15T12:00:00Z; 2 of 2 sites changed: pv-1, pv-2",
            $"{entry["action"]}: {entry["detail"]}"
        );
    }

    [Fact]
    public async Task A_publication_that_changes_nothing_writes_nothing()
    {
        await _rig.PublishAsync(0, 300, Site("pv-1", 1, 2, 3));
        _rig.Pass(310);
        var written = new List<StoredRecord>();
        StoreFeed.Applied += commit =>
            written.AddRange([
                .. commit.Writes.Select(write => write.Record).OfType<OrderSeries>(),
                .. commit.Archived.Where(record => record is AuditEntry or SeriesHistory),
            ]);

        var whole = await _rig.PublishAsync(-310, 300, Site("pv-1", 1, 2, 3));
        var rest = await _rig.PublishAsync(-10, 300, Site("pv-1", 2, 3));
        (await _rig.Api.SendAsync("DELETE", "/devices/pv-2/envelope")).Expect(204);

        Assert.Equal((0, 0), ((int)whole["changed"]!, (int)rest["changed"]!));
        Assert.Empty(written);
    }

    [Fact]
    public async Task Intervals_whose_values_stay_keep_their_ids()
    {
        async Task<List<string>> IdsAsync() =>
            (await _rig.Api.ItemsAsync("/devices/pv-1/envelope")).ConvertAll(item => (string)item["id"]!);
        await _rig.PublishAsync(0, 300, $"{Site("pv-1", 1, 2, 3)}, {Site("pv-2", 1)}");
        var before = await IdsAsync();

        var answer = await _rig.PublishAsync(0, 300, $"{Site("pv-1", 1, 9, 3)}, {Site("pv-2", 1)}");

        Assert.Equal("""{"sites":2,"changed":1}""", answer.ToJsonString());
        Assert.Equal([true, false, true], before.Zip(await IdsAsync(), (one, other) => one == other));
    }

    [Fact]
    public async Task History_keeps_what_applied_and_not_what_was_replaced_before_even_through_a_restart()
    {
        const int Rounds = 100;
        await ReviseAsync(Rounds);
        var applied = Enumerable
            .Range(0, Rounds)
            .Select(round => ((round - Rounds) * 10, (round + 1 - Rounds) * 10, (int?)round))
            .ToList();
        var past = $"to={_rig.In(0)}&limit=1000";

        Assert.Equal(applied, await _rig.ExportLimitsAsync("pv-1", past));
        await _rig.RestartAsync();
        Assert.Equal(applied, await _rig.ExportLimitsAsync("pv-1", past));
        Assert.Equal([(0, 10, 5099), (10, 20, 6099)], await _rig.ExportLimitsAsync("pv-1"));
        Assert.Equal(2, await CountAsync("series/"));
    }

    [Fact]
    public async Task Pages_run_from_the_archive_into_the_future_without_a_gap()
    {
        await ReviseAsync(50);
        var limits = new List<int>();

        for (var cursor = ""; cursor is not null; )
        {
            var page = await _rig.Api.GetAsync($"/devices/pv-1/envelope?from={_rig.In(-3600)}&limit=7&cursor={cursor}");
            limits.AddRange(page["items"]!.AsArray().Select(item => (int)item!["modes"]!["expLimW"]!));
            cursor = (string?)page["next"];
        }

        Assert.Equal([.. Enumerable.Range(0, 50), 5049, 6049], limits);
    }

    [Fact]
    public async Task An_envelope_that_has_ended_leaves_memory_and_two_years_later_the_store()
    {
        await _rig.PublishAsync(0, 300, Site("pv-1", 1, 2));
        var segment = SeriesIndex.SegmentsOf(SeriesIndex.Devices.Single(), Interval.Always).First();
        var started = DeliveryReport.On(segment, segment.Device!.Key, DeliveryState.Started, segment.Interval.Start, 2);
        await _rig.Services.GetRequiredService<FleetWriter>().CommitAsync("test", change => change.Archive(started));
        var path = $"/devices/pv-1/envelope?from={_rig.In(0)}";
        async Task<string> HistoryAsync() =>
            string.Join(
                ", ",
                (await _rig.Api.ItemsAsync(path)).Select(item =>
                    $"{item["modes"]!["expLimW"]} {item["delivery"]!["state"]}"
                )
            );

        await RetainAsync(days: 720);
        Assert.Empty(SeriesIndex.Devices);
        Assert.Equal("1 started, 2 pending", await HistoryAsync());

        await RetainAsync(days: 45);
        Assert.Equal("", await HistoryAsync());
        Assert.Equal((0, 0), (await CountAsync("series/"), await CountAsync("segment-delivery/")));
    }

    private static string Site(string device, params int[] watts) =>
        $$"""{"device": "{{device}}", "expLimW": [{{string.Join(", ", watts)}}]}""";

    /// <summary>Each round lasts one interval, in which its number applies. The two intervals after that are replaced.</summary>
    private async Task ReviseAsync(int rounds)
    {
        for (var round = 0; round < rounds; round++)
        {
            await _rig.PublishAsync(0, 10, Site("pv-1", round, 5000 + round, 6000 + round));
            _rig.Pass(10);
        }
    }

    private Task<int> CountAsync(string folder) =>
        _rig.Services.GetRequiredService<IFleetStore>().CountArchiveAsync(new(folder));

    /// <summary>Lets days pass with the server stopped, as though retention had run on each but the last.</summary>
    private async Task RetainAsync(int days)
    {
        await _rig.StopAsync();
        _rig.Clock.AdjustTime(_rig.Clock.GetUtcNow().AddDays(days));
        await _rig.LaunchAsync();
        await _rig
            .Services.GetRequiredService<FleetWriter>()
            .CommitAsync("test", change => change.Archive(new RetentionMark(change.Time)));
        await _rig.Services.GetRequiredService<Retention>().RunAsync(default);
    }
}
