using System.Collections.Concurrent;
using Microsoft.Extensions.DependencyInjection;
using Sep2.Fleet;
using Sep2.Iec61850;
using Sep2.SunSpec;

namespace Sep2Server.Tests.Links;

/// <summary>What links do while the store takes no writes, and afterwards.</summary>
public sealed class StoreOutageTests : LinkTest
{
    private const string Limit = """ "maxLimWPct": 30""";
    private const string HeldBack = "A command was held back, because the store took no writes.";

    private readonly StoreOutage _outage = new();
    private readonly ConcurrentQueue<Change> _refused = [];
    private readonly ConcurrentQueue<double> _settings = [];
    private readonly Wake _wake = new();

    // A plant takes the server's connection, and answers only once it is reachable.
    private TaskCompletionSource _dialled = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private TaskCompletionSource _reachable = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public StoreOutageTests()
    {
        Rig.Adjust = _outage.AddTo;
        _outage.Refused += change =>
        {
            _refused.Enqueue(change);
            _wake.Set();
        };
    }

    private Rtu Rtu => field ??= new(Rig.Clock);

    [Fact]
    public async Task A_104_limit_that_left_during_an_outage_is_recorded_late_and_released_after_a_kill()
    {
        await StartRtuAsync(""" "maxLimWPct": 2002""");
        var control = await BeginDuringOutageAsync(Limit);
        var start = Rig.In(0);
        await RefusedAsync(DeliveryState.Started);
        Assert.Equal("1/2002=30", Rtu.Heard);

        Rig.Pass(30);
        EndOutage();
        await DeliveredAsync(control, "started");
        Assert.Equal(start, (string?)(await Rig.Api.ItemsAsync($"/controls/{control}/deliveries"))[0]["time"]);
        await UntilAsync(1, async () => (await AuditAsync("link.command")).Count);
        Assert.EndsWith($"confirmed (happened at {start}, stored late)", (await AuditAsync("link.command"))[0]);

        await KillAndRestartAfterTheEndAsync();
        await DeliveredAsync(control, "completed");
        Assert.Equal("1/2002=30, 1/2002=100", Rtu.Heard);
    }

    [Fact]
    public async Task A_104_limit_is_released_though_the_server_was_killed_before_the_store_recovered()
    {
        await StartRtuAsync(""" "maxLimWPct": 2002""");
        var control = await BeginDuringOutageAsync(Limit);
        await RefusedAsync(DeliveryState.Started);

        await KillAndRestartAfterTheEndAsync();
        await DeliveredAsync(control, "failed");
        Assert.Equal("1/2002=30, 1/2002=100", Rtu.Heard);
    }

    [Fact]
    public async Task A_set_point_that_does_not_restrain_is_held_back_and_then_sent()
    {
        await StartRtuAsync(""" "targetW": 2001""");
        var control = await BeginDuringOutageAsync(""" "targetW": 80000""");
        await RefusedStatusAsync(HeldBack);
        Assert.Equal("", Rtu.Heard);

        EndOutage();
        await DeliveredAsync(control, "started");
        Assert.Equal("1/2001=80000", Rtu.Heard);
    }

    [Fact]
    public async Task A_set_point_that_was_held_back_to_its_end_is_never_released()
    {
        await StartRtuAsync(""" "targetW": 2001""");
        var control = await BeginDuringOutageAsync(""" "targetW": 80000""");
        await RefusedStatusAsync(HeldBack);
        Rig.Pass(600);
        await RefusedAsync(DeliveryState.Failed);

        EndOutage();
        await DeliveredAsync(control, "failed");
        Assert.Equal("", Rtu.Heard);
    }

