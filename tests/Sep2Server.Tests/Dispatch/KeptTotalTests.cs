using System.Text.Json;
using Microsoft.Extensions.DependencyInjection;
using Sep2.Fleet;
using Sep2Server.Cluster;
using Sep2Server.Serving;

namespace Sep2Server.Tests.Dispatch;

/// <summary>Whatever happens to a fleet, the totals that are kept up say what <see cref="PlainTotals"/> says.</summary>
public sealed class KeptTotalTests : IAsyncDisposable
{
    private static readonly string[] Groups = ["all", "east", "west"];
    private static readonly TimeSpan Quarter = TimeSpan.FromMinutes(15);

    private readonly PlainTotals _plain = new();
    private readonly Dictionary<string, Key> _devices = [];
    private readonly Dictionary<Key, DateTimeOffset> _contacts = [];
    private readonly List<List<DeviceReading>> _posts = [];
    private readonly List<MemoryRig> _nodes = [];
    private Random _random = new(0);
    private ScratchSchema? _schema;
    private int _registered;

    private MemoryRig AnyNode => _nodes[_random.Next(_nodes.Count)];

    private DateTimeOffset Now => _nodes[0].Clock.GetUtcNow();

    public static TheoryData<int, int> Runs
    {
        get
        {
            var seeds = int.TryParse(Environment.GetEnvironmentVariable("SEP2_TOTALS_SEEDS"), out var count)
                ? count
                : 1;
            return
            [
                .. from seed in Enumerable.Range(1, seeds) from nodes in Enumerable.Range(1, 2) select (seed, nodes),
            ];
        }
    }

    [Theory]
    [MemberData(nameof(Runs))]
    public async Task Kept_totals_equal_plain_ones_through_late_readings_moves_and_restarts(int seed, int nodes)
    {
        await StartAsync(seed, nodes);
        for (var round = 0; round < 40; round++)
        {
            Pass(_random.Next(12) == 0 ? _random.Next(3000, 9000) : _random.Next(1, 20) * 30);
            await PostAllAsync();
            await DisturbAsync();
            await CompareAsync(AnyNode, Groups[round % Groups.Length], withHistory: round % 4 == 3);
        }
    }

    [Fact]
    public async Task A_kept_day_reads_no_readings_and_a_late_one_costs_only_its_block()
    {
        var outage = new StoreOutage();
        await StartAsync(seed: 1, nodes: 1, services =>
        {
            // The test does the upkeep itself, so that it alone reads the store.
            Remove<TotalsKeeping>(services);
            outage.AddTo(services);
        });
        var node = _nodes[0];
        for (var round = 0; round < 24; round++)
        {
            Pass(300);
            await Task.WhenAll(_devices.Values.Select(device => PostAsync(node, [Power(device, Now)])));
            await KeepUpAsync(node);
        }

        await node.Services.GetRequiredService<SummaryFollower>().WriteCheckpointAsync(default);
        await node.RestartAsync();
        outage.DevicesRead.Clear();
        await RegisterAsync();
        await CompareAsync(node, "all", withHistory: false);
        await CompareHistoryAsync(node, "all", Now.Floor(Quarter), Quarter);
        Assert.Empty(outage.DevicesRead);

        var late = _devices.Values.First();
        await PostAsync(node, [Power(late, Now.AddHours(-2))]);
        await CompareHistoryAsync(node, "all", Now.Floor(Quarter), Quarter);
        Assert.Contains(late, outage.DevicesRead);
        Assert.InRange(outage.DevicesRead.Distinct().Count(), 1, _devices.Count / 2);
    }

