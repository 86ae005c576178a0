using System.Text.Json;

namespace Sep2.Iec61850.Tests;

public sealed class ServedScheduleTests : IDisposable
{
    private const string First = "ActPow_FSCH01",
        Second = "ActPow_FSCH02",
        Reserve = "ActPow_Res_FSCH01",
        Normal = "Normal_FSCH1";

    private readonly Lab _lab = new();

    public void Dispose() => _lab.Dispose();

    [Theory]
    [InlineData(false, "1")]
    [InlineData(true, "2")]
    public async Task A_schedule_is_ready_runs_through_its_entries_and_ends(bool reuse, string end)
    {
        var client = await _lab.ConnectAsync();
        await client.Fill(First, Noon + Quarter, 80000, -25000);
        await client.Put($"{First}$SP$SchdReuse$setVal", reuse);
        await client.Operate(First, "EnaReq");
        foreach (var expected in new[] { "3 0 0 01", "4 1 80000 00", "4 2 -25000 00", $"{end} 0 0 01" })
        {
            var quality = await client.Get("ActPow_FSCC1$MX$ValMV$q");
            Assert.Equal(
                expected,
                $"{await State(client, First)} {await client.Get($"{First}$ST$SchdEntr$stVal")} {await client.Get("ActPow_FSCC1$MX$ValMV$mag$f")} {quality[..2]}"
            );
            _lab.Clock.Advance(Quarter);
        }

        // With reuse, a new start is all that it takes.
        await client.Put($"{First}$SP$StrTm01$setTm", _lab.Clock.GetUtcNow());
        Assert.Equal(reuse ? (2, 80000) : (1, null), (_lab.Changes.Count, _lab.Output()));
    }

    [Theory]
    [InlineData("NumEntr$setVal", "0", "2")]
    [InlineData("NumEntr$setVal", "101", "2")]
    [InlineData("SchdIntv$setVal", "0", "3")]
    [InlineData("SchdIntv$setVal", "2147483647", "3")]
    [InlineData("NumEntr$setVal", "3", "4")]
    [InlineData("ValASG002$setMag$f", "-1", "4")]
    [InlineData("StrTm01$setTm", "2030-03-04T11:30:00Z", "6")]
    [InlineData("StrTm01$setTm", "1970-01-01T00:00:00Z", "6")]
    [InlineData("StrTm01$setCal$hr", "24", "6")]
    [InlineData("SchdPrio$setVal", "-1", "99")]
    public async Task An_impossible_schedule_stays_not_ready_and_says_why(string setting, string value, string error)
    {
        var client = await _lab.ConnectAsync();
        await client.Fill("MaxPow_FSCH01", Noon, 1, 2);
        await client.Put($"MaxPow_FSCH01$SP${setting}", value);
        Assert.Equal(
            AddCause.InconsistentParameters,
            (await Refused(client.Operate("MaxPow_FSCH01", "EnaReq"))).AddCause
        );
        Assert.Equal(
            ("1", error),
            (await State(client, "MaxPow_FSCH01"), await client.Get("MaxPow_FSCH01$ST$SchdEnaErr$stVal"))
        );
        Assert.Empty(_lab.Changes);
    }

    [Fact]
    public async Task A_past_start_runs_and_a_running_schedule_takes_no_write()
    {
        var client = await _lab.ConnectAsync();
        await client.Fill(First, Noon.AddMinutes(-20), 1, 2);
        await client.Operate(First, "EnaReq");
        Assert.Equal(
            DataAccessError.ObjectAccessDenied,
            (await Refused(client.Put($"{First}$SP$ValASG002$setMag$f", 9))).AccessError
        );
        Assert.Equal(2, _lab.Output());
        await client.Operate(First, "DsaReq");
        Assert.Equal((null, null), (_lab.Output(), _lab.Changes[^1].Schedule));
    }

