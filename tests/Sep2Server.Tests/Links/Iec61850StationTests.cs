using Microsoft.Extensions.DependencyInjection;
using Sep2.Iec61850;
using Sep2.Stations;
using Sep2.Tunnel;
using Sep2Server.Tests.Dispatch;

namespace Sep2Server.Tests.Links;

public sealed class Iec61850StationTests : LinkTest
{
    internal static readonly string[] Settings =
    [
        .. new[]
        {
            "Protocol=iec61850",
            "Listen=127.0.0.1:0",
            "Group=vpp",
            "ScheduleCount=2",
            "ScheduleEntries=8",
        }.Select(setting => $"--Stations:ied:{setting}"),
    ];

    [Fact]
    public async Task Totals_and_ratings_are_shown_and_what_is_missing_or_stale_is_invalid()
    {
        await StartAsync([.. Settings, "--Stations:ied:PositiveIsConsumption=true"]);
        var (a, b) = (
            await Rig.MeterAsync(await Rig.MemberAsync("a", 50_000)),
            await Rig.MeterAsync(await Rig.MemberAsync("b", 150_000))
        );
        await a(2500, 0);
        var (_, plant) = await ConnectAsync(this);
        var ratings = await plant.ReadSettingsAsync();
        Assert.Equal(
            (2, 200_000, 200_000),
            (ratings[DrctSetting.DERNum], ratings[DrctSetting.MaxWLim], ratings[DrctSetting.WMax])
        );
        Assert.Equal(
            ["W -2500 Questionable"],
            (await plant.ReadMeasurementsAsync())
                .Where(value => value.Quality != MeasuredQuality.Invalid)
                .Select(value => $"{value.Measurand} {value.Value} {value.Quality}")
        );

        using var patience = new CancellationTokenSource(Api.Patience);
        await using var values = plant
            .WatchMeasurementsAsync(TimeSpan.FromDays(1), cancel: patience.Token)
            .SelectMany(batch => batch.Measurements)
            .Where(value => value is { Measurand: Measurand.W, Phase: MeasuredPhase.Total })
            .GetAsyncEnumerator();
        await b(500, 0);
        while (await values.MoveNextAsync() && values.Current is not { Value: -3000, Quality: MeasuredQuality.Good })
        { }

        Rig.Pass(1000);
        while (await values.MoveNextAsync() && values.Current.Quality != MeasuredQuality.Invalid) { }
    }

    [Theory]
    [InlineData("standard")]
    [InlineData("profile")]
    public async Task Enabled_schedules_feed_dispatch_survive_a_restart_and_are_withdrawn_when_disabled(string dialect)
    {
        await StartAsync([.. Settings, $"--Stations:ied:Dialect={dialect}"]);
        await Rig.MemberAsync("a", 100_000, 100_000);
        var (now, (_, plant)) = (Rig.Clock.GetUtcNow(), await ConnectAsync(this));
        await plant
            .Groups[ScheduleKind.SetPoint]
            .FollowAsync([new(now, now.AddMinutes(15), 80_000), new(now.AddMinutes(15), now.AddMinutes(30), -25_000)]);
        await plant.Groups[ScheduleKind.OnOff].FollowAsync([new(now.AddHours(1), now.AddHours(2), 0)]);
        await Assert.ThrowsAsync<RefusedException>(() =>
            plant
                .Groups[ScheduleKind.SetPoint]
                .FollowAsync([
                    new(now, now.AddMinutes(15), 80_000),
                    new(now.AddMinutes(15), now.AddMinutes(30), -25_000),
                    new(now.AddHours(1), now.AddHours(2), 100_001),
                ])
        );

        await Rig.RestartAsync();
        (_, plant) = await ConnectAsync(this);
        Assert.Equal((80_000, -25_000), (await Rig.ModeAsync("a"), await Rig.ModeAsync("a", 900)));
        Assert.Equal(
            [80_000, -25_000],
            (await plant.Groups[ScheduleKind.SetPoint].ReadAsync())
                .Single(status => status.State == ScheduleState.Running)
                .Content!.Values
        );
        await plant.Groups[ScheduleKind.SetPoint].FollowAsync([]);
        Assert.Equal((null, null), (await Rig.ModeAsync("a"), await Rig.ModeAsync("a", 900)));
        Assert.False(
            (bool)
                (await Rig.Api.ItemsAsync($"/devices/a/timeline?from={Rig.In(3600)}&to={Rig.In(3601)}")).Single()[
                    "modes"
                ]!["connect"]!
        );
        Assert.Contains(await AuditAsync("station.transfer"), detail =>
            detail.Contains("to station ied: control of", StringComparison.Ordinal)
            && detail.Contains("the group takes from", StringComparison.Ordinal)
        );
    }

