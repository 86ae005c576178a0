using System.Collections.Concurrent;
using Microsoft.Extensions.DependencyInjection;
using Sep2.Fleet;
using Sep2.Iec104;
using Sep2Server.Tests.Dispatch;
using Master = Sep2Server.Tests.Iec104.Master;
using Quality = Sep2.Iec104.Quality;

namespace Sep2Server.Tests.Precedence;

/// <summary>A grid operator and a trader, each with a station on the group <c>vpp</c>.</summary>
public sealed class StationPrecedenceTests : IAsyncDisposable
{
    private const int TargetW = 201;
    private const int MaxLimWPct = 202;
    private const int Connect = 203;
    private const int Release = 210;
    private const int LoadLimW = 211;
    private const int ActiveTargetW = 10;
    private const int ActiveMaxLimWPct = 11;

    private SocketRig _rig = null!;
    private Master _grid = null!;
    private Master _trader = null!;

    public async ValueTask DisposeAsync()
    {
        await _grid.DisposeAsync();
        await _trader.DisposeAsync();
        await _rig.DisposeAsync();
    }

    [Fact]
    public async Task The_tightest_limit_of_two_stations_holds_whichever_came_last()
    {
        await StartAsync();

        await SetAsync(_grid, MaxLimWPct, 30);
        await SetAsync(_trader, MaxLimWPct, 100);
        Assert.Equal((30, 30), (await LimitAsync(), (await ReadAsync(ActiveMaxLimWPct)).Value));

        await SetAsync(_trader, MaxLimWPct, 60);
        await SetAsync(_grid, MaxLimWPct, 100);
        Assert.Equal(60, await LimitAsync());

        await _trader.SendAsync(Command.Switch(new(Connect), false));
        await _grid.SendAsync(Command.Switch(new(Connect), true));
        Assert.False((bool)(await _rig.Api.ItemsAsync("/devices/park/timeline"))[0]["modes"]!["connect"]!);
    }

    [Theory]
    [InlineData(false, 100)]
    [InlineData(true, 30)]
    public async Task A_control_of_better_primacy_lifts_a_stations_limit_unless_that_is_binding(bool binding, int limit)
    {
        await StartAsync($"--Stations:grid:Binding={binding}");
        await SetAsync(_grid, MaxLimWPct, 30);

        await _rig.Api.ControlAsync(""" "group": "vpp" """, 600, """ "maxLimWPct": 100""");
        Assert.Equal(30, await LimitAsync());

        await _rig.Api.ControlAsync(""" "device": "park" """, 600, """ "maxLimWPct": 100""");
        Assert.Equal(limit, await LimitAsync());
    }

    [Fact]
    public async Task The_trader_acts_within_the_grid_operators_orders_and_resumes_after_a_release()
    {
        await StartAsync("--Stations:grid:Primacy=1", "--Stations:grid:Binding=true");
        Assert.Equal(Quality.Invalid, (await ReadAsync(ActiveTargetW)).Quality);

        await SetAsync(_trader, TargetW, 800_000);
        await SetAsync(_grid, MaxLimWPct, 30);
        Assert.Equal((300_000, 800_000), (await _rig.ModeAsync("park"), (await ReadAsync(ActiveTargetW)).Value));

        await SetAsync(_grid, TargetW, 100_000);
        await SetAsync(_trader, TargetW, 700_000);
        Assert.Equal((100_000, 100_000), (await _rig.ModeAsync("park"), (await ReadAsync(ActiveTargetW)).Value));

        await _grid.SendAsync(Command.Switch(new(Release), false));
        Assert.Equal(100_000, await _rig.ModeAsync("park"));

        await _grid.SendAsync(Command.Switch(new(Release), true));
        Assert.Equal((700_000, null), (await _rig.ModeAsync("park"), await LimitAsync()));
    }

    [Fact]
    public async Task A_stations_primacy_ranks_its_shares_against_controls()
    {
        await StartAsync("--Stations:grid:Primacy=1");
        await _rig.Api.GroupAsync("region", 3);
        await _rig.Api.PatchAsync("/devices/park", """{"groups": ["vpp", "region"]}""");
        await _rig.Api.ControlAsync(""" "group": "region" """, 600, """ "targetW": 5000""");

        await SetAsync(_trader, TargetW, 800_000);
        Assert.Equal(5000, await _rig.ModeAsync("park"));

        await SetAsync(_grid, TargetW, 100_000);
        Assert.Equal(100_000, await _rig.ModeAsync("park"));
    }