    [Theory]
    [InlineData(30, 0, First)]
    [InlineData(20, 0, First)]
    [InlineData(20, -1, Second)]
    [InlineData(30, -1, First)]
    [InlineData(0, 0, Second)]
    public async Task Priority_wins_then_the_later_start_then_the_first_listed(int priority, int minutes, string winner)
    {
        var client = await _lab.ConnectAsync();
        await client.Put($"{First}$SP$SchdPrio$setVal", priority);
        foreach (var (node, start) in new[] { (Second, Noon), (First, Noon.AddMinutes(minutes)) })
        {
            await client.Fill(node, start, 1);
            await client.Operate(node, "EnaReq");
        }

        Assert.Equal(
            ($"SEP2VPP/{winner}", "4", "4"),
            (
                await client.Get("ActPow_FSCC1$ST$ActSchdRef$stVal"),
                await State(client, First),
                await State(client, Second)
            )
        );
    }

    [Fact]
    public async Task The_reserve_starts_empty_fills_the_gaps_and_cannot_be_disabled()
    {
        var client = await _lab.ConnectAsync();
        Assert.Null(_lab.Output());
        await client.Put($"{Reserve}$SP$ValASG001$setMag$f", 300);
        await client.Fill(First, Noon + Quarter, 7, 7);
        await client.Put($"{First}$SP$SchdPrio$setVal", 0);
        await client.Operate(First, "EnaReq");
        await Refused(client.Operate(Reserve, "DsaReq"));
        Assert.Equal(
            [(Noon, 300, Reserve), (Noon + Quarter, 7, First), (Noon + (Quarter * 3), 300, Reserve)],
            ScheduleController
                .Output(_lab.Changes[^1].Enabled, ScheduleKind.SetPoint, Noon, Noon.AddDays(3))
                .Select(step => (step.Start, step.Value, step.Source!))
        );
        await client.Put($"{Reserve}$SP$NumEntr$setVal", 0);
        Assert.Null(_lab.Output());
    }

    [Fact]
    public async Task Nothing_is_confirmed_or_shown_before_the_owner_has_stored_it()
    {
        var (client, other, asked, stored) = (
            await _lab.ConnectAsync(),
            await _lab.ConnectAsync(),
            new TaskCompletionSource(),
            new TaskCompletionSource()
        );
        await client.Fill(First, Noon, 5);
        _lab.Disk = () =>
        {
            asked.SetResult();
            return stored.Task;
        };
        var enabling = client.Operate(First, "EnaReq");
        await asked.Task;
        Assert.Equal(("1", false), (await State(other, First), enabling.IsCompleted));
        stored.SetException(new IOException("the disk is full"));
        Assert.Equal(AddCause.BlockedByProcess, (await Refused(enabling)).AddCause);
        Assert.Equal((null, "the disk is full"), (_lab.Output(), _lab.Audit.Last().Transfer.Failure));
    }

    [Fact]
    public async Task A_disable_that_cannot_be_stored_leaves_the_schedule_running()
    {
        var client = await _lab.ConnectAsync();
        await client.Fill(First, Noon, 5);
        await client.Operate(First, "EnaReq");
        _lab.Disk = () => throw new IOException();
        await Refused(client.Operate(First, "DsaReq"));
        Assert.Equal(5, _lab.Output());
    }

    [Theory]
    [InlineData(ScheduleDialect.Standard)]
    [InlineData(ScheduleDialect.Profile)]
    public async Task Enabled_schedules_survive_a_restart_by_way_of_JSON(ScheduleDialect dialect)
    {
        using Lab before = new(new() { Dialect = dialect }),
            after = new(new() { Dialect = dialect });
        var timeline = Quarters(Noon, 1, -2, 3);
        await (await before.DriveAsync()).Groups[ScheduleKind.SetPoint].FollowAsync(timeline);
        var stored = JsonSerializer.Deserialize<EnabledSchedule[]>(
            JsonSerializer.Serialize(before.Changes[^1].Enabled)
        )!;

        after.Clock.Advance(Quarter);
        Assert.Equal(
            ["Gone"],
            after.Plant.Restore([.. stored, stored[0] with { Name = "Gone" }]).Select(schedule => schedule.Name)
        );
        Assert.Equal(-2, after.Output());
        Assert.False((await (await after.DriveAsync()).Groups[ScheduleKind.SetPoint].FollowAsync(timeline)).Changed);
    }