    [Fact]
    public async Task Totals_come_from_the_readings_once_the_summaries_since_the_checkpoint_have_expired()
    {
        await StartAsync(seed: 2, nodes: 1);
        var node = _nodes[0];
        for (var round = 0; round < 6; round++)
        {
            Pass(500);
            await PostAllAsync();
        }

        await KeepUpAsync(node);
        await node.StopAsync();
        await using (var store = new Sep2.Storage.LiteDbStore(node.Folder.Path))
        {
            foreach (var (id, device) in _devices)
            {
                var change = new Change("test", Now);
                List<DeviceReading> readings = [.. PostOf(id, device), .. PostOf(id, device)];
                readings.ForEach(change.Add);
                readings.ForEach(_plain.Add);
                await store.TryCommitAsync(change);
            }

            await store.Activity.ExpireAsync(Now.AddSeconds(1), default);
        }

        await node.LaunchAsync();
        await Task.WhenAll(
            _devices.Values.Select(device =>
                PostAsync(node, [new(device, new(Quantity.Hz), new(Now, default, 50, default))])
            )
        );
        await CompareAsync(node, "all", withHistory: true);
    }

    [Fact]
    public async Task Stored_sums_expire_with_the_intervals()
    {
        await StartAsync(seed: 3, nodes: 1);
        var services = _nodes[0].Services;
        await PostAsync(_nodes[0], [Power(_devices.Values.First(), Now.AddHours(-2))]);
        await KeepUpAsync(_nodes[0]);
        await services.GetRequiredService<SummaryFollower>().WriteCheckpointAsync(default);
        var (store, policy) = (
            services.GetRequiredService<IFleetStore>(),
            services.GetRequiredService<RetentionPolicy>()
        );
        async Task<string> KeptAfterAsync(TimeSpan age)
        {
            await services
                .GetServices<IRetentionRule>()
                .OfType<HistoryRetention>()
                .Single()
                .ForgetAsync(Now + age - policy.Evidence, default);
            return $"{await store.CountArchiveAsync(new("sums/")) > 0} {await store.CountArchiveAsync(new("late/")) > 0}";
        }

        Assert.Equal("True True", await KeptAfterAsync(policy.Intervals));
        Assert.Equal("False False", await KeptAfterAsync(policy.Intervals + TimeSpan.FromDays(1)));
    }

    public async ValueTask DisposeAsync()
    {
        await Task.WhenAll(_nodes.Select(node => node.DisposeAsync().AsTask()));
        _schema?.Dispose();
    }

    private static void Remove<T>(IServiceCollection services) =>
        services
            .Where(service => service.ImplementationType == typeof(T))
            .ToList()
            .ForEach(service => services.Remove(service));

    private static async Task KeepUpAsync(Rig node)
    {
        await node.Services.GetRequiredService<SummaryFollower>().KeepCheckpointAsync(mayWrite: true, default);
        await node.Services.GetRequiredService<KeptHistory>().KeepUpAsync(default);
    }

    private static void AssertSame<T>(IEnumerable<T> expected, IEnumerable<T> actual)
    {
        // The order of a sum decides its last digits.
        static string Text(T item) =>
            System.Text.RegularExpressions.Regex.Replace(
                JsonSerializer.Serialize(item),
                @"-?\d+(\.\d+)?(E-\d+)?(?=[,}])",
                number =>
                    $"{Math.Round(double.Parse(number.Value, System.Globalization.CultureInfo.InvariantCulture) + 1e-7, 4) + 0.0}"
            );

        foreach (var (plain, kept) in expected.Select(Text).Zip(actual.Select(Text)))
        {
            Assert.True(plain == kept, $"Plain: {plain}\nKept:  {kept}");
        }

        Assert.Equal(expected.Count(), actual.Count());
    }

    private async Task StartAsync(int seed, int nodes, Action<IServiceCollection>? adjust = null)
    {
        _random = new(seed);
        _schema = nodes > 1 ? new() : null;
        while (_nodes.Count < nodes)
        {
            var node = MemoryRig.Create(_schema is null ? [] : [$"--Storage:Postgres={_schema.ConnectionString}"]);
            node.Adjust = services =>
            {
                // Clocks that jump would make the nodes take each other for dead.
                Remove<Heartbeat>(services);
                services.AddSingleton(new HistoryOptions(KeptFromMembers: 8, AlwaysKeptUpFromMembers: 8, BlockSize: 2));
                adjust?.Invoke(services);
            };
            _nodes.Add(node);
            await node.LaunchAsync();
        }

        await AnyNode.Api.GroupAsync("all", 5);
        await AnyNode.Api.CreateAsync("/groups", """{"id": "east", "primacy": 4, "parent": "all"}""");
        await AnyNode.Api.CreateAsync("/groups", """{"id": "west", "primacy": 3, "parent": "all"}""");
        while (_devices.Count < 20)
        {
            await RegisterAsync();
        }
    }

