using Microsoft.Extensions.DependencyInjection;
using Sep2.Fleet;

namespace Sep2Server.Tests.Dispatch;

/// <summary>Unless a test says otherwise, a battery has 100 kWh and 50 kW.</summary>
public sealed class EnergyTests : IAsyncLifetime
{
    private const int Hour = 3600;

    private MemoryRig _rig = null!;

    public async ValueTask InitializeAsync()
    {
        // With hourly polls, nobody drops out while a test lets time pass.
        _rig = await MemoryRig.StartAsync("--Devices:Profile=csip-aus-1.2");
        await _rig.Api.GroupAsync("vpp", 5, """ "pollRate": 3600""");
    }

    public ValueTask DisposeAsync() => _rig.DisposeAsync();

    [Fact]
    public async Task An_empty_battery_gets_nothing_and_a_full_one_delivers_until_it_runs_out()
    {
        await _rig.BatteryAsync("empty", 0);
        await _rig.BatteryAsync("full", 95);
        var sixHours = Hourly(40_000, 40_000, 40_000, 40_000, 40_000, 40_000);

        var preview = await DryRunAsync(sixHours);
        var schedule = await _rig.ScheduleAsync(sixHours);

        Assert.Equal((0, 0), (await _rig.ModeAsync("empty"), await _rig.ModeAsync("empty", 5 * Hour)));
        Assert.Equal(
            (40_000, 20_000, 0),
            (
                await _rig.ModeAsync("full", 2 * Hour),
                await _rig.ModeAsync("full", 2.25 * Hour),
                await _rig.ModeAsync("full", 2.5 * Hour)
            )
        );
        Assert.Equal((95_000, 145_000), (EnergyWh(schedule, "allottedW"), EnergyWh(schedule, "shortfallW")));
        Assert.Equal(schedule["intervals"]!.ToJsonString(), preview["intervals"]!.ToJsonString());
        Assert.Null(schedule["withoutCharge"]);
    }

    [Fact]
    public async Task A_full_battery_absorbs_nothing_and_the_shortfall_of_charging_is_negative()
    {
        await _rig.BatteryAsync("full", 100);
        await _rig.BatteryAsync("half", 50);

        var schedule = await _rig.ScheduleAsync(Hourly(-40_000, -40_000));

        Assert.Equal((0, -40_000), (await _rig.ModeAsync("full"), await _rig.ModeAsync("half")));
        Assert.Equal((-50_000, -30_000), (EnergyWh(schedule, "allottedW"), EnergyWh(schedule, "shortfallW")));
    }

    [Theory]
    [InlineData(50_000, 24_000)]
    [InlineData(-50_000, -62_500)]
    public async Task The_reserve_stays_in_the_battery_and_losses_count_in_both_directions(int targetW, int energyWh)
    {
        await _rig.BatteryAsync("ess", 50, more: """ "reservePct": 20, "efficiencyPct": 80""");

        var schedule = await _rig.ScheduleAsync(Hourly(targetW, targetW));

        Assert.Equal(energyWh, EnergyWh(schedule, "allottedW"));
    }

    [Fact]
    public async Task What_a_schedule_charges_it_can_discharge_later_although_nothing_is_available_now()
    {
        await ReportAvailableAsync(await _rig.BatteryAsync("ess", 0, more: """ "efficiencyPct": 90"""), 0);

        await _rig.ScheduleAsync(Hourly(10_000, -10_000, 8100, 8100));

        Assert.Equal([0, -10_000, 8100, 0], await HourlySharesAsync("ess", 4));
    }

    [Fact]
    public async Task A_low_battery_is_spared_early_so_that_its_power_is_still_there_at_the_end()
    {
        await _rig.BatteryAsync("low", 20);
        await _rig.BatteryAsync("large", 100, maxWh: 200_000);

        var schedule = await _rig.ScheduleAsync(Hourly(60_000, 60_000));

        Assert.Equal([10_000, 10_000], await HourlySharesAsync("low", 2));
        Assert.Equal([0, 0], schedule["intervals"]!.AsArray().Select(interval => (int)interval!["shortfallW"]!));
    }