    [Fact]
    public async Task A_limit_stays_in_watts_as_the_group_grows_and_a_reserve_never_runs_out()
    {
        await StartAsync(Settings);
        await Rig.MemberAsync("a", 100_000);
        var (_, plant) = await ConnectAsync(this);
        await plant.Groups[ScheduleKind.Limit].SetReserveAsync(60_000);
        await plant.WriteSettingAsync(DrctSetting.WMax, 50_000);
        await Assert.ThrowsAsync<RefusedException>(() => plant.WriteSettingAsync(DrctSetting.VRef, 230));
        Task LimitAsync(decimal? percent, double seconds = 0) =>
            UntilAsync(percent, () => Rig.ModeAsync("a", seconds, "maxLimWPct"));
        await LimitAsync(50);
        await plant.WriteSettingAsync(DrctSetting.WMax, 100_000);
        await LimitAsync(60);

        await Rig.MemberAsync("b", 100_000);
        Rig.Pass(1);
        await LimitAsync(30);
        await Rig.StopAsync();
        Rig.Pass(2 * 86_400);
        await Rig.LaunchAsync();
        await LimitAsync(30, 2 * 86_400 - 10);
    }

    [Fact]
    public async Task A_read_only_station_takes_nothing_and_its_ICD_describes_what_it_serves()
    {
        await StartAsync([.. Settings, "--Stations:ied:ReadOnly=true", "--Stations:ied:IedName=Grid"]);
        await Rig.MemberAsync("a", 100_000);
        var (now, (client, plant)) = (Rig.Clock.GetUtcNow(), await ConnectAsync(this));
        await Assert.ThrowsAsync<RefusedException>(() =>
            plant.Groups[ScheduleKind.SetPoint].FollowAsync([new(now, now.AddMinutes(15), 1)])
        );
        await Assert.ThrowsAsync<RefusedException>(() => plant.WriteSettingAsync(DrctSetting.WMax, 1));

        using var icd = await Rig.Api.Http.SendAsync(Rig.Api.Request("GET", "/stations/ied/icd"));
        var described = await PlantClient.OpenAsync(
            client,
            SclFile.Load(await icd.Content.ReadAsStreamAsync()).Ieds[0],
            new() { LogicalDevice = "GridVPP" }
        );
        Assert.Equal(100_000, (await described.ReadSettingsAsync())[DrctSetting.MaxWLim]);
        Assert.Contains("GridVPP,MMXU1.TotW,monitor,MV,w,,W,1", await Rig.CsvAsync("/stations/ied/points"));
    }

    [Fact]
    public async Task A_setting_that_is_written_again_unchanged_is_not_stored_again()
    {
        await StartAsync(Settings);
        await Rig.MemberAsync("a", 100_000);
        var (_, plant) = await ConnectAsync(this);
        var stationMemoryIndex = Rig.Services.GetRequiredService<StationMemoryIndex>();
        await plant.WriteSettingAsync(DrctSetting.WMax, 50_000);
        var stored = stationMemoryIndex.Of("ied");

        Rig.Pass(4);
        await plant.WriteSettingAsync(DrctSetting.WMax, 50_000);

        Assert.Same(stored, stationMemoryIndex.Of("ied"));
        Assert.Single(await Rig.Api.ItemsAsync("/schedules"));
    }

    internal static async Task<(IedClient Client, PlantClient Plant)> ConnectAsync(LinkTest test)
    {
        var client = test.Own(
            await IedClient.ConnectAsync(
                await test.ConnectAsync(HostPort.Of(test.Rig.AddressOf("Stations:ied:Listen"))),
                new(),
                test.Rig.Clock
            )
        );
        return (client, await PlantClient.OpenAsync(client, await client.DiscoverAsync(), new()));
    }
}