    private void Pass(int seconds) => _nodes.ForEach(node => node.Pass(seconds));

    private async Task RegisterAsync()
    {
        var (node, id) = (AnyNode, $"site-{_registered++}");
        var battery = _registered % 4 == 0 ? """, "maxWh": 10000""" : "";
        await node.RegisterAsync(
            id,
            $$""" "groups": ["{{Groups[_random.Next(1, 3)]}}"], "ratings": {"maxW": {{_random.Next(1, 9) * 1000}}{{battery}}}"""
        );
        _devices[id] = node.Services.GetRequiredService<DeviceIndex>().Find(Id.Parse<Device>(id))!.Key;
    }

    private DeviceReading Power(Key device, DateTimeOffset time) =>
        new(device, new(Quantity.W), new(time, TimeSpan.Zero, _random.Next(-4000, 4000), Quality.Good));

    private List<DeviceReading> PostOf(string id, Key device)
    {
        var number = int.Parse(id["site-".Length..], null);
        var age = _random.Next(10) == 0 ? _random.Next(1, 1000) * 30 : _random.Next(3) * 150;
        var quality = _random.Next(15) == 0 ? (Quality)_random.Next(4) : Quality.Good;
        var isImplausible = quality == Quality.Questionable && _random.Next(2) == 0;
        var duration = TimeSpan.FromMinutes(number % 2 * 5);
        DeviceReading Of(Series series, double value) =>
            new(
                device,
                series,
                new(Now.AddSeconds(-age), duration, quality == Quality.Bad ? null : value, quality)
                {
                    IsImplausible = isImplausible,
                }
            );

        var watts = _random.Next(40_000) / 10.0;
        List<DeviceReading> power = (number % 5) switch
        {
            0 =>
            [
                Of(new(Quantity.W, Direction: Direction.Export), watts),
                Of(new(Quantity.W, Direction: Direction.Import), -300),
            ],
            1 => [Of(new(Quantity.W, Statistic: (Statistic)_random.Next(2)), -watts)],
            2 => [Of(new(Quantity.W, _random.Next(25) == 0 ? MeasuringPoint.Der : MeasuringPoint.Site), watts)],
            _ => [Of(new(Quantity.W), watts), Of(new(Quantity.Var), _random.Next(-500, 500))],
        };
        return [.. power, Of(new(Quantity.Soc), _random.Next(101))];
    }

    private Task PostAllAsync() =>
        Task.WhenAll([
            .. _devices
                .Where(_ => _random.Next(5) > 0)
                .Select(device => PostAsync(AnyNode, PostOf(device.Key, device.Value))),
        ]);

    private async Task PostAsync(Rig node, List<DeviceReading> readings)
    {
        readings.ForEach(_plain.Add);
        _posts.Add(readings);
        _contacts[readings[0].Device] = Now;
        await node
            .Services.GetRequiredService<FleetWriter>()
            .CommitAsync("test", change => readings.ForEach(change.Add));
    }