    [Fact]
    public async Task The_profile_validates_before_it_enables_and_repeats_by_IntvPer()
    {
        using var lab = new Lab(new() { Dialect = ScheduleDialect.Profile });
        var client = await lab.ConnectAsync();
        foreach (
            var (setting, value) in new[]
            {
                ("NumEntr$setVal", 1),
                ("SchdIntv$setVal", 900),
                ("ValASG$setMag$f", 80000),
                ("StrTm$setCal$occPer", 1),
                ("StrTm$setCal$hr", 6),
                ("IntvPer$setVal", 2),
            }
        )
        {
            await client.Put($"{Normal}$SP${setting}", value);
        }

        foreach (
            var (request, accepted, state) in new[]
            {
                ("EnaReq", false, "1"),
                ("VldReq", true, "2"),
                ("EdtReq", true, "1"),
                ("VldReq", true, "2"),
                ("EnaReq", true, "3"),
                ("EdtReq", false, "3"),
            }
        )
        {
            Assert.Equal(
                (accepted, state),
                (
                    await Record.ExceptionAsync(() => client.Operate(Normal, request)) is null,
                    await State(client, Normal)
                )
            );
            Assert.Equal(
                state == "1",
                await Record.ExceptionAsync(() => client.Put($"{Normal}$SP$NumEntr$setVal", 1)) is null
            );
        }

        Assert.Equal(
            [Noon.AddHours(18), Noon.AddHours(66)],
            ScheduleController
                .Output(lab.Plant.Schedules, ScheduleKind.SetPoint, Noon, Noon.AddDays(4))
                .Select(step => step.Start)
        );
    }

    [Theory]
    [InlineData(1, 0, 0, 0, 0, 0, 0, 0, "03-04 12:00, 03-04 13:00")]
    [InlineData(0, 0, 1, 0, 0, 0, 6, 30, "03-05 06:30, 03-06 06:30")]
    [InlineData(0, 1, 2, 7, 0, 0, 6, 0, "03-10 06:00, 03-17 06:00")]
    [InlineData(0, 3, 3, 0, 0, 2, 6, 0, "04-02 06:00, 05-02 06:00")]
    [InlineData(0, 4, 4, 0, 12, 24, 18, 0, "12-24 18:00, 12-24 18:00")]
    [InlineData(0, 4, 4, 0, 2, 30, 0, 0, null)]
    [InlineData(3, 2, 4, 0, 0, 0, 0, 0, null)]
    public void A_calendar_pattern_gives_its_starts(
        int occ,
        int type,
        int period,
        int weekDay,
        int month,
        int day,
        int hour,
        int minute,
        string? expected
    )
    {
        var start = new CalendarTime(occ, type, period, weekDay, month, day, hour, minute).From(Noon.AddSeconds(20));
        Assert.Equal(
            expected,
            start is null ? null : $"{start.Time:MM-dd HH:mm}, {start.Around(start.Time).Next:MM-dd HH:mm}"
        );
        Assert.Equal(start, start is null ? null : CalendarTime.Of(start, TimeZoneInfo.Utc).From(start.Time));
    }

    [Fact]
    public void A_date_takes_the_nearest_year() =>
        Assert.Equal(
            2031,
            new CalendarTime(Month: 1, Day: 1)
                .Nearest(new(2030, 12, 31, 23, 0, 0, TimeSpan.Zero), TimeZoneInfo.Utc)!
                .Value.Year
        );

    private static Task<string> State(IedClient client, string node) => client.Get($"{node}$ST$SchdSt$stVal");
}
