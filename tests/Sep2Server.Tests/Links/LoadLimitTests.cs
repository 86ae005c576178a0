using System.Text;
using Microsoft.Extensions.DependencyInjection;
using Sep2.Field;
using Sep2.Fleet;
using Sep2.Iec61850;
using Sep2.Stations;
using Sep2Server.Tests.Dispatch;
using Sep2Server.Tests.Field;

namespace Sep2Server.Tests.Links;

/// <summary>Limits on consumption over IEC 61850: in links, in stations and in simulated plants.</summary>
public sealed class LoadLimitTests : LinkTest
{
    private const string WithLoadLimits = "--Devices:Profile=csip-aus-1.2";

    private const string Protocol = """ "protocol": "iec61850", "pollSeconds": 86400""";

    private static readonly PlantModel Small = new() { Schedules = 2, Entries = 8 };

    [Theory]
    [InlineData(ScheduleDialect.Standard, false)]
    [InlineData(ScheduleDialect.Standard, true)]
    [InlineData(ScheduleDialect.Profile, true)]
    public async Task A_link_sends_the_lowest_limit_in_watts_with_its_sign(ScheduleDialect dialect, bool negative)
    {
        await StartAsync();
        using var plant = NewPlant(Small with { Dialect = dialect, LoadLimitIsNegative = negative });
        await AddAsync(LinkTo(plant) + (negative ? """, "loadLimits": {"negative": true}""" : ""));
        await DefaultAsync(""" "impLimW": 30000""");
        var control = await ControlAsync(600, """ "loadLimW": 9000, "maxLimWAbsorb": 8000, "maxLimPctWAbsorb": 7""");
        await DeliveredAsync(control, "started");

        var sign = negative ? -1 : 1;
        Assert.Equal(sign * 7000, Output(plant, ScheduleKind.LoadLimit));
        Assert.Equal(sign * 30_000, Output(plant, ScheduleKind.LoadLimit, seconds: 700));
        Assert.Null(Output(plant, ScheduleKind.Limit));

        await Rig.Api.CancelAsync(control);
        await DefaultAsync("");
        await DeliveredAsync(control, "cancelled");
        await UntilAsync("0", () => $"{plant.Schedules.Count}");
    }

    [Fact]
    public async Task A_limit_with_the_wrong_sign_is_rejected()
    {
        await StartAsync();
        using var plant = NewPlant(Small with { LoadLimitIsNegative = true });
        await AddAsync(LinkTo(plant));
        await DeliveredAsync(await ControlAsync(600, """ "loadLimW": 4200"""), "rejected");
    }

    [Fact]
    public async Task A_device_without_the_group_does_not_list_the_modes()
    {
        await StartAsync();
        using var plant = NewPlant(Small with { LoadLimitPrefix = "Other_" });
        await AddAsync(LinkTo(plant));
        await OnlineAsync();
        await DeliveredAsync(await ControlAsync(600, """ "loadLimW": 4200"""), "unsupported");
        var capability = (await Rig.Api.GetAsync("/devices/plant"))["reported"]!["capability"]!.ToJsonString();
        Assert.Contains("genLimW", capability);
        Assert.DoesNotContain("loadLimW", capability);
        Assert.Empty(plant.Schedules);
    }

