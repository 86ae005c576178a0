using Microsoft.Extensions.DependencyInjection;
using Sep2.Fleet;
using Sep2Server.Tests.Dispatch;
using Sep2Server.Tests.Past;

namespace Sep2Server.Tests.Storage;

public sealed class RetentionTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Evidence_outlives_memory_and_raw_readings_and_the_chain_verifies_after_it_has_expired(
        bool onPostgres
    )
    {
        using var schema = new ScratchSchema();
        await using var rig = await MemoryRig.StartAsync(
            onPostgres ? [$"--Storage:Postgres={schema.ConnectionString}"] : []
        );
        await rig.Api.GroupAsync("vpp", 5);
        var pump = await rig.MemberAsync("pump", 10_000);
        var meter = await rig.MeterAsync(pump);
        await rig.Api.ControlAsync(
            """ "id": "dim", "group": "vpp", "description": "hot" """,
            60,
            """ "maxLimWPct": 50"""
        );
        await pump.RespondAsync((await pump.ControlsAsync()).Single(), 2, rig.Now);
        await rig.ScheduleAsync($""" "id": "plan", "start": "{rig.In(60)}", "intervalSeconds": 60, "valuesW": [700]""");
        var window = $"from={rig.In(0)}&to={rig.In(900)}";
        await Task.WhenAll(meter(100, 0), meter(300, 30), meter(700, 60));
        async Task<string> AnswersAsync() =>
            string.Join('\n', await rig.CsvAsync("/evidence"))
            + string.Concat(
                await Task.WhenAll(
                    new[]
                    {
                        "/controls/dim",
                        "/controls/dim/deliveries",
                        "/schedules/plan",
                        $"/devices/pump/timeline?{window}",
                    }.Select(async path => $"{await rig.Api.GetAsync(path)}")
                )
            );
        await rig.AgeAsync(1);
        var before = await AnswersAsync();

        var report = await rig.AgeAsync(91);
        await rig.RestartAsync();
        Assert.Equal((3, new ExpiredReadings(3, 0, 1)), (report.Retired, report.Readings));
        Assert.Empty(await rig.Api.ItemsAsync("/controls"));
        Assert.Equal([666.67], (await rig.Api.ValuesAsync("pump")).Select(value => Math.Round(value!.Value, 2)));
        Assert.Contains(",2,100,200,300", before, StringComparison.Ordinal);
        Assert.Equal(before, await AnswersAsync());

        Assert.Equal(0, (await rig.AgeAsync(666)).AuditEntries);
        Assert.Equal(before, await AnswersAsync());
        report = await rig.AgeAsync(4);
        Assert.Equal((3, 1), (report.Forgotten, report.Readings.Intervals));
        Assert.Single(await rig.CsvAsync("/evidence"));
        Assert.DoesNotContain(await rig.Api.ItemsAsync("/audit"), entry =>
            (string?)entry["action"] == "control.created"
        );
        Assert.True((bool)(await rig.Api.GetAsync("/audit/verify"))["intact"]!);
        var store = rig.Services.GetRequiredService<IFleetStore>();
        Assert.Equal(
            (0, 0),
            (await store.CountArchiveAsync(new("past/")), await store.CountArchiveAsync(new("delivery/")))
        );

        // Somebody cuts off the rest, and moves the anchor to match.
        await rig.Api.GroupAsync("later", 1);
        var cut = (await store.ReadArchiveAsync(new("audit/"))).Cast<AuditEntry>().SkipLast(1).ToList();
        await rig
            .Services.GetRequiredService<FleetWriter>()
            .CommitAsync("test", change =>
            {
                cut.ForEach(change.Discard);
                change.Archive(new AuditAnchor(cut[^1].Position(), cut[^1].Hash));
            });
        Assert.Contains(
            "no entry says that it expired",
            (string?)(await rig.Api.GetAsync("/audit/verify"))["fault"],
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task What_has_overridden_a_running_control_stays_in_memory_as_long_as_that_does()
    {
        await using var rig = await MemoryRig.StartAsync();
        await Task.WhenAll(rig.RegisterAsync("pv"), rig.RegisterAsync("other"));
        await rig.Api.ControlAsync(""" "device": "pv", "resume": false""", 30 * 86_400, """ "targetW": 1""");
        await rig.Api.ControlAsync(""" "device": "pv" """, 60, """ "targetW": 2""");
        await rig.Api.ControlAsync(""" "device": "other" """, 60, """ "targetW": 3""");

        Assert.Equal(1, (await rig.AgeAsync(20)).Retired);
        Assert.Null(await rig.ModeAsync("pv"));
        Assert.Equal(2, (await rig.AgeAsync(20)).Retired);
    }

    [Fact]
    public async Task A_long_control_keeps_only_a_few_of_the_ended_ones_and_its_events_stay_the_same()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.Api.GroupAsync("vpp", 5);
        var device = await rig.MemberAsync("pv", 10_000);
        await rig.Api.ControlAsync(""" "group": "vpp" """, 365 * 86_400, """ "maxLimWPct": 70""");
        for (var hour = 0; hour < 50; hour++)
        {
            rig.Pass(3600);
            await rig.Api.ControlAsync(""" "device": "pv" """, 600, """ "maxLimWPct": 30""");
            await rig.Api.ControlAsync(""" "device": "pv" """, 600, """ "connect": true""");
        }

        await rig.AgeAsync(0);
        await rig.JumpAsync(20);
        var before = (await device.ControlsAsync()).ConvertAll(control => control.ToString());

        Assert.Equal(98, (await rig.AgeAsync(0)).Retired);
        Assert.Equal(before, (await device.ControlsAsync()).Select(control => control.ToString()));
    }

    [Fact]
    public async Task The_one_rival_that_ran_keeps_a_long_control_from_resuming_after_the_others_have_left()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.RegisterAsync("pv");
        await rig.Api.ControlAsync(""" "device": "pv", "resume": false""", 365 * 86_400, """ "maxLimWPct": 70""");
        foreach (var secondsUntilCancelled in new[] { 10, 100, 10 })
        {
            rig.Pass(7200);
            var rival = await rig.Api.ControlAsync(
                $$""" "device": "pv", "start": "{{rig.In(60)}}" """,
                600,
                """ "maxLimWPct": 30"""
            );
            rig.Pass(secondsUntilCancelled);
            await rig.Api.CancelAsync(rival);
        }

        await rig.AgeAsync(0);
        await rig.JumpAsync(20);

        await rig.AgeAsync(0);
        Assert.Null(await rig.ModeAsync("pv", 0, "maxLimWPct"));
    }

    [Fact]
    public async Task A_clock_that_jumps_by_years_destroys_nothing()
    {
        await using var rig = await MemoryRig.StartAsync();
        await (await rig.MeterAsync(await rig.RegisterAsync("pv")))(100, 0);
        var retention = rig.Services.GetRequiredService<Retention>();
        await retention.RunAsync(default);
        await rig.JumpAsync(3650);

        var report = await rig.Services.GetRequiredService<Retention>().RunAsync(default);

        Assert.Equal((new ExpiredReadings(0, 0, 0), 0), (report.Readings, report.AuditEntries));
    }

    [Fact]
    public async Task The_start_says_what_expires_and_less_than_two_years_of_evidence_is_refused()
    {
        await using var rig = await SocketRig.StartAsync("--Retention:Enabled=true", "--Retention:RawDays=30");
        await rig.Log.WaitForAsync("after 30 days readings roll up into 15 minutes");

        rig.Arguments.Add("--Retention:EvidenceDays=730");
        Assert.Contains(
            "two years",
            (await Assert.ThrowsAsync<Commands.CommandException>(rig.RestartAsync)).Message,
            StringComparison.Ordinal
        );
    }

    // With the server stopped, whose timers would otherwise fire for every second.
}
