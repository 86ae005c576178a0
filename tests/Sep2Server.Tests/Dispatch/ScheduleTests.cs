namespace Sep2Server.Tests.Dispatch;

public sealed class ScheduleTests : IAsyncLifetime
{
    private MemoryRig _rig = null!;

    public async ValueTask InitializeAsync()
    {
        _rig = await MemoryRig.StartAsync("--Devices:Profile=csip-aus-1.2");
        await _rig.Api.GroupAsync("vpp", 5);
    }

    public ValueTask DisposeAsync() => _rig.DisposeAsync();

    [Fact]
    public async Task Shares_are_pro_rata_and_a_shortfall_is_reported_in_both_directions()
    {
        await _rig.MemberAsync("ess", 50_000, 20_000);
        await _rig.MemberAsync("chp", 150_000);

        var schedule = await _rig.ScheduleAsync(""" "intervalSeconds": 900, "valuesW": [120000, 250000, -30000]""");

        Assert.Equal(
            (30_000, 50_000, -20_000, null),
            (
                await _rig.ModeAsync("ess"),
                await _rig.ModeAsync("ess", 900),
                await _rig.ModeAsync("ess", 1800),
                await _rig.ModeAsync("ess", 2700)
            )
        );
        Assert.Equal(
            (90_000, 150_000, 0),
            (await _rig.ModeAsync("chp"), await _rig.ModeAsync("chp", 900), await _rig.ModeAsync("chp", 1800))
        );
        Assert.Equal(
            [0, 50_000, -10_000],
            schedule["intervals"]!.AsArray().Select(interval => (int)interval!["shortfallW"]!)
        );
    }

    [Fact]
    public async Task Whatever_the_limits_and_their_order_shares_keep_them_and_add_up()
    {
        var random = new Random(14);
        await _rig.Api.GroupAsync("grid", 200);
        var members = Enumerable
            .Range(0, 5)
            .Select(index => (Id: $"m{index}", MaxW: random.Next(1, 90) * 1000, ChargeW: random.Next(40) * 1000))
            .ToList();
        foreach (var (id, maxW, chargeW) in members)
        {
            await _rig.MemberAsync(id, maxW, chargeW);
            await _rig.Api.PatchAsync($"/devices/{id}", """{"groups": ["vpp", "grid"]}""");
        }

        var targets = new decimal?[8];
        for (var round = 0; round < 24; round++)
        {
            var (first, count) = (random.Next(6), random.Next(1, 4));
            var values = Enumerable.Range(0, count).Select(_ => (decimal?)random.Next(-120_000, 250_000)).ToList();
            if (round % 3 == 0)
            {
                await _rig.ScheduleAsync(
                    $""" "start": "{_rig.In(first * 60)}", "intervalSeconds": 60, "valuesW": [{string.Join(", ", values)}]"""
                );
                values.CopyTo(targets, first);
            }
            else
            {
                string[] limits =
                [
                    $"\"maxLimWPct\": {random.Next(101)}",
                    $"\"expLimW\": {random.Next(50_000)}",
                    $"\"loadLimW\": {random.Next(20_000)}",
                    "\"connect\": false",
                ];
                await _rig.Api.ControlAsync(
                    $""" "group": "grid", "device": "m{random.Next(5)}", "start": "{_rig.In(first * 60)}" """,
                    count * 60,
                    limits[random.Next(4)]
                );
            }

            await _rig.ReviseAsync();
            foreach (var (minute, target) in targets.Index().Where(item => item.Item is not null))
            {
                var (sum, up, down) = (0m, 0m, 0m);
                foreach (var (id, maxW, chargeW) in members)
                {
                    var modes = (
                        await _rig.Api.ItemsAsync(
                            $"/devices/{id}/timeline?from={_rig.In(minute * 60)}&to={_rig.In((minute + 1) * 60)}"
                        )
                    ).Single()["modes"]!;
                    var on = (bool?)modes["connect"] == false ? 0 : 1;
                    var most =
                        on
                        * Math.Min(
                            maxW * ((decimal?)modes["maxLimWPct"] ?? 100) / 100,
                            (decimal?)modes["expLimW"] ?? maxW
                        );
                    var least = -on * Math.Min(chargeW, (decimal?)modes["loadLimW"] ?? chargeW);
                    Assert.InRange((decimal)modes["targetW"]!, least, most);
                    (sum, up, down) = (sum + (decimal)modes["targetW"]!, up + most, down + least);
                }

                Assert.Equal(Math.Clamp(target!.Value, down, up), sum);
            }
        }
    }

    [Fact]
    public async Task A_merit_order_fills_members_in_turn_and_a_better_control_counts_towards_the_total()
    {
        await Task.WhenAll(_rig.MemberAsync("a", 1000), _rig.MemberAsync("b", 1000), _rig.MemberAsync("c", 1000));
        await _rig.ScheduleAsync(""" "valuesW": [1500], "meritOrder": ["c", "a"]""");
        Assert.Equal((500, 0, 1000), (await _rig.ModeAsync("a"), await _rig.ModeAsync("b"), await _rig.ModeAsync("c")));

        await _rig.Api.ControlAsync(""" "device": "c" """, 60, """ "targetW": 200""");
        await _rig.ReviseAsync();

        Assert.Equal(
            (1000, 300, 200, 1000),
            (
                await _rig.ModeAsync("a"),
                await _rig.ModeAsync("b"),
                await _rig.ModeAsync("c"),
                await _rig.ModeAsync("c", 60)
            )
        );
    }