    [Fact]
    public async Task A_battery_in_the_merit_order_is_emptied_first()
    {
        await _rig.BatteryAsync("first", 30);
        await _rig.MemberAsync("chp", 50_000);

        await _rig.ScheduleAsync(Hourly(30_000, 30_000) + """, "meritOrder": ["first"]""");

        Assert.Equal([30_000, 0], await HourlySharesAsync("first", 2));
        Assert.Equal([0, 30_000], await HourlySharesAsync("chp", 2));
    }

    [Fact]
    public async Task A_set_point_is_met_in_full_until_the_minute_in_which_the_battery_runs_out()
    {
        await _rig.BatteryAsync("ess", 3);

        await _rig.ScheduleAsync(""" "valuesW": [36000]""");

        Assert.Equal((36_000, 0), (await _rig.ModeAsync("ess", 299), await _rig.ModeAsync("ess", 300)));
    }

    [Fact]
    public async Task A_better_control_uses_up_the_charge_and_counts_only_while_that_lasts()
    {
        await _rig.BatteryAsync("ess", 30);
        await _rig.MemberAsync("chp", 50_000);
        await _rig.Api.ControlAsync(""" "device": "ess" """, 2 * Hour, """ "targetW": 30000""");

        await _rig.ScheduleAsync(Hourly(40_000, 40_000, 40_000));

        Assert.Equal([10_000, 40_000, 40_000], await HourlySharesAsync("chp", 3));
    }

    [Fact]
    public async Task A_member_without_a_charge_or_with_an_old_one_is_planned_by_its_power_and_is_named()
    {
        await _rig.BatteryAsync("silent", chargePct: null);
        await _rig.ReportChargeAsync(await _rig.BatteryAsync("old", chargePct: null), 0, seconds: -5 * Hour);
        await _rig.ReportChargeAsync(await _rig.MemberAsync("unrated", 50_000), 0);
        await _rig.MemberAsync("chp", 50_000);

        var preview = await DryRunAsync(Hourly(80_000));
        var schedule = await _rig.ScheduleAsync(Hourly(80_000));

        Assert.Equal((20_000, 20_000), (await _rig.ModeAsync("silent"), await _rig.ModeAsync("old")));
        Assert.All([preview, schedule], answer =>
            Assert.Equal("""["old","silent","unrated"]""", answer["withoutCharge"]!["devices"]!.ToJsonString())
        );
    }

    [Fact]
    public async Task A_charge_stops_counting_once_it_is_too_old_even_if_the_clock_of_the_device_is_ahead()
    {
        var client = await _rig.BatteryAsync("ess", chargePct: null);
        await _rig.ReportChargeAsync(client, 0, seconds: 12 * Hour);
        await _rig.ScheduleAsync(""" "id": "s", "valuesW": [10000]""");
        Assert.Equal(0, await _rig.ModeAsync("ess"));

        _rig.Pass((4 * Hour) + 1);
        await client.DcapAsync();
        await _rig.ReviseAsync();

        Assert.Equal(10_000, await _rig.ModeAsync("ess"));
        Assert.Equal(1, (int)(await _rig.Api.GetAsync("/schedules/s"))["withoutCharge"]!["deviceCount"]!);
    }

    [Fact]
    public async Task A_charge_that_came_only_as_a_reading_counts_also_after_a_restart()
    {
        await _rig.BatteryAsync("ess", chargePct: null);
        var device = _rig.Services.GetRequiredService<DeviceIndex>().After(null).Single().Key;
        var reading = new Reading(_rig.Clock.GetUtcNow(), TimeSpan.Zero, 10, Quality.Good);
        await _rig
            .Services.GetRequiredService<FleetWriter>()
            .CommitAsync("test", change => change.Add(new(device, new(Quantity.Soc), reading)));
        await _rig.RestartAsync();

        var schedule = await _rig.ScheduleAsync(Hourly(40_000));

        Assert.Equal(10_000, EnergyWh(schedule, "allottedW"));
    }

