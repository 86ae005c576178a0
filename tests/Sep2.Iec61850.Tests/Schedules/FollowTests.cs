namespace Sep2.Iec61850.Tests;

public sealed class FollowTests
{
    [Theory]
    [InlineData(ScheduleDialect.Standard)]
    [InlineData(ScheduleDialect.Profile)]
    public async Task A_running_schedule_changes_without_a_gap_and_only_when_it_differs(ScheduleDialect dialect)
    {
        using var lab = new Lab(new() { Dialect = dialect });
        var group = await GroupAsync(lab);
        Assert.Equal(dialect, group.Dialect);
        var delivery = await group.FollowAsync(Quarters(Noon, 80000, 0.1, -25000));
        Assert.Equal(
            [ScheduleState.Running, ScheduleState.NotReady],
            delivery.Schedules.Select(status => status.State)
        );
        Assert.Equal((true, null, null), (delivery.Changed, delivery.CoveredUntil, delivery.RenewAt));

        lab.Clock.Advance(TimeSpan.FromSeconds(73));
        Assert.False((await (await GroupAsync(lab)).FollowAsync(Quarters(Noon, 80000, 0.1, -25000))).Changed);
        Assert.False((await group.FollowAsync(Quarters(Noon, 5, 6))).Interrupted);
        Assert.Equal([80000, 5], lab.Changes.Select(change => lab.OutputOf(change.Enabled)).Distinct());
        Assert.Single(lab.Plant.Schedules);

        await group.FollowAsync([]);
        Assert.Empty(lab.Plant.Schedules);
    }

    [Fact]
    public async Task With_one_schedule_the_interruption_is_reported()
    {
        using var lab = new Lab(new() { Schedules = 1 });
        var group = await GroupAsync(lab);
        await group.FollowAsync(Quarters(Noon, 1));
        Assert.True((await group.FollowAsync(Quarters(Noon, 2))).Interrupted);
        Assert.Equal(2, lab.Output());
    }

    [Theory]
    [InlineData(1, 2, 3)]
    [InlineData(2, 2, 1)]
    [InlineData(3, 2, 100)]
    [InlineData(4, 1, 4)]
    [InlineData(5, 2, 7)]
    public async Task Any_timeline_arrives_in_parts_and_is_followed_to_the_second(int seed, int schedules, int entries)
    {
        using var lab = new Lab(new() { Schedules = schedules, Entries = entries });
        var (group, random) = (await GroupAsync(lab), new Random(seed));
        var (timeline, renewAt) = (new List<ScheduleStep>(), (DateTimeOffset?)null);
        for (var second = 0; second < 900; second++)
        {
            var now = lab.Clock.GetUtcNow();
            if (second % 230 == 0)
            {
                (timeline, renewAt) = ([], now);
                for (
                    var time = now.AddSeconds(-random.Next(20));
                    timeline.Count < 12;
                    time = timeline[^1].End.AddSeconds(random.Next(5) == 0 ? 9 : 0)
                )
                {
                    timeline.Add(
                        new(
                            time,
                            time.AddSeconds(random.GetItems([10, 10, 20, 30, 7], 1)[0]),
                            random.Next(-2, 3) * 1000
                        )
                    );
                }
            }

            if (now >= renewAt)
            {
                renewAt = (await group.FollowAsync(timeline)).RenewAt;
                Assert.False(renewAt <= now);
            }

            Assert.Equal(timeline.Find(step => step.Start <= now && now < step.End)?.Value, lab.Output());
            lab.Clock.Advance(TimeSpan.FromSeconds(1));
        }
    }

    [Fact]
    public async Task A_day_of_quarter_hours_begun_midway_fits_one_schedule_at_a_small_PDU_size()
    {
        using var lab = new Lab();
        lab.Clock.Advance(TimeSpan.FromSeconds(437.3));
        var group = (await lab.DriveAsync(pduSize: 1000)).Groups[ScheduleKind.Limit];
        double[] values = [.. Enumerable.Range(0, 96).Select(i => i * 100.0)];
        await group.FollowAsync(Quarters(Noon, values));
        var held = lab.Plant.Schedules.Single();
        Assert.Equal(
            ("MaxPow_FSCH01", Noon, Quarter),
            (held.Name, held.Schedule.Starts.Single().Time, held.Schedule.Interval)
        );
        Assert.Equal(values, held.Schedule.Values);
    }

    [Fact]
    public async Task A_step_without_an_end_is_renewed_in_time()
    {
        using var lab = new Lab();
        var group = (await lab.DriveAsync()).Groups[ScheduleKind.OnOff];
        for (var i = 0; i < 5; i++)
        {
            var delivery = await group.FollowAsync([new(DateTimeOffset.MinValue, DateTimeOffset.MaxValue, 1)]);
            lab.Clock.SetUtcNow(delivery.RenewAt!.Value);
            Assert.Equal(1, lab.Output(ScheduleKind.OnOff));
        }
    }