    private async Task DisturbAsync()
    {
        var (node, id) = (AnyNode, _devices.Keys.ElementAt(_random.Next(_devices.Count)));
        var services = node.Services;
        await services.GetRequiredService<IFleetStore>().CatchUpAsync();
        var post = _posts[^_random.Next(1, Math.Min(_posts.Count, 150))];
        Func<Task>[] disturbances =
        [
            () =>
                PostAsync(
                    node,
                    post.ConvertAll(found =>
                        found with
                        {
                            Reading = found.Reading with { Value = found.Reading.Value / 2 },
                        }
                    )
                ),
            () => node.Api.PatchAsync($"/devices/{id}", $$"""{"groups": ["{{Groups[_random.Next(3)]}}"]}"""),
            () => node.Api.PatchAsync($"/devices/{id}", $$$"""{"ratings": {"maxW": {{{_random.Next(4) * 1500}}}}}"""),
            () =>
                node.Api.PatchAsync(
                    $"/devices/{id}",
                    $$"""{"enabled": {{(_random.Next(3) > 0 ? "true" : "false")}}}"""
                ),
            () => node.Api.PatchAsync("/groups/east", $$"""{"pollRate": {{_random.Next(1, 4) * 200}}}"""),
            () =>
                node.Api.PatchAsync(
                    "/groups/west",
                    _random.Next(3) > 0 ? """{"parent": "all"}""" : """{"parent": "east"}"""
                ),
            () => DeleteAsync(node, id),
            RegisterAsync,
            () => PollAsync(node, _devices[id]),
            () => KeepUpAsync(node),
            node.RestartAsync,
        ];
        await disturbances[_random.Next(disturbances.Length)]();
    }

    private async Task DeleteAsync(Rig node, string id)
    {
        _devices.Remove(id);
        (await node.Api.SendAsync("DELETE", $"/devices/{id}")).Expect(204);
    }

    private Task PollAsync(Rig node, Key device)
    {
        _contacts[device] = Now;
        node.Services.GetRequiredService<DeviceIndex>().Find(device)!.MarkSeen(Now);
        return node.Services.GetRequiredService<Presence>().SaveAsync();
    }

    private async Task<(Key Key, List<PlainTotals.Member> Members)> MembersAsync(Rig node, string group)
    {
        // Like any question through the API, this brings the node up to date.
        var eastRate = (int?)(await node.Api.GetAsync("/groups/east"))["pollRate"] ?? 300;
        await node.Services.GetRequiredService<SummaryFollower>().CatchUpAsync();
        var groups = node.Services.GetRequiredService<GroupIndex>().Tree;
        var (key, east) = (groups.Find(Id.Parse<Group>(group))!.Key, groups.Find(Id.Parse<Group>("east"))!.Key);
        var members =
            from entry in node.Services.GetRequiredService<DeviceIndex>().All
            let device = entry.Device
            where device.Enabled && groups.IsMember(device, key)
            let freshFor = TimeSpan.FromSeconds(3 * (groups.IsMember(device, east) ? eastRate : 300))
            select new PlainTotals.Member(
                device.Key,
                device.Ratings!.MaxW!.Value,
                device.Ratings.MaxWh,
                freshFor,
                Now - _contacts.GetValueOrDefault(device.Key) <= freshFor
            );
        return (key, [.. members]);
    }

    private async Task CompareAsync(Rig node, string group, bool withHistory)
    {
        var (key, members) = await MembersAsync(node, group);
        AssertSame(
            [_plain.At(members, Now, isPresent: true)],
            [await node.Services.GetRequiredService<GroupTotals>().NowAsync(key)]
        );
        if (withHistory)
        {
            await CompareHistoryAsync(node, group, Now.Floor(Quarter), Quarter);
            await CompareHistoryAsync(node, group, Now, TimeSpan.FromSeconds(4000), count: 4);
        }
    }

    private async Task CompareHistoryAsync(Rig node, string group, DateTimeOffset last, TimeSpan step, int count = 36)
    {
        var (key, members) = await MembersAsync(node, group);
        List<DateTimeOffset> times = [.. Enumerable.Range(1 - count, count).Select(index => last + (step * index))];
        AssertSame(
            times.ConvertAll(time => _plain.At(members, time, isPresent: false)),
            await node.Services.GetRequiredService<GroupTotals>().HistoryAsync(key, times, default)
        );
        AssertSame(
            times.ConvertAll(time => _plain.MeanOf(members, new(time, time + step))),
            await node
                .Services.GetRequiredService<Aggregates>()
                .OfGroupAsync(key, new(Quantity.W), times[0], step, count, default)
        );
    }
}