    [Fact]
    public async Task A_set_point_towards_zero_leaves_while_readings_wait_unacknowledged()
    {
        await StartRtuAsync(""" "w": 1001, "targetW": 2001""");
        Rtu.Send(150_000);
        await ReadAsync("150000 good");
        var control = await ControlAsync(600, """ "targetW": 60000""", startIn: 60);
        _outage.IsOn = true;
        Rig.Pass(1);
        Rtu.Send(151_000);
        await RefusedAsync(change => change.Readings.Count > 0);

        Rig.Pass(59);
        await RefusedAsync(DeliveryState.Started);
        Assert.Equal("1/2001=60000", Rtu.Heard);

        EndOutage();
        await DeliveredAsync(control, "started");
        await ReadAsync("60000 good");
        var readings = await Rig.Api.ItemsAsync("/devices/plant/readings?quantity=w");
        Assert.Equal(Rig.In(-60), (string?)readings.Single(reading => (double)reading["value"]! == 151_000)["time"]);
        Assert.Empty(await AuditAsync("link.disconnected"));
    }

    [Fact]
    public async Task Records_are_stored_though_the_connection_has_ended_meanwhile()
    {
        await StartRtuAsync(""" "w": 1001, "maxLimWPct": 2002""");
        await ReadAsync("1.5 good");
        var control = await BeginDuringOutageAsync(Limit);
        await RefusedAsync(DeliveryState.Started);
        Rtu.Send(7);
        await RefusedAsync(change => change.Readings.Count > 0);
        await Rtu.Station.DisposeAsync();
        await RefusedAsync(change => change.Writes.Any(write => write.Record is LinkStatus { Connected: false }));

        EndOutage();
        await DeliveredAsync(control, "started");
        await UntilAsync(1, async () => (await AuditAsync("link.disconnected")).Count);
    }