    [Fact]
    public async Task The_old_schedule_runs_on_until_a_slow_clock_reaches_the_new_one()
    {
        using var lab = new Lab();
        var ours = new FakeTimeProvider(Noon.AddSeconds(3));
        var group = (await lab.DriveAsync(clock: ours)).Groups[ScheduleKind.SetPoint];
        await group.FollowAsync(Quarters(Noon - Quarter, 0, 1, 0));
        lab.Clock.Advance(TimeSpan.FromSeconds(60));
        ours.Advance(TimeSpan.FromSeconds(60));
        Assert.Equal(ours.GetUtcNow().AddSeconds(1), (await group.FollowAsync(Quarters(Noon, 2))).RenewAt);
        Assert.Equal(1, lab.Output());
        lab.Clock.Advance(TimeSpan.FromSeconds(3));
        ours.Advance(TimeSpan.FromSeconds(3));
        Assert.Null((await group.FollowAsync(Quarters(Noon, 2))).RenewAt);
        Assert.Equal((2, 1), (lab.Output(), lab.Plant.Schedules.Count));
    }

    [Fact]
    public async Task A_refused_part_is_reported_and_the_stale_one_still_goes()
    {
        using var lab = new Lab();
        var (group, calls) = (await GroupAsync(lab), 0);
        await group.FollowAsync(Quarters(Noon, 1));
        lab.Disk = () => calls++ == 0 ? throw new InvalidOperationException() : Task.CompletedTask;
        Assert.Contains("SchdEnaErr is Other", (await Refused(group.FollowAsync(Quarters(Noon, 2)))).Message);
        Assert.Null(lab.Output());
    }

    [Fact]
    public async Task Names_and_priority_are_settings_and_other_schedules_are_left_alone()
    {
        using var lab = new Lab();
        var other = await lab.ConnectAsync("grid");
        await other.Fill("ActPow_FSCH01", Noon, 9);
        await other.Operate("ActPow_FSCH01", "EnaReq");
        await other.Put("ActPow_FSCH03$SP$StrTm02$setTm", Noon.AddHours(5));
        var group = await GroupAsync(lab, new() { Schedules = ["ActPow_FSCH03"], Priority = 55 });
        await group.FollowAsync(Quarters(Noon, 1));
        await group.SetReserveAsync(4);
        await group.SetReserveAsync(4);
        Assert.Equal(
            [("ActPow_FSCH01", 20, 1), ("ActPow_FSCH03", 55, 1), ("ActPow_Res_FSCH01", 0, 1)],
            lab.Changes.Select(change => (change.Name, change.Schedule!.Priority, change.Schedule.Starts.Count))
        );
        Assert.Contains("ActPow_", (await Refused(GroupAsync(lab, new() { Prefix = "Nope_" }))).Message);
    }

    [Fact]
    public async Task Der_scheduling_gets_kilowatts_and_a_priority_above_its_reserve()
    {
        using var device = new ForeignDevice(ReferenceScl("der_scheduler.cid").Ieds[0]);
        device["ActPow_Res_FSCH01$SP$SchdPrio$setVal"] = "30";
        device["ActPow_FSCC1$SP$Schd01$setSrcRef"] = "@Control/ActPow_FSCH07";
        var plant = await device.DriveAsync();
        await plant.Groups[ScheduleKind.SetPoint].FollowAsync(Quarters(Noon, 80000, -2500));
        await plant.Groups[ScheduleKind.OnOff].FollowAsync(Quarters(Noon, 1, 0));
        Assert.Equal(["ActPow_FSCH07 EnaReq", "OnOff_FSCH01 EnaReq"], device.Operated);
        Assert.Equal(
            ["{{80}}", "{{-2.5}}", "{31}", "{900}"],
            "ValASG001 ValASG002 SchdPrio SchdIntv".Split(' ').Select(setting => device[$"ActPow_FSCH07$SP${setting}"])
        );
        Assert.Equal("true", device["OnOff_FSCH01$SP$ValSPG001$setVal"]);
    }

