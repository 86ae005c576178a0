using Microsoft.Extensions.DependencyInjection;
using Sep2.Fleet;
using Sep2.Storage;
using Sep2Server.Tests.Dispatch;

namespace Sep2Server.Tests.Compliance;

/// <summary>The results that are kept in the store must be those that judging on request gives.</summary>
public sealed class KeptResultTests : IAsyncDisposable
{
    private readonly List<MemoryRig> _nodes = [];
    private readonly List<string> _devices = [];
    private readonly List<string> _controls = [];
    private readonly TempFolder _folder = new();
    private readonly LiteDbStore _empty;
    private ScratchSchema? _schema;
    private Random _random = new(0);
    private int _judge;

    public KeptResultTests() => _empty = new(_folder.Path);

    public static TheoryData<int, int> Runs
    {
        get
        {
            var seeds = int.TryParse(Environment.GetEnvironmentVariable("SEP2_VERDICT_SEEDS"), out var count)
                ? count
                : 1;
            return
            [
                .. from seed in Enumerable.Range(1, seeds) from nodes in Enumerable.Range(1, 2) select (seed, nodes),
            ];
        }
    }

    private MemoryRig AnyNode => _nodes[_random.Next(_nodes.Count)];

    private DateTimeOffset Now => _nodes[0].Clock.GetUtcNow();

    [Theory]
    [MemberData(nameof(Runs))]
    public async Task Kept_results_equal_fresh_ones_through_late_readings_edits_and_restarts(int seed, int nodes)
    {
        await StartAsync(seed, nodes);
        var seen = new HashSet<Verdict>();
        for (var round = 0; round < 24; round++)
        {
            var seconds = _random.Next(12) == 0 ? _random.Next(1500, 5000) : _random.Next(0, 10) * 30;
            _nodes.ForEach(node => node.Pass(seconds));
            await MeasureAsync();
            await DisturbAsync(round % 6 == 0 ? 0 : _random.Next(10));
            await MeasureAsync();
            await _nodes[_judge].JudgeAsync();
            foreach (var control in _controls.TakeLast(4))
            {
                seen.UnionWith(await CompareAsync(AnyNode, control));
            }
        }

        Assert.Superset(new HashSet<Verdict> { Verdict.Complies, Verdict.Violates, Verdict.Unknown }, seen);
    }

    [Fact]
    public async Task Results_follow_readings_whose_arrival_has_expired_from_the_log_and_ignore_those_after_the_sealing()
    {
        await StartAsync(seed: 1, nodes: 1);
        var node = _nodes[0];
        await node.Api.ControlAsync(""" "id": "stop", "fleet": true, "binding": true """, 600, """ "maxLimWPct": 0""");
        var during = Now.AddSeconds(500);
        Task MeasureAsync(string device) =>
            node.StoreAsync(new(node.KeyOf(device), new(Quantity.W), new(during, default, 9000, Quality.Good)));
        node.Pass(3000);
        await node.JudgeAsync();

        await MeasureAsync("d0");
        await node.ExpireAsync(days: 4);
        await node.MeasureAsync("d0", 0);
        await node.JudgeAsync();
        Assert.Equal("d0 violates", await node.VerdictsAsync("/controls/stop/compliance?verdict=violates"));

        await node.ExpireAsync(days: 30);
        await node.JudgeAsync();
        await MeasureAsync("d1");
        await node.JudgeAsync();
        await node.ExpireAsync(days: 30);
        await node.JudgeAsync();
        await MeasureAsync("d2");
        await node.JudgeAsync();
        Assert.Equal(
            "d0 violates, d1 violates",
            await node.VerdictsAsync("/controls/stop/compliance?verdict=violates")
        );
    }

    public async ValueTask DisposeAsync()
    {
        await Task.WhenAll(_nodes.Select(node => node.DisposeAsync().AsTask()));
        await _empty.DisposeAsync();
        _schema?.Dispose();
        _folder.Dispose();
    }

    private static string CountsOf(ComplianceTally tally) =>
        string.Join(
            ' ',
            [
                .. Enum.GetValues<Verdict>().Select(tally.CountOf),
                .. Enum.GetValues<DeliveryState>().Select(tally.CountOf),
                tally.ExcessW,
                tally.SecondsUntilComplied(50),
                tally.SecondsUntilComplied(100),
            ]
        );

    private async Task StartAsync(int seed, int nodes)
    {
        _random = new(seed);
        _schema = nodes > 1 ? new() : null;
        while (_nodes.Count < nodes)
        {
            _nodes.Add(
                await ComplianceRig.StartSteppedAsync(
                    _schema is null ? [] : [$"--Storage:Postgres={_schema.ConnectionString}"]
                )
            );
        }

        await AnyNode.Api.GroupAsync("vpp", 5);
        for (var count = 0; count < 8; count++)
        {
            await RegisterAsync($"d{count}");
        }
    }