    [Fact]
    public async Task Reports_that_roughly_follow_the_plan_rewrite_no_share_until_the_batteries_are_empty()
    {
        var small = await _rig.BatteryAsync("small", 31, maxWh: 77_777);
        var large = await _rig.BatteryAsync("large", 83, more: """ "reservePct": 10""");
        await (await _rig.MemberAsync("chp", 9000)).DcapAsync();
        await _rig.ScheduleAsync(Hourly(47_123, 39_871, 51_007));
        (Sep2Client Client, string Id, double MaxWh, double ChargePct)[] batteries =
        [
            (small, "small", 77_777, 31),
            (large, "large", 100_000, 83),
        ];

        for (var step = 0; step < 35; step++)
        {
            for (var index = 0; index < batteries.Length; index++)
            {
                var shareW = (double)(await _rig.ModeAsync(batteries[index].Id))!;
                batteries[index].ChargePct -= shareW / 12 * 100 / batteries[index].MaxWh;
            }

            _rig.Pass(300);
            foreach (var (client, _, _, chargePct) in batteries)
            {
                await _rig.ReportChargeAsync(client, Math.Floor(chargePct + 1) + (step % 2 * 0.5));
            }

            await _rig.ReviseAsync();
        }

        Assert.Equal(1, await CountPlansAsync());
        Assert.Equal((0, 10), (Math.Round(batteries[0].ChargePct), Math.Round(batteries[1].ChargePct)));
    }

    [Theory]
    [InlineData(60, 0)]
    [InlineData(100, 20_000)]
    public async Task A_report_that_departs_from_the_plan_moves_the_shortfall(int chargePct, int lastShareW)
    {
        var client = await _rig.BatteryAsync("ess", 80);
        await _rig.ScheduleAsync(""" "id": "s", """ + Hourly(40_000, 40_000, 20_000));

        await _rig.ReportChargeAsync(client, chargePct);
        await _rig.ReviseAsync(9);

        // Nine seconds at 40 kW have taken 100 Wh.
        Assert.Equal((chargePct * 1000) - 100, EnergyWh(await _rig.Api.GetAsync("/schedules/s"), "allottedW"));
        Assert.Equal(lastShareW, await _rig.ModeAsync("ess", 2.5 * Hour));
    }

    [Fact]
    public async Task A_battery_that_reports_its_reserve_stops_at_once_however_small_the_change()
    {
        var client = await _rig.BatteryAsync("ess", 21, more: """ "reservePct": 20""");
        await _rig.ScheduleAsync(Hourly(500));

        await _rig.ReportChargeAsync(client, 20);
        await _rig.ReviseAsync(5);

        Assert.Equal(0, await _rig.ModeAsync("ess"));
    }

    [Fact]
    public async Task One_battery_that_runs_short_moves_only_as_many_shares_as_it_takes_to_make_up_for_it()
    {
        var others = Enumerable.Range(0, 8).Select(index => $"chp-{index}").ToList();
        foreach (var id in others)
        {
            await _rig.MemberAsync(id, 50_000);
        }

        var client = await _rig.BatteryAsync("ess", 50, maxWh: 10_000);
        await _rig.ScheduleAsync(Hourly(165_000));

        await _rig.ReportChargeAsync(client, 45);
        await _rig.ReviseAsync(5);

        var shares = await Task.WhenAll(others.Select(id => _rig.ModeAsync(id)));
        Assert.Equal(5, shares.Count(share => share == 20_000));
        Assert.Equal(165_000, shares.Sum() + await _rig.ModeAsync("ess"));
    }

    [Fact]
    public async Task The_smallest_change_of_a_target_reaches_a_battery()
    {
        await _rig.BatteryAsync("ess", 50);
        await _rig.ScheduleAsync(Hourly(10_000));

        await _rig.ScheduleAsync(Hourly(10_001));

        Assert.Equal(10_001, await _rig.ModeAsync("ess"));
    }

