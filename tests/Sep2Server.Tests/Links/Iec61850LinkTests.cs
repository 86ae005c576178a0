using Sep2.Iec61850;
using Sep2Server.Tests.Dispatch;

namespace Sep2Server.Tests.Links;

public sealed class Iec61850LinkTests : LinkTest
{
    private const string Protocol = """ "protocol": "iec61850", "pollSeconds": 86400""";

    private static readonly PlantModel Small = new() { Schedules = 2, Entries = 8 };

    private string? _refusal;
    private string _settings = "";

    [Fact]
    public async Task Name_plate_ratings_and_measurements_carry_over_with_the_links_sign_and_small_PDUs()
    {
        await StartAsync();
        using var plant = NewPlant();
        var stamp = Rig.Clock.GetUtcNow().AddSeconds(-20);
        plant.Set(new NamePlate("Acme", SerialNumber: "42"));
        plant.Set(DrctSetting.MaxWLim, 250_000);
        plant.Measure(
            new(Measurand.W, MeasuredPhase.Total, -80_000, MeasuredQuality.Good, stamp),
            new(Measurand.V, MeasuredPhase.AB, 400, MeasuredQuality.Questionable, stamp)
        );
        await AddAsync($"""{LinkTo(plant)}, "positiveIsConsumption": true, "pduSize": 1000""", ratings: "");

        await ReadAsync("80000 good");
        await ReadAsync("400 questionable", "quantity=v&phase=ab");
        await ReadAsync(" bad", "quantity=hz");
        Assert.Equal(Rig.In(-20), (string?)(await Rig.Api.ItemsAsync("/devices/plant/readings?quantity=w"))[0]["time"]);
        var reported = (await Rig.Api.GetAsync("/devices/plant"))["reported"]!;
        Assert.Equal(
            ("Acme", """{"maxW":250000}"""),
            ((string?)reported["information"]!["manufacturer"], reported["capability"]!["ratings"]!.ToJsonString())
        );

        plant.Measure(new Measurement(Measurand.W, MeasuredPhase.Total, 500, MeasuredQuality.Substituted, null));
        await ReadAsync("-500 estimated");
        await DeliveredAsync(await ControlAsync(60, """ "fixedWPct": 10"""), "started");
        Assert.Equal("-25000", Output(plant, ScheduleKind.SetPoint, 0));
    }

    [Theory]
    [InlineData(ScheduleDialect.Standard)]
    [InlineData(ScheduleDialect.Profile)]
    public async Task The_timeline_goes_into_each_kind_of_schedule_and_their_states_are_the_deliveries(
        ScheduleDialect dialect
    )
    {
        await StartAsync();
        using var plant = NewPlant(dialect);
        await AddAsync(LinkTo(plant));
        await DefaultAsync(""" "maxLimWPct": 70""");
        var (now, later) = (
            await ControlAsync(600, """ "targetW": -5000, "genLimW": 9000"""),
            await ControlAsync(600, """ "connect": false""", 600)
        );
        await DeliveredAsync(now, "started");
        await DeliveredAsync(later, "delivered");
        Assert.Equal(
            ("-5000 ", "9000 140000", " 0"),
            (
                Output(plant, ScheduleKind.SetPoint, 0, 700),
                Output(plant, ScheduleKind.Limit, 0, 700),
                Output(plant, ScheduleKind.OnOff, 0, 700)
            )
        );
        Assert.Equal(dialect == ScheduleDialect.Standard, plant.Schedules.Any(schedule => schedule.IsReserve));

        await Rig.StopAsync();
        Rig.Pass(600);
        await Rig.LaunchAsync();
        await DeliveredAsync(later, "started");
        await DeliveredAsync(now, "completed");
        await Rig.Api.CancelAsync(later);
        await DefaultAsync("");
        await DeliveredAsync(later, "cancelled");
        await UntilAsync("0", () => $"{plant.Schedules.Count}");
        Assert.Contains(await AuditAsync("link.transfer"), detail =>
            detail.StartsWith("from the server to 127.0.0.1", StringComparison.Ordinal)
            && detail.Contains("EnaReq", StringComparison.Ordinal)
        );
    }