    [Fact]
    public async Task Only_a_binding_station_may_order_less_than_a_lawful_minimum_which_the_member_then_keeps()
    {
        await StartAsync("--Stations:grid:Binding=true");
        await _rig.MemberAsync("pump", 0, 10_000, """ "lawfulMinimumW": 4200""");

        await Assert.ThrowsAsync<RequestRefusedException>(() => SetAsync(_trader, LoadLimW, 0));
        await SetAsync(_grid, LoadLimW, 0);

        Assert.Equal(
            (4200, 0),
            (await _rig.ModeAsync("pump", mode: "loadLimW"), await _rig.ModeAsync("park", mode: "loadLimW"))
        );
    }

    [Fact]
    public async Task A_limit_that_format_1_stored_without_its_station_is_still_replaced_by_that_station()
    {
        await StartAsync();
        ScheduleOrder limit = new(
            Id.Parse<Group>("vpp"),
            Mode.MaxLimWPct,
            [new(new(_rig.Clock.GetUtcNow(), DateTimeOffset.MaxValue), 30)]
        )
        {
            Description = "set-point at station grid",
        };
        await _rig.Services.GetRequiredService<ScheduleCommands>().CreateAsync("master:127.0.0.1:50000", limit);

        await SetAsync(_trader, MaxLimWPct, 100);
        Assert.Equal(30, await LimitAsync());

        await SetAsync(_grid, MaxLimWPct, 100);
        Assert.Equal(100, await LimitAsync());
    }

    [Theory]
    [InlineData(TargetW)]
    [InlineData(MaxLimWPct)]
    public async Task A_command_that_is_repeated_unchanged_writes_nothing(int address)
    {
        await StartAsync();
        await SetAsync(_grid, address, 30);
        var feed = _rig.Services.GetRequiredService<StoreFeed>();
        var written = new ConcurrentQueue<StoredRecord>();
        feed.Applied += commit =>
        {
            foreach (var record in commit.Writes.Select(write => write.Record).Concat<StoredRecord>(commit.Archived))
            {
                written.Enqueue(record);
            }
        };

        for (var repeat = 0; repeat < 2; repeat++)
        {
            _rig.Pass(4);
            await SetAsync(_grid, address, 30);
        }

        Assert.DoesNotContain(written, IsFromDispatch);
        Assert.Single(await _rig.Api.ItemsAsync("/schedules"));
    }

    [Fact]
    public async Task A_repeated_set_point_takes_the_group_back_from_a_newer_one_of_another_station()
    {
        await StartAsync();
        await SetAsync(_grid, TargetW, 30);
        await SetAsync(_trader, TargetW, 50);

        await SetAsync(_grid, TargetW, 30);

        Assert.Equal(30, await _rig.ModeAsync("park"));
    }

    // The start of the first command's control is audited in the background, at any moment.
    private static bool IsFromDispatch(StoredRecord record) =>
        record is Schedule or Control or OrderSeries
        || (record is AuditEntry entry && entry.Action.StartsWith("schedule.", StringComparison.Ordinal));

    private static Task SetAsync(Master master, int address, double value) =>
        master.SendAsync(Command.SetPoint(new(address), value));

    private static IEnumerable<string> SettingsOf(string station)
    {
        (int Address, string Value)[] points =
        [
            (Release, "release"),
            (LoadLimW, "loadLimW"),
            (ActiveTargetW, "activeTargetW"),
            (ActiveMaxLimWPct, "activeMaxLimWPct"),
        ];
        return points
            .SelectMany(
                (point, index) =>
                    new[] { $"Points:{index}:Address={point.Address}", $"Points:{index}:Value={point.Value}" }
            )
            .Concat(["Protocol=iec104", "Listen=127.0.0.1:0", "Group=vpp"])
            .Select(setting => $"--Stations:{station}:{setting}");
    }

    private async Task StartAsync(params string[] settings)
    {
        _rig = await SocketRig.StartAsync([
            .. SettingsOf("grid"),
            .. SettingsOf("trader"),
            "--Devices:Profile=csip-aus-1.2",
            .. settings,
        ]);
        await _rig.Api.GroupAsync("vpp", 5);
        await _rig.MemberAsync("park", 1_000_000);
        _grid = await Master.ConnectAsync(_rig, station: "grid");
        _trader = await Master.ConnectAsync(_rig, station: "trader");
    }

    private Task<decimal?> LimitAsync() => _rig.ModeAsync("park", mode: "maxLimWPct");

    private Task<PointValue> ReadAsync(int address) => _trader.Link.ReadAsync(Master.One, new(address));
}