    private async Task RegisterAsync(string id)
    {
        await AnyNode.MemberAsync(id, 10_000, _random.Next(2) * 10_000);
        _devices.Add(id);
    }

    private async Task MeasureAsync()
    {
        var node = AnyNode;
        await node.Services.GetRequiredService<IFleetStore>().CatchUpAsync();
        foreach (var device in _devices.Where(_ => _random.Next(3) == 0))
        {
            var duration = TimeSpan.FromSeconds(device[^1] % 2 * 60);
            var age = TimeSpan.FromSeconds(_random.Next(8) == 0 ? 30 * _random.Next(200) : 0);
            var quality = _random.Next(15) == 0 ? Quality.Bad : Quality.Good;
            await node.StoreAsync(
                new(
                    node.KeyOf(device),
                    new(Quantity.W),
                    new(Now - duration - age, duration, _random.Next(3) * 4500.5, quality)
                )
            );
        }
    }

    private async Task DisturbAsync(int choice)
    {
        var (node, device) = (AnyNode, _devices[_random.Next(_devices.Count)]);
        var mode = _random.Next(3) == 0 ? "fixedWPct" : "maxLimWPct";
        var (seconds, modes) = (
            _random.Next(1, 20) * (_random.Next(4) == 0 ? 1000 : 100),
            $""" "{mode}": {_random.Next(3) * 45}"""
        );
        switch (choice)
        {
            case 0:
                var target =
                    mode == "maxLimWPct" && _random.Next(3) == 0
                        ? """ "fleet": true, "binding": true"""
                        : """ "group": "vpp" """;
                _controls.Add(await node.Api.ControlAsync(target, seconds, modes));
                break;
            case 1:
                await node.Api.ControlAsync(
                    $""" "device": "{device}", "start": "{node.In(_random.Next(2) * 200)}" """,
                    seconds,
                    modes
                );
                break;
            case 2:
                await node.Api.SendAsync("POST", $"/controls/{_controls[^1]}/cancel");
                break;
            case 3:
                await node.Api.PatchAsync(
                    $"/devices/{device}",
                    _random.Next(2) == 0 ? """{"groups": []}""" : """{"groups": ["vpp"]}"""
                );
                break;
            case 4:
                await node.Api.PatchAsync(
                    $"/devices/{device}",
                    $$$"""{"ratings": {"maxW": {{{_random.Next(1, 4) * 5000}}}}}"""
                );
                break;
            case 5:
                (await node.Api.SendAsync("DELETE", $"/devices/{device}")).Expect(204);
                _devices.Remove(device);
                await RegisterAsync(_random.Next(2) == 0 ? device : $"n{_random.Next()}");
                break;
            case 6 when _nodes.Count == 1:
                await node.RestartAsync();
                break;
            case 6:
                _nodes[_judge].Services.GetRequiredService<JudgingRounds>().Stop();
                _judge = 1 - _judge;
                break;
            default:
                await ReportAsync(node, device, _controls[_random.Next(_controls.Count)]);
                break;
        }
    }

    private async Task ReportAsync(Rig node, string device, string id)
    {
        await node.Services.GetRequiredService<IFleetStore>().CatchUpAsync();
        var control = (await node.Services.GetRequiredService<History>().FindAsync(Id.Parse<Control>(id)))!;
        var report = DeliveryReport.On(control, node.KeyOf(device), (DeliveryState)_random.Next(1, 5), Now, null);
        await node.Services.GetRequiredService<FleetWriter>().CommitAsync("test", change => change.Archive(report));
    }

    private async Task<IEnumerable<Verdict>> CompareAsync(Rig node, string id)
    {
        var services = node.Services;
        await services.GetRequiredService<IFleetStore>().CatchUpAsync();
        var control = (await services.GetRequiredService<History>().FindAsync(Id.Parse<Control>(id)))!;
        using var onRequest = ActivatorUtilities.CreateInstance<ControlCompliance>(
            services,
            new ResultPages(_empty, services.GetRequiredService<FleetWriter>())
        );
        var expected = await onRequest.OfAsync(control, null, default);
        var kept = await services.GetRequiredService<ControlCompliance>().OfAsync(control, null, default);

        // While a control runs, the sums grow with the clock, and are as old as the page that holds them.
        DeviceResult Comparable(DeviceResult result) =>
            Now >= control.Effective().End
                ? result
                : result with
                {
                    Finding = result.Finding with
                    {
                        EnergyWh = 0,
                        EnergySeconds = 0,
                        ExcessWh = 0,
                        ViolatedSeconds = 0,
                    },
                };

        var results = await expected.Results.Select(Comparable).ToListAsync();
        Assert.Equal(
            results.Select(result => $"{result}"),
            await kept.Results.Select(result => $"{Comparable(result)}").ToListAsync()
        );
        Assert.Equal(CountsOf(expected.Tally), CountsOf(kept.Tally));
        return results.Select(result => result.Finding.Verdict);
    }
}