    [Fact]
    public async Task Each_member_gets_its_share_in_a_mode_that_it_lists_and_watts_make_up_for_rounding()
    {
        // Bit 7 is opModFixedW, and bit 20 opModMaxLimW.
        await (await _rig.MemberAsync("fixed", 30_000)).ReportAsync(Documents.Capability("00000080", 3000));
        await (await _rig.MemberAsync("pv", 30_000)).ReportAsync(Documents.Capability("00100000", 3000));
        await _rig.MemberAsync("watts", 30_000);

        await _rig.ScheduleAsync(""" "valuesW": [30000]""");

        Assert.Equal(
            (33.33m, 33.33m, 10_002),
            (
                await _rig.ModeAsync("fixed", 0, "fixedWPct"),
                await _rig.ModeAsync("pv", 0, "maxLimWPct"),
                await _rig.ModeAsync("watts")
            )
        );

        await _rig.Api.ControlAsync(""" "group": "vpp" """, 600, """ "maxLimWPct": 80""");
        await _rig.ReviseAsync();
        Assert.Equal(33.33m, await _rig.ModeAsync("pv", 0, "maxLimWPct"));
    }

    [Fact]
    public async Task A_set_point_holds_through_a_restart_and_around_a_newer_schedule_and_nothing_replaced_comes_back()
    {
        await _rig.MemberAsync("a", 1000);
        await _rig.ScheduleAsync(""" "valuesW": [100]""");
        await _rig.ScheduleAsync(
            $""" "id": "later", "start": "{_rig.In(60)}", "intervalSeconds": 60, "valuesW": [200]"""
        );
        Assert.Equal(
            (100, 200, 100),
            (await _rig.ModeAsync("a"), await _rig.ModeAsync("a", 60), await _rig.ModeAsync("a", 120))
        );

        (await _rig.Api.SendAsync("POST", "/schedules/later/cancel")).Expect(200);
        var controls = (await _rig.Api.ItemsAsync("/controls")).Count;
        await _rig.RestartAsync();
        await _rig.ReviseAsync();
        Assert.Equal((null, controls), (await _rig.ModeAsync("a", 60), (await _rig.Api.ItemsAsync("/controls")).Count));

        await _rig.ReviseAsync(3000);
        Assert.Equal((100, 100), (await _rig.ModeAsync("a", 599), await _rig.ModeAsync("a", 600)));
    }

    [Fact]
    public async Task A_silent_member_is_taken_over_only_after_its_fallback_and_returns_slowly()
    {
        var (steady, silent) = (
            await _rig.MemberAsync("steady", 1000),
            await _rig.MemberAsync("silent", 1000, more: """ "pollRate": 10, "fallbackSeconds": 120""")
        );
        await _rig.ScheduleAsync(""" "id": "s", "intervalSeconds": 600, "valuesW": [800, 600]""");
        await Task.WhenAll(steady.DcapAsync(), silent.DcapAsync());
        await _rig.ReviseAsync();

        await _rig.ReviseAsync(31);
        await _rig.ReviseAsync(10);
        Assert.Equal(
            (400, 400),
            (
                await _rig.ModeAsync("steady"),
                (int)(await _rig.Api.GetAsync("/schedules/s"))["intervals"]![0]!["offlineW"]!
            )
        );

        await _rig.ReviseAsync(80);
        Assert.Equal(
            (800, 0, 300),
            (await _rig.ModeAsync("steady"), await _rig.ModeAsync("silent"), await _rig.ModeAsync("silent", 600))
        );

        await silent.DcapAsync();
        await _rig.ReviseAsync();
        await _rig.ReviseAsync(29);
        Assert.Equal(0, await _rig.ModeAsync("silent"));
        await _rig.ReviseAsync(1);
        Assert.Equal((400, 400), (await _rig.ModeAsync("steady"), await _rig.ModeAsync("silent")));
    }

    [Theory]
    [InlineData(120, 500)]
    [InlineData(86_400, 100)]
    public async Task A_restart_gives_no_share_back_to_a_member_that_is_still_silent(int fallbackSeconds, int steadyW)
    {
        await OrderLessWhileOneIsSilentAsync(fallbackSeconds);

        await _rig.RestartAsync();
        await _rig.ReviseAsync();
        Assert.Equal((steadyW, 500 - steadyW), (await _rig.ModeAsync("steady"), await _rig.ModeAsync("silent")));
    }