    [Fact]
    public async Task A_setting_is_written_and_put_back_and_a_refused_schedule_is_rejected()
    {
        await StartAsync();
        using var plant = NewPlant();
        plant.Set(DrctSetting.OutPFSet, 0.5);
        await AddAsync(LinkTo(plant));
        var control = await ControlAsync(60, """ "fixedPFInjectW": {"pf": 0.75, "excitation": "under"}""");
        await DeliveredAsync(control, "started");
        await Rig.Api.CancelAsync(control);
        await DeliveredAsync(control, "cancelled");
        Assert.Equal("OutPFSet=-0.75 OutPFSet=0.5 ", _settings);

        _refusal = "no";
        await DeliveredAsync(await ControlAsync(60, """ "targetW": 1"""), "rejected");
        await ErrorAsync("SchdEnaErr");
        await AddAsync($"""{LinkTo(plant)}, "logicalDevice": "NONE" """, "lost");
        await ErrorAsync("name one of SEP2VPP", "lost");
    }

    [Fact]
    public async Task One_FSCH_schedule_moves_a_2030_5_device_and_a_tunnelled_plant()
    {
        await StartAsync(Iec61850StationTests.Settings);
        using var plant = NewPlant();
        plant.Set(DrctSetting.MaxWLim, 150_000);
        var inverter = await Rig.MemberAsync("inverter", 50_000);
        await AddAsync($"{Protocol}, {Tunnel}", ratings: "");
        _ = plant.ServeAsync(await DialAsync(), "server");
        await OnlineAsync();

        var (now, backEnd) = (Rig.Clock.GetUtcNow(), await Iec61850StationTests.ConnectAsync(this));
        await backEnd
            .Plant.Groups[ScheduleKind.SetPoint]
            .FollowAsync([new(now, now.AddMinutes(15), 100_000), new(now.AddMinutes(15), now.AddMinutes(30), 40_000)]);
        await UntilAsync("75000 30000 ", () => Output(plant, ScheduleKind.SetPoint, 0, 900, 1800));
        Assert.Equal((2, 25_000), ((await inverter.ControlsAsync()).Count, await Rig.ModeAsync("inverter")));
    }

    [Fact]
    public async Task One_server_is_a_plant_of_another()
    {
        await using var site = SocketRig.Create(Iec61850StationTests.Settings);
        await StartAsync();
        var start = Sep2.Fleet.Times.Max(site.Clock.GetUtcNow(), Rig.Clock.GetUtcNow());
        site.Clock.SetUtcNow(start);
        Rig.Clock.SetUtcNow(start);
        await site.LaunchAsync();
        await site.Api.GroupAsync("vpp", 5);
        await (await site.MeterAsync(await site.MemberAsync("inverter", 50_000)))(1234, 0);
        await AddAsync($"""{Protocol}, "address": "{site.AddressOf("Stations:ied:Listen")}" """, ratings: "");

        await ReadAsync("1234 good");
        await DeliveredAsync(await ControlAsync(600, """ "targetW": 20000, "maxLimWPct": 60"""), "started");
        Assert.Equal(
            (20_000, 60),
            (await site.ModeAsync("inverter"), await site.ModeAsync("inverter", mode: "maxLimWPct"))
        );
    }

    private PlantServer NewPlant(ScheduleDialect dialect = default) =>
        new(
            new()
            {
                Model = Small with { Dialect = dialect },
                OnSchedule = _ => _refusal is null ? Task.CompletedTask : throw new RefusedException(_refusal),
                OnSetting = change => Task.FromResult(_settings += $"{change.Setting}={change.Value} "),
            },
            Rig.Clock
        );

    private string LinkTo(PlantServer plant) =>
        $"{Protocol}, {Listen(async (pipe, stop) => await plant.ServeAsync(pipe, "server", cancel: stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing))}";

    private string Output(PlantServer plant, ScheduleKind kind, params int[] seconds) =>
        string.Join(
            " ",
            seconds
                .Select(offset => Rig.Clock.GetUtcNow().AddSeconds(offset))
                .Select(time =>
                    $"{ScheduleController.Output(plant.Schedules, kind, time, time.AddSeconds(1)).FirstOrDefault()?.Value}"
                )
        );
}