    [Fact]
    public async Task The_profiles_sample_gets_one_entry_on_the_minute_in_its_own_units()
    {
        using var device = new ForeignDevice(ReferenceScl("ies-vpp.scd").Ieds[0]);
        device["Normal_FSCH1$CF$SchdIntv$units$SIUnit"] = "min";
        var zone = TimeZoneInfo.CreateCustomTimeZone("east", TimeSpan.FromHours(1), null, null);
        var group = (await device.DriveAsync(new() { CalendarZone = zone })).Groups.Single().Value;
        var delivery = await group.FollowAsync(Quarters(Noon, 80000, 60000));
        Assert.Equal(["Normal_FSCH1 VldReq", "Normal_FSCH1 EnaReq"], device.Operated);
        Assert.Equal(
            ["{{80000}}", "{15}", "{{0, 4, 4, 0, 3, 4, 13, 0}}"],
            "ValASG SchdIntv StrTm".Split(' ').Select(setting => device[$"Normal_FSCH1$SP${setting}"])
        );
        Assert.Equal((Noon + Quarter, Noon + Quarter), (delivery.CoveredUntil, delivery.RenewAt));
        Assert.False((await group.FollowAsync(Quarters(Noon, 80000, 60000))).Changed);

        device["LLN0$ST$Health$stVal"] = "Alarm";
        Assert.Contains("Health is 3", (await Refused(group.FollowAsync(Quarters(Noon, 1)))).Message);
    }

    [Fact]
    public async Task A_device_with_array_schedules_has_no_group()
    {
        using var device = new ForeignDevice(ReferenceScl("wago-pampus.icd").Ieds[0]);
        Assert.Empty(
            (await device.DriveAsync(new() { LogicalDevice = device.Server.Model.LogicalDevices[0].Name })).Groups
        );
    }

    [Theory]
    [InlineData(ScheduleKind.Limit, "MaxPow_", 1000, 4600, "4")]
    [InlineData(ScheduleKind.Limit, "MaxPow_", 0.1f, 1000, "10000")]
    [InlineData(ScheduleKind.SetPoint, "ActPow_", 1000, 4600, "5")]
    public async Task A_limit_is_never_rounded_up(
        ScheduleKind kind,
        string prefix,
        double scale,
        double watts,
        string written
    )
    {
        using var device = WithWholeNumbers();
        var plant = await device.DriveAsync(
            new() { Groups = new Dictionary<ScheduleKind, ScheduleGroupOptions> { [kind] = new() { Scale = scale } } }
        );

        await plant.Groups[kind].FollowAsync(Quarters(Noon, watts));
        await plant.WriteSettingAsync(DrctSetting.WMax, 99.9);

        Assert.Equal(
            (written, "99"),
            (device[$"{prefix}FSCH01$SP$ValASG001$setMag$i"], device["DRCT1$SP$WMax$setMag$i"])
        );
        Assert.False((await plant.Groups[kind].FollowAsync(Quarters(Noon, watts))).Changed);
    }

    [Theory]
    [InlineData(4200, "5")]
    [InlineData(5900, "5")]
    public async Task A_limit_in_whole_kilowatts_is_not_rounded_below_its_least(double watts, string written)
    {
        using var device = WithWholeNumbers();
        var options = new Dictionary<ScheduleKind, ScheduleGroupOptions>
        {
            [ScheduleKind.Limit] = new() { Scale = 1000 },
        };
        var group = (await device.DriveAsync(new() { Groups = options })).Groups[ScheduleKind.Limit];
        group.Least = 4200;

        await group.FollowAsync(Quarters(Noon, watts));

        Assert.Equal(written, device["MaxPow_FSCH01$SP$ValASG001$setMag$i"]);
    }

    [Fact]
    public async Task A_value_that_does_not_fit_neither_holds_up_an_earlier_one_nor_leaves_a_stale_one_running()
    {
        using var device = WithWholeNumbers();
        var group = (await device.DriveAsync()).Groups[ScheduleKind.SetPoint];

        var delivery = await group.FollowAsync(Quarters(Noon, 30_000, 40_000));
        Assert.Equal((Noon + Quarter, Noon + Quarter), (delivery.CoveredUntil, delivery.RenewAt));

        Assert.Contains("-40000 does not fit", (await Refused(group.FollowAsync(Quarters(Noon, -40_000)))).Message);
        Assert.Equal(["ActPow_FSCH01 EnaReq", "ActPow_FSCH01 DsaReq"], device.Operated);
    }

    /// <summary>Our own model, with 16-bit integers for its analogue values.</summary>
    private static ForeignDevice WithWholeNumbers()
    {
        var icd = new PlantIcd(new())
            .Build()
            .ToString()
            .Replace("name=\"f\" bType=\"FLOAT32\"", "name=\"i\" bType=\"INT16\"", StringComparison.Ordinal);
        return new(SclFile.Read(System.Xml.Linq.XElement.Parse(icd)).Ieds[0]);
    }

    private static async Task<ScheduleGroup> GroupAsync(Lab lab, ScheduleGroupOptions? options = null) =>
        (
            await lab.DriveAsync(
                new()
                {
                    Groups = new Dictionary<ScheduleKind, ScheduleGroupOptions>
                    {
                        [ScheduleKind.SetPoint] = options ?? new(),
                    },
                }
            )
        ).Groups[ScheduleKind.SetPoint];
}