    [Fact]
    public async Task PV_gets_no_more_than_its_output_and_headroom_and_a_passing_cloud_moves_nothing()
    {
        var pv = await _rig.MemberAsync("pv", 30_000);
        await _rig.MemberAsync("chp", 30_000);
        var postOutput = await _rig.MeterAsync(pv);
        await ReportAvailableAsync(pv, 0);
        var schedule = await _rig.ScheduleAsync(Hourly(50_000));
        Assert.Equal((0, 20_000), (await _rig.ModeAsync("pv"), EnergyWh(schedule, "shortfallW")));

        async Task<decimal?> ShareAfterAsync(int outputW, int? headroomW)
        {
            _rig.Pass(60);
            await postOutput(outputW, 0);
            await (headroomW is { } watts ? ReportAvailableAsync(pv, watts) : Task.CompletedTask);
            await _rig.ReviseAsync(5);
            return await _rig.ModeAsync("pv");
        }

        Assert.Equal(12_000, await ShareAfterAsync(outputW: 0, headroomW: 12_000));
        Assert.Equal(12_000, await ShareAfterAsync(outputW: 12_000, headroomW: null));
        Assert.Equal(12_000, await ShareAfterAsync(outputW: 12_000, headroomW: 0));
        Assert.Equal(12_000, await ShareAfterAsync(outputW: 11_000, headroomW: 0));
        Assert.Equal(4000, await ShareAfterAsync(outputW: 4000, headroomW: 0));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Headroom_that_a_share_has_used_up_does_not_take_that_share_away(bool hasEarlierReading)
    {
        var pv = await _rig.MemberAsync("pv", 50_000);
        await (hasEarlierReading ? (await _rig.MeterAsync(pv))(0, 0) : Task.CompletedTask);
        await ReportAvailableAsync(pv, 50_000);
        _rig.Pass(10);
        await _rig.ScheduleAsync(Hourly(40_000));

        _rig.Pass(60);
        await ReportAvailableAsync(pv, 10_000);
        await _rig.ReviseAsync(5);
        Assert.Equal(40_000, await _rig.ModeAsync("pv"));

        await ReportAvailableAsync(pv, 0);
        await _rig.ReviseAsync(5);
        Assert.Equal(0, await _rig.ModeAsync("pv"));
    }

    [Fact]
    public async Task PV_that_posts_no_readings_loses_its_share_after_half_an_hour_without_headroom()
    {
        var pv = await _rig.MemberAsync("pv", 50_000);
        await ReportAvailableAsync(pv, 20_000);
        await _rig.ScheduleAsync(Hourly(40_000));

        var shares = new List<decimal?>();
        for (var report = 0; report < 3; report++)
        {
            _rig.Pass(700);
            await ReportAvailableAsync(pv, 0);
            await _rig.ReviseAsync(5);
            shares.Add(await _rig.ModeAsync("pv"));
        }

        Assert.Equal([20_000, 20_000, 0], shares);
    }

    [Fact]
    public async Task A_charge_that_is_reported_late_is_compared_with_the_plan_of_its_time()
    {
        var client = await _rig.BatteryAsync("ess", 50);
        for (var step = 0; step < 150; step++)
        {
            await _rig.ScheduleAsync($""" "intervalSeconds": {2 * Hour}, "valuesW": [{48_000 + (step % 2)}]""");
            _rig.Pass(4);
        }

        // Five minutes at 48 kW take four points.
        await _rig.ReportChargeAsync(client, 46, seconds: -300);

        Assert.Equal(42_000, EnergyWh(await _rig.ScheduleAsync(Hourly(48_000, 48_000)), "allottedW"), tolerance: 10);
    }

    [Fact]
    public async Task A_dry_run_shows_the_shortfall_that_a_limit_causes_and_stores_nothing()
    {
        await _rig.MemberAsync("pv", 50_000);
        await _rig.Api.ControlAsync(""" "device": "pv" """, Hour, """ "expLimW": 10000""");

        var preview = await DryRunAsync(Hourly(40_000, 40_000));

        Assert.Equal([30_000, 0], preview["intervals"]!.AsArray().Select(interval => (int)interval!["shortfallW"]!));
        Assert.Empty(await _rig.Api.ItemsAsync("/schedules"));
    }

    [Fact]
    public async Task Totals_sum_stored_and_storable_energy_and_never_count_a_missing_charge_as_zero()
    {
        await _rig.MemberAsync("pv", 50_000);
        Assert.Null((await _rig.Api.GetAsync("/groups/vpp/totals"))["storedWh"]);

        await _rig.BatteryAsync("silent", chargePct: null);
        Assert.Null((await _rig.Api.GetAsync("/groups/vpp/totals"))["storableWh"]!["value"]);

        await _rig.BatteryAsync("fresh", 25, maxWh: 200_000);
        await _rig.ReportChargeAsync(await _rig.BatteryAsync("stale", chargePct: null), 90, seconds: (-3 * Hour) - 60);
        _rig.Pass(60);
        var totals = await _rig.Api.GetAsync("/groups/vpp/totals");
        var history = await _rig.Api.ItemsAsync($"/groups/vpp/history?from={_rig.In(-1)}&to={_rig.In(0)}");

        Assert.All([totals, Assert.Single(history)], answer =>
        {
            Assert.Equal(
                """{"value":140000,"quality":"questionable","fresh":1,"stale":1,"missing":1,"coveragePct":50}""",
                answer["storedWh"]!.ToJsonString()
            );
            Assert.Equal(160_000, (int)answer["storableWh"]!["value"]!);
        });
    }

    [Theory]
    [InlineData("reservePct", "-1")]
    [InlineData("reservePct", "101")]
    [InlineData("efficiencyPct", "0.95")]
    [InlineData("efficiencyPct", "100.5")]
    public async Task A_setting_out_of_range_is_refused_by_name(string field, string value)
    {
        await _rig.BatteryAsync("ess", chargePct: null);

        var answer = await _rig.Api.SendAsync("PATCH", "/devices/ess", $$"""{"{{field}}": {{value}}}""");

        Assert.Contains(value, answer.ExpectProblem(400, field), StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_new_reserve_changes_the_plan()
    {
        await _rig.BatteryAsync("ess", 50);
        await _rig.ScheduleAsync(Hourly(20_000, 20_000));

        await _rig.Api.PatchAsync("/devices/ess", """{"reservePct": 30}""");
        await _rig.ReviseAsync();

        Assert.Equal([20_000, 0], await HourlySharesAsync("ess", 2));
    }

    private static string Hourly(params int[] valuesW) =>
        $""" "intervalSeconds": {Hour}, "valuesW": [{string.Join(", ", valuesW)}]""";

    /// <summary>One of the powers of a schedule's intervals, added up over time.</summary>
    private static double EnergyWh(JsonNode schedule, string power) =>
        Math.Round(
            schedule["intervals"]!
                .AsArray()
                .Sum(interval =>
                    (double)interval![power]!
                    * ((DateTimeOffset)interval["end"]! - (DateTimeOffset)interval["start"]!).TotalHours
                )
        );

    private async Task<JsonNode> DryRunAsync(string fields) =>
        (await _rig.Api.SendAsync("POST", "/schedules?dryRun=true", $$"""{"group": "vpp", {{fields}}}""")).Expect(200);

    private async Task<List<decimal?>> HourlySharesAsync(string device, int hours)
    {
        var shares = new List<decimal?>();
        for (var hour = 0; hour < hours; hour++)
        {
            shares.Add(await _rig.ModeAsync(device, hour * Hour));
        }

        return shares;
    }

    /// <summary>The audit trail has an entry for each plan that has changed a share.</summary>
    private async Task<int> CountPlansAsync() =>
        (await _rig.Api.ItemsAsync("/audit?limit=1000")).Count(entry =>
            (string?)entry["action"] == "schedule.dispatched"
        );

    private async Task ReportAvailableAsync(Sep2Client client, int watts) =>
        (
            await client.ReportAsync(
                $"<DERAvailability><readingTime>{_rig.Now}</readingTime><statWAvail><multiplier>0</multiplier><value>{watts}</value></statWAvail></DERAvailability>"
            )
        ).Expect(204);
}