    [Fact]
    public async Task A_104_schedule_entry_that_does_not_restrain_is_held_back_and_then_sent()
    {
        await StartAsync();
        var address = Listen(
            async (pipe, stop) =>
            {
                await _reachable.Task.WaitAsync(stop);
                await Rtu.ServeAsync(pipe, stop);
            }
        );
        await AddAsync($$"""{{Rtu.Protocol}}, {{address}}, "schedule": {}""");
        var control = await ControlAsync(600, """ "targetW": 100000""");
        await ControlAsync(600, """ "targetW": 0""", startIn: 1200);
        _outage.IsOn = true;
        _reachable.SetResult();
        await RefusedStatusAsync(HeldBack);
        Assert.Equal([0], Rtu.Entries.Select(entry => entry.Percent));

        EndOutage();
        await DeliveredAsync(control, "started");
        Assert.Equal(50, Rtu.PercentAt(Rig.Clock.GetUtcNow()));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_SunSpec_limit_leaves_during_an_outage_and_is_released_after_a_kill(bool storeRecovers)
    {
        var image = await StartSunSpecAsync();
        var control = await BeginDuringOutageAsync(Limit, seconds: 60);
        await RefusedAsync(DeliveryState.Started);
        await RefusedAsync(change => change.Readings.Count > 0);
        Assert.Equal(30, image.Controls.MaxLimWPct);
        if (storeRecovers)
        {
            EndOutage();
            await DeliveredAsync(control, "started");
        }

        await KillAndRestartAfterTheEndAsync(seconds: 60);
        await DeliveredAsync(control, storeRecovers ? "completed" : "failed");
        Assert.Null(image.Controls.MaxLimWPct);
    }

    [Fact]
    public async Task A_SunSpec_set_point_that_does_not_restrain_is_held_back_and_then_sent()
    {
        var image = await StartSunSpecAsync();
        var control = await BeginDuringOutageAsync(""" "targetW": 9000""");
        await RefusedStatusAsync(HeldBack);
        Assert.Null(image.Controls.TargetW);

        EndOutage();
        await DeliveredAsync(control, "started");
        Assert.Equal(9000, image.Controls.TargetW);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_61850_limit_leaves_during_an_outage_and_can_be_cancelled_after_a_kill(bool storeRecovers)
    {
        await StartAsync();
        using var plant = NewIed();
        await AddIedAsync(plant);
        var limit = await ControlAsync(600, Limit);
        var setPoint = await ControlAsync(600, """ "targetW": 9000""");
        _outage.IsOn = true;
        _reachable.SetResult();
        await RefusedStatusAsync(HeldBack);
        Assert.Equal([ScheduleKind.Limit], plant.Schedules.Select(schedule => schedule.Kind));
        if (storeRecovers)
        {
            EndOutage();
            await DeliveredAsync(limit, "started");
            await DeliveredAsync(setPoint, "started");
        }

        await KillAsync();
        _dialled = new(TaskCreationOptions.RunContinuationsAsynchronously);
        _reachable = new(TaskCreationOptions.RunContinuationsAsynchronously);
        await Rig.LaunchAsync();
        await _dialled.Task.WaitAsync(Api.Patience);
        Rig.Pass(2);
        await Rig.Api.CancelAsync(limit);
        await Rig.Api.CancelAsync(setPoint);
        _reachable.SetResult();
        await DeliveredAsync(limit, "cancelled");
        await UntilAsync("0", () => $"{plant.Schedules.Count}");
    }

    [Fact]
    public async Task A_restart_leaves_another_clients_schedule_alone_where_we_only_wrote_the_reserve()
    {
        await StartAsync();
        using var plant = NewIed();
        _reachable.SetResult();
        await AddIedAsync(plant);
        await DefaultAsync(Limit);
        await UntilAsync("1", () => $"{plant.Schedules.Count}");
        await DeliveredAsync(await ControlAsync(600, """ "connect": true"""), "started");
        await Rig.StopAsync();
        var foreign = new PlantSchedule([new(Rig.Clock.GetUtcNow())], TimeSpan.FromHours(1), [1000]);
        plant.Restore([.. plant.Schedules, new("MaxPow_FSCH01", ScheduleKind.Limit, foreign)]);

        await Rig.LaunchAsync();
        await DeliveredAsync(await ControlAsync(600, """ "targetW": 500"""), "started");
        Assert.Contains(plant.Schedules, schedule => schedule.Name == "MaxPow_FSCH01");
    }

    [Fact]
    public async Task A_61850_setting_waits_until_the_value_that_it_replaces_is_on_disk()
    {
        await StartAsync();
        using var plant = NewIed();
        plant.Set(DrctSetting.OutPFSet, 0.5);
        _reachable.SetResult();
        await AddIedAsync(plant);
        await OnlineAsync();
        var control = await BeginDuringOutageAsync(""" "fixedPFInjectW": {"pf": 0.75, "excitation": "over"}""");
        await RefusedStatusAsync(HeldBack);
        Assert.Empty(_settings);

        EndOutage();
        await DeliveredAsync(control, "started");
        await Rig.Api.CancelAsync(control);
        await DeliveredAsync(control, "cancelled");
        Assert.Equal([0.75, 0.5], _settings);
    }

    [Fact]
    public async Task A_61850_link_stays_up_and_resumes_its_buffered_reports_after_an_outage()
    {
        await StartAsync();
        using var plant = NewIed();
        void Measure(double watts) =>
            plant.Measure(
                new Measurement(Measurand.W, MeasuredPhase.Total, watts, MeasuredQuality.Good, Rig.Clock.GetUtcNow())
            );
        Measure(1);
        _reachable.SetResult();
        await AddIedAsync(plant);
        await ReadAsync("1 good");

        _outage.IsOn = true;
        Rig.Pass(1);
        Measure(2);
        await RefusedAsync(change => change.Readings.Any(reading => reading.Reading.Value == 2));
        Rig.Pass(1);
        Measure(3);
        Rig.Pass(1);
        Measure(4);

        EndOutage();
        await ReadAsync("4 good");
        var readings = await Rig.Api.ItemsAsync("/devices/plant/readings?quantity=w");
        Assert.Equal([1, 2, 3, 4], readings.Select(reading => (double)reading["value"]!).Distinct());
        Assert.Empty(await AuditAsync("link.disconnected"));
    }

    [Fact]
    public async Task Audit_entries_wait_in_order_and_the_trail_counts_those_that_found_no_room()
    {
        await StartAsync();
        var writer = new AuditWriter(Rig.Services.GetRequiredService<FleetWriter>(), Rig.Clock, capacity: 2);
        var overflows = 0;
        writer.Overflowed += () => overflows++;
        using var stop = new CancellationTokenSource();
        var running = writer.RunAsync(stop.Token);
        var time = Rig.In(0);
        _outage.IsOn = true;
        foreach (var master in new[] { "a", "b", "c", "d" })
        {
            await writer.WriteAsync(master, new("station.connected", master));
        }

        EndOutage();
        await UntilAsync(1, async () => (await AuditAsync("audit.overflow")).Count);
        await stop.CancelAsync();
        await running;
        var entries = (await Rig.Api.ItemsAsync("/audit?limit=1000"))
            .TakeLast(3)
            .Select(entry => $"{entry["actor"]}: {entry["detail"]}");
        Assert.Equal(
            [
                $"a: a (happened at {time}, stored late)",
                $"b: b (happened at {time}, stored late)",
                "server: 2 entries are missing, because 2 were already waiting for the store",
            ],
            entries
        );
        Assert.Equal((1, 0), (overflows, writer.Unstored));
    }

    private async Task StartRtuAsync(string points)
    {
        await StartAsync();
        await AddAsync($$"""{{Rtu.Protocol}}, {{Listen(Rtu.ServeAsync)}}, "points": { {{points}} }""");
        await OnlineAsync();
    }

    private async Task<SunSpecImage> StartSunSpecAsync()
    {
        await StartAsync();
        var image = new SunSpecImage(
            new(new("Example", "Battery"), new() { MaxW = 50_000, MaxChargeW = 50_000 }),
            Rig.Clock
        );
        image.Update(new() { Der = new() { W = 0 } });
        var address = Listen((pipe, stop) => ModbusServer.ServeAsync(pipe, _ => image, stop));
        await AddAsync($""" "protocol": "sunspec", "revertSeconds": 43200, {address}""");
        await OnlineAsync();

        // A delivery shows that the link's polls have begun.
        await DeliveredAsync(await ControlAsync(3600, """ "connect": true"""), "started");
        return image;
    }

    private PlantServer NewIed() =>
        new(
            new()
            {
                Model = new() { Schedules = 2, Entries = 8 },
                OnSetting = change =>
                {
                    _settings.Enqueue(change.Value);
                    return Task.CompletedTask;
                },
            },
            Rig.Clock
        );

    private async Task AddIedAsync(PlantServer plant)
    {
        var address = Listen(
            async (pipe, stop) =>
            {
                _dialled.TrySetResult();
                await _reachable.Task.WaitAsync(stop);
                await plant
                    .ServeAsync(pipe, "server", cancel: stop)
                    .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        );
        await AddAsync($""" "protocol": "iec61850", "pollSeconds": 86400, {address}""");
    }

    /// <summary>Creates a control, and lets it begin once the store has failed.</summary>
    private async Task<string> BeginDuringOutageAsync(string modes, int seconds = 600)
    {
        var control = await ControlAsync(seconds, modes, startIn: 60);
        _outage.IsOn = true;
        Rig.Pass(60);
        return control;
    }

    private void EndOutage()
    {
        _outage.IsOn = false;
        Rig.Pass(1);
    }

    // A server that can write nothing while it stops leaves on disk what a kill would.
    private async Task KillAsync()
    {
        _outage.IsOn = true;
        await Rig.StopAsync();
        _outage.IsOn = false;
    }

    private async Task KillAndRestartAfterTheEndAsync(int seconds = 600)
    {
        await KillAsync();
        Rig.Pass(seconds + 60);
        await Rig.LaunchAsync();
    }

    private Task RefusedAsync(DeliveryState state) =>
        RefusedAsync(change => change.Archived.OfType<DeliveryReport>().Any(report => report.State == state));

    private Task RefusedStatusAsync(string error) =>
        RefusedAsync(change => change.Writes.Any(write => (write.Record as LinkStatus)?.LastError == error));

    /// <summary>Waits until the server has tried to commit such a change.</summary>
    private async Task RefusedAsync(Func<Change, bool> matches)
    {
        using var patience = new CancellationTokenSource(Api.Patience);
        while (!_refused.Any(matches))
        {
            await _wake.WaitAsync(patience.Token);
        }
    }
}