    [Theory]
    [InlineData(""" "prefix": "MaxPow_" """)]
    [InlineData(""" "schedules": ["MaxPow_FSCH01", "MaxPow_FSCH02"]""")]
    public async Task The_one_limit_group_of_a_control_box_carries_no_limit_on_generation(string group)
    {
        await StartAsync();
        using var plant = NewPlant(Small);
        await AddAsync($$"""{{LinkTo(plant)}}, "loadLimits": { {{group}} }""");
        await DeliveredAsync(await ControlAsync(600, """ "loadLimW": 4200, "genLimW": 1000"""), "started");
        Assert.Equal(4200, Output(plant, ScheduleKind.Limit));
        Assert.Null(Output(plant, ScheduleKind.LoadLimit));
        Assert.Contains(await AuditAsync("link.transfer"), detail => detail.Contains("WMax", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(""" "limits": {"prefix": "MaxPow_"}, "loadLimits": {"prefix": "MaxPow_"}""", "link.loadLimits")]
    [InlineData(""" "loadLimits": {"scale": -1}""", "link.loadLimits.negative")]
    public async Task Settings_that_cannot_work_are_refused(string settings, string field)
    {
        await StartAsync();
        var device = $$"""{"id": "plant", "link": { {{Protocol}}, "address": "127.0.0.1:102", {{settings}} } }""";
        using var answer = await Rig.Api.Http.SendAsync(Rig.Api.Request("POST", "/devices", device));
        Assert.Equal(HttpStatusCode.BadRequest, answer.StatusCode);
        Assert.Contains(field, await answer.Content.ReadAsStringAsync());
    }

    [Theory]
    [InlineData("MaxPow_")]
    [InlineData("ResLim_")]
    [InlineData("TooLong_")]
    [InlineData("")]
    public void A_served_plant_refuses_a_prefix_that_clients_could_not_use(string prefix) =>
        Assert.Throws<ArgumentException>(() => new PlantModel { LoadLimitPrefix = prefix });

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public async Task A_station_keeps_the_members_together_under_the_limit(int sign)
    {
        await StartAsync([
            .. Iec61850StationTests.Settings,
            WithLoadLimits,
            $"--Stations:ied:LoadLimitIsNegative={sign < 0}",
        ]);
        await Rig.MemberAsync("pv", 100_000);
        await Rig.MemberAsync("small", 2000, 2000);
        await Rig.MemberAsync("large", 22_000, 22_000);
        var (now, limits) = (Rig.Clock.GetUtcNow(), await ConnectToLoadLimitsAsync());
        await Assert.ThrowsAsync<RefusedException>(() => limits.FollowAsync([new(now, now.AddHours(1), -sign)]));

        await limits.FollowAsync([new(now, now.AddHours(1), sign * 12_000)]);
        Assert.Equal(10_000, await Rig.ModeAsync("large", mode: "loadLimW"));
        await Rig.MemberAsync("medium", 11_000, 11_000);
        Rig.Pass(1);
        await UntilAsync(5000, () => Rig.ModeAsync("large", mode: "loadLimW"));

        await Rig.RestartAsync();
        Assert.Equal(5000, await Rig.ModeAsync("medium", mode: "loadLimW"));
        await (await ConnectToLoadLimitsAsync()).FollowAsync([]);
        Assert.Null(await Rig.ModeAsync("medium", mode: "loadLimW"));
    }

    [Fact]
    public async Task A_station_serves_its_own_prefix_and_divides_a_limit_equally_among_members_without_ratings()
    {
        await StartAsync([.. Iec61850StationTests.Settings, WithLoadLimits, "--Stations:ied:LoadLimitPrefix=Bezug_"]);
        await Rig.MemberAsync("a", 9000);
        await Rig.MemberAsync("b", 9000);
        var (client, _) = await Iec61850StationTests.ConnectAsync(this);
        var groups = new Dictionary<ScheduleKind, ScheduleGroupOptions>
        {
            [ScheduleKind.LoadLimit] = new() { Prefix = "Bezug_" },
        };
        var plant = await PlantClient.OpenAsync(client, await client.DiscoverAsync(), new() { Groups = groups });
        await plant.Groups[ScheduleKind.LoadLimit].SetReserveAsync(8401);
        Assert.Equal(4200, await Rig.ModeAsync("a", mode: "loadLimW"));
        Assert.Contains("SEP2VPP,Bezug_FSCH01,control,FSCH,loadLimit,,W,1", await Rig.CsvAsync("/stations/ied/points"));
    }

    [Fact]
    public async Task A_further_member_takes_nobody_below_the_minimum_and_blocks_no_later_order()
    {
        await StartAsync([.. Iec61850StationTests.Settings, WithLoadLimits]);
        const string Minimum = """ "lawfulMinimumW": 4200""";
        await Rig.MemberAsync("a", 9000, 9000, Minimum);
        await Rig.MemberAsync("b", 9000, 9000, Minimum);
        var limits = await ConnectToLoadLimitsAsync();
        await limits.SetReserveAsync(9000);

        await Rig.MemberAsync("c", 9000, 9000, Minimum);
        Rig.Pass(1);

        await UntilAsync(4200, () => Rig.ModeAsync("a", mode: "loadLimW"));
        await limits.SetReserveAsync(15_000);
        Assert.Equal(5000, await Rig.ModeAsync("a", mode: "loadLimW"));
    }

    [Fact]
    public async Task A_station_loads_a_memory_that_knows_no_load_limits()
    {
        await StartAsync([.. Iec61850StationTests.Settings, WithLoadLimits]);
        await Rig.MemberAsync("a", 100_000, 100_000);
        var memory = $$"""
            {"Group":"vpp","Schedules":[],"WMax":50000,"Dispatched":{"SetPoint":[],"Limit":[],"OnOff":[]},"Until":"{{Rig.In(
                0
            )}}"}
            """;
        await Rig
            .Services.GetRequiredService<FleetWriter>()
            .CommitAsync("test", change => change.Overwrite(new StationMemory("ied", Encoding.UTF8.GetBytes(memory))));
        await Rig.RestartAsync();

        await (await ConnectToLoadLimitsAsync()).SetReserveAsync(4200);
        Assert.Equal(50, await Rig.ModeAsync("a", mode: "maxLimWPct"));
        Assert.Equal(4200, await Rig.ModeAsync("a", mode: "loadLimW"));
    }

    [Fact]
    public async Task A_link_with_default_settings_dims_the_members_of_a_station()
    {
        await using var site = SocketRig.Create(Iec61850StationTests.Settings);
        await StartAsync();
        var start = Times.Max(site.Clock.GetUtcNow(), Rig.Clock.GetUtcNow());
        site.Clock.SetUtcNow(start);
        Rig.Clock.SetUtcNow(start);
        await site.LaunchAsync();
        await site.Api.GroupAsync("vpp", 5);
        await site.MemberAsync("heat-pump", 9000, 9000, """ "profile": "csip-aus-1.2" """);
        await AddAsync($"""{Protocol}, "address": "{site.AddressOf("Stations:ied:Listen")}" """, ratings: "");

        await DeliveredAsync(await ControlAsync(600, """ "loadLimW": 4200"""), "started");
        Assert.Equal(4200, await site.ModeAsync("heat-pump", mode: "loadLimW"));
    }

    [Theory]
    [InlineData(PlantKind.HeatPump, "MaxLod_", false)]
    [InlineData(PlantKind.HeatPump, "Bezug_", true)]
    [InlineData(PlantKind.Battery, "MaxLod_", false)]
    [InlineData(PlantKind.Battery, "MaxLod_", true)]
    public async Task A_simulated_plant_is_dimmed(PlantKind kind, string prefix, bool negative)
    {
        await StartAsync();
        var options = new SimulationOptions([new(SimulatedProtocol.Iec61850, 1)], new(40, 0))
        {
            Kind = kind,
            MaxW = 20_000,
            Iec61850Model = Small with { LoadLimitPrefix = prefix, LoadLimitIsNegative = negative },
        };
        var simulation = Own(await Simulations.StartAsync(Rig, options));
        var charging = kind == PlantKind.Battery ? """ "targetW": -15000,""" : "";
        var control = await Rig.Api.ControlAsync(""" "group": "sim" """, 600, $"""{charging} "loadLimW": 4200""");
        await DeliveredAsync(control, "started", "sim-iec61850-1");

        // A heat pump ramps by 2 % a second.
        for (var step = 0; step < 12; step++)
        {
            Rig.Pass(5);
            await simulation.StepAsync();
        }

        Assert.Equal(-4200, simulation.Summarize().W);
    }

    private async Task<ScheduleGroup> ConnectToLoadLimitsAsync() =>
        (await Iec61850StationTests.ConnectAsync(this)).Plant.Groups[ScheduleKind.LoadLimit];

    private PlantServer NewPlant(PlantModel model) =>
        new(new() { Model = model, OnSetting = _ => Task.CompletedTask }, Rig.Clock);

    private string LinkTo(PlantServer plant)
    {
        var address = Listen(
            async (pipe, stop) =>
                await plant
                    .ServeAsync(pipe, "server", cancel: stop)
                    .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing)
        );
        return $"{Protocol}, {address}";
    }

    private double? Output(PlantServer plant, ScheduleKind kind, int seconds = 0)
    {
        var time = Rig.Clock.GetUtcNow().AddSeconds(seconds);
        return ScheduleController.Output(plant.Schedules, kind, time, time.AddSeconds(1)).FirstOrDefault()?.Value;
    }
}
