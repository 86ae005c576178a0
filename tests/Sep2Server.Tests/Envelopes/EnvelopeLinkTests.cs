using System.Text.Json.Nodes;
using Microsoft.Extensions.DependencyInjection;
using Sep2.Fleet;
using Sep2.Iec61850;
using Sep2.SunSpec;
using Sep2Server.Tests.Links;

namespace Sep2Server.Tests.Envelopes;

public sealed class EnvelopeLinkTests : LinkTest
{
    private const string Rated = """ "maxW": 100000""";

    private Rtu Rtu => field ??= new(Rig.Clock);

    private string RtuLink => $$"""{{Rtu.Protocol}}, {{Listen(Rtu.ServeAsync)}}, "points": {"maxLimWPct": 2002}""";

    private string LinkTo(PlantServer ied) =>
        """ "protocol": "iec61850", "pollSeconds": 86400, """
        + Listen(
            async (pipe, stop) =>
                await ied.ServeAsync(pipe, "server", cancel: stop)
                    .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing)
        );

    [Theory]
    [InlineData("iec104", """ "maxLimWPct": 70""", 70_000)]
    [InlineData("iec61850", """ "expLimW": 10000""", 10_000)]
    [InlineData("sunspec", """ "expLimW": 10000""", 10_000)]
    public async Task A_plant_follows_its_envelope_as_it_is_revised_and_then_its_default(
        string protocol,
        string defaults,
        int defaultW
    )
    {
        await StartAsync();
        using var ied = NewIed();
        var image = new SunSpecImage(new(new("Example", "Inverter"), new() { MaxW = 100_000 }), Rig.Clock);
        var (link, limitNow) = protocol switch
        {
            "iec104" => (RtuLink, () => double.Parse(Rtu.Commands.Last().Split('=')[1]) * 1000),
            "iec61850" => (LinkTo(ied), () => LimitOf(ied, 0)),
            _ => (
                """ "protocol": "sunspec", """
                    + Listen((pipe, stop) => ModbusServer.ServeAsync(pipe, _ => image, stop)),
                (Func<double?>)(() => image.Controls.MaxLimWPct * 1000)
            ),
        };
        await AddAsync(link, ratings: Rated);
        await DefaultAsync(defaults);

        await PublishAsync(0, 20, "50000, 40000");
        await DeliveriesAsync("started pending");
        Assert.Equal(50_000, limitNow());

        Rig.Pass(10);
        await PublishAsync(0, 10, "30000");
        await DeliveriesAsync("cancelled started pending");
        Assert.Equal(30_000, limitNow());

        Rig.Pass(10);
        await DeliveriesAsync("cancelled completed started");
        Assert.Equal(40_000, limitNow());

        Rig.Pass(20);
        await DeliveriesAsync("cancelled completed completed");
        Assert.Equal(defaultW, limitNow());
    }

    [Fact]
    public async Task What_is_replaced_before_it_applies_causes_no_command_and_no_delivery()
    {
        await StartAsync();
        await AddAsync(RtuLink, ratings: Rated);
        for (var watts = 1000; watts <= 20_000; watts += 1000)
        {
            await PublishAsync(0, 60, $"50000, 50000, {watts}");
            await DeliveriesAsync("started pending pending");
        }

        Rig.Pass(60);
        await DeliveriesAsync("completed started pending");
        Assert.Equal("1/2002=50", Rtu.Heard);

        Rig.Pass(60);
        await DeliveriesAsync("completed completed started");
        Assert.Equal("1/2002=50, 1/2002=20", Rtu.Heard);
        var reports = await Rig.Services.GetRequiredService<IFleetStore>().ReadArchiveAsync(new("segment-delivery/"));
        Assert.Equal(3, reports.Cast<DeliveryReport>().DistinctBy(report => report.Control).Count());
    }

    [Fact]
    public async Task A_plant_that_runs_ahead_holds_at_most_the_horizon_and_at_least_half_of_it()
    {
        await StartAsync("--Envelopes:HorizonMinutes=2");
        using var ied = NewIed();
        await AddAsync(LinkTo(ied), ratings: Rated);
        await PublishAsync(0, 10, string.Join(", ", Enumerable.Range(1, 100).Select(step => step * 100)));

        // Each look is a second into an interval, when the horizon has just moved past the start of another.
        Rig.Pass(1);
        for (var step = 0; step < 30; step++)
        {
            await UntilAsync("started", async () => StateOf((await Rig.Api.ItemsAsync("/devices/plant/envelope"))[0]));
            Assert.Equal(
                ((step + 1) * 100, (step + 6) * 100, null),
                (LimitOf(ied, 0), LimitOf(ied, 50), LimitOf(ied, 130))
            );
            Rig.Pass(10);
        }
    }

    [Fact]
    public async Task A_tighter_control_supersedes_an_interval_and_a_looser_one_does_not()
    {
        await StartAsync();
        await AddAsync(RtuLink, ratings: Rated);
        await PublishAsync(0, 600, "50000");
        await DeliveriesAsync("started");

        await DeliveredAsync(await ControlAsync(600, """ "maxLimWPct": 80"""), "superseded");
        var tighter = await ControlAsync(600, """ "maxLimWPct": 20""");
        await DeliveriesAsync("superseded");
        await Rig.Api.CancelAsync(tighter);

        await DeliveriesAsync("started");
        Assert.Equal("1/2002=50, 1/2002=20, 1/2002=50", Rtu.Heard);
    }

    [Fact]
    public async Task Intervals_that_left_memory_while_the_plant_was_away_are_settled_when_it_returns()
    {
        await StartAsync();
        await AddAsync(RtuLink, ratings: Rated);
        await PublishAsync(0, 10, string.Join(", ", Enumerable.Repeat(50_000, 50)));
        await DeliveriesAsync("started" + string.Concat(Enumerable.Repeat(" pending", 49)));

        // The plant is away because the link is given an address at which nothing answers.
        var address = (await Rig.Api.GetAsync("/devices/plant"))["link"]!["address"];
        var silent = Listen((_, _) => Task.CompletedTask);
        await Rig.Api.PatchAsync("/devices/plant", $$"""{"link": { {{silent}} } }""");
        await OnlineAsync(online: false);
        Rig.Pass(500);
        await PublishAsync(0, 10, "20000");
        await Rig.Api.PatchAsync("/devices/plant", $$"""{"link": {"address": "{{address}}"} }""");

        await DeliveriesAsync($"completed {string.Concat(Enumerable.Repeat("failed ", 49))}started");
    }

    [Fact]
    public async Task A_confirmed_interval_is_named_in_the_event_stream_and_counts_for_commissioning()
    {
        await StartAsync();
        await AddAsync(RtuLink, ratings: Rated);
        using var events = await Rig.Api.ListenAsync();

        await PublishAsync(0, 600, "50000");

        var started = await events.NextAsync("delivery", data => (string?)data["state"] == "started");
        var interval = (await Rig.Api.ItemsAsync("/devices/plant/envelope")).Single();
        Assert.Equal((string)interval["id"]!, (string?)started["control"]);
        var checklist = await Rig.Api.ItemsAsync("/devices/plant/checklist");
        Assert.True((bool)checklist.Single(step => (string?)step["name"] == "Response received")["done"]!);
    }

    private static string StateOf(JsonNode interval) => (string)interval["delivery"]!["state"]!;

    private PlantServer NewIed() =>
        new(
            new()
            {
                Model = new() { Schedules = 2, Entries = 24 },
                OnSetting = _ => Task.CompletedTask,
            },
            Rig.Clock
        );

    private Task<JsonNode> PublishAsync(int start, int intervalSeconds, string watts) =>
        Rig.PublishAsync(start, intervalSeconds, $$"""{"device": "plant", "expLimW": [{{watts}}]}""");

    /// <summary>Waits for the states of all intervals, past and to come.</summary>
    private Task DeliveriesAsync(string states) =>
        UntilAsync(states, async () =>
            string.Join(
                ' ',
                (await Rig.Api.ItemsAsync($"/devices/plant/envelope?from={Rig.In(-3600)}")).Select(StateOf)
            )
        );

    private double? LimitOf(PlantServer ied, int seconds)
    {
        var time = Rig.Clock.GetUtcNow().AddSeconds(seconds);
        return ScheduleController
            .Output(ied.Schedules, ScheduleKind.Limit, time, time.AddSeconds(1))
            .FirstOrDefault()
            ?.Value;
    }
}