    [Fact]
    public async Task A_new_set_point_allows_for_the_share_that_a_silent_client_still_runs()
    {
        await OrderLessWhileOneIsSilentAsync(fallbackSeconds: null);
        Assert.Equal(100, await _rig.ModeAsync("steady"));

        await _rig.Api.PatchAsync("/devices/silent", """{"enabled": false}""");
        await _rig.ReviseAsync();
        Assert.Equal((500, null), (await _rig.ModeAsync("steady"), await _rig.ModeAsync("silent")));
    }

    [Theory]
    [InlineData("2030-03-30T00:00:00+01:00", 23, "0 1 3 4")]
    [InlineData("2030-10-26T00:00:00+02:00", 25, "0 1 2 2")]
    public async Task A_daily_schedule_follows_the_wall_clock_on_short_and_long_days(
        string dayBefore,
        int hours,
        string firstFour
    )
    {
        await _rig.MemberAsync("a", 1000);
        await _rig.ScheduleAsync(
            $$""" "start": "{{dayBefore}}", "intervalSeconds": 3600, "valuesW": [{{string.Join(", ", Enumerable.Range(0, 24))}}], "daily": {"timeZone": "Europe/Berlin"}"""
        );
        _rig.Clock.SetUtcNow(Sep2.Fleet.Times.ParseRfc3339(dayBefore).AddDays(1));
        await _rig.ReviseAsync();

        Assert.Equal(
            firstFour,
            string.Join(
                ' ',
                await Task.WhenAll(Enumerable.Range(0, 4).Select(hour => _rig.ModeAsync("a", hour * 3600)))
            )
        );
        Assert.Equal(
            (23, 0, 1),
            (
                await _rig.ModeAsync("a", (hours * 3600) - 1),
                await _rig.ModeAsync("a", hours * 3600),
                await _rig.ModeAsync("a", (hours + 1) * 3600)
            )
        );
    }

    [Theory]
    [InlineData(""" "intervalSeconds": 900, "valuesW": []""", "valuesW")]
    [InlineData(""" "intervalSeconds": 0, "valuesW": [1]""", "intervalSeconds")]
    [InlineData(""" "valuesW": [1, 2]""", "intervalSeconds")]
    [InlineData(""" "intervalSeconds": 900, "valuesW": [1, "NaN"]""", "valuesW[1]")]
    [InlineData(""" "intervalSeconds": 900, "valuesW": [1, 1e13]""", "valuesW[1]")]
    [InlineData(""" "intervalSeconds": 4000000000, "valuesW": [1]""", "start")]
    [InlineData(""" "start": "9999-12-31T23:59:00Z", "intervalSeconds": 900, "valuesW": [1]""", "start")]
    [InlineData(""" "start": "2030-01-01T00:00:00Z", "intervalSeconds": 900, "valuesW": [1]""", "start")]
    [InlineData(""" "valuesW": [1], "meritOrder": ["nobody"]""", "meritOrder")]
    [InlineData(""" "intervalSeconds": 900, "valuesW": [1], "daily": {"timeZone": "Berlin"}""", "daily.timeZone")]
    [InlineData(""" "intervalSeconds": 50000, "valuesW": [1, 2], "daily": {"timeZone": "UTC"}""", "valuesW")]
    public async Task A_bad_schedule_names_its_field_and_changes_nothing(string fields, string field)
    {
        (await _rig.Api.SendAsync("POST", "/schedules", $$"""{"group": "vpp", {{fields}}}""")).ExpectProblem(
            400,
            field
        );

        Assert.Empty(await _rig.Api.ItemsAsync("/schedules"));
    }

    [Fact]
    public async Task The_same_schedule_again_changes_nothing_and_a_share_cannot_be_cancelled_alone()
    {
        await _rig.MemberAsync("a", 1000);
        await _rig.ScheduleAsync(""" "id": "s", "valuesW": [1]""");

        (await _rig.Api.SendAsync("POST", "/schedules", """{"group": "vpp", "id": "s", "valuesW": [1]}""")).Expect(200);
        (
            await _rig.Api.SendAsync("POST", "/schedules", """{"group": "vpp", "id": "s", "valuesW": [2]}""")
        ).ExpectProblem(409, "id");
        (
            await _rig.Api.SendAsync(
                "POST",
                $"/controls/{Assert.Single(await _rig.Api.ItemsAsync("/controls"))["id"]}/cancel"
            )
        ).ExpectProblem(409, null);
    }

    private async Task OrderLessWhileOneIsSilentAsync(int? fallbackSeconds)
    {
        var steady = await _rig.MemberAsync("steady", 1000);
        var silent = await _rig.MemberAsync(
            "silent",
            1000,
            more: """ "pollRate": 10""" + (fallbackSeconds is null ? "" : $""", "fallbackSeconds": {fallbackSeconds}""")
        );
        await _rig.ScheduleAsync(""" "valuesW": [800]""");
        await Task.WhenAll(steady.DcapAsync(), silent.DcapAsync());
        await _rig.ReviseAsync();
        await _rig.ReviseAsync(31);
        await _rig.ReviseAsync(300);
        await _rig.ScheduleAsync(""" "valuesW": [500]""");
    }
}
