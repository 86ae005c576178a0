using Sep2.Iec104;
using Quality = Sep2.Iec104.Quality;

namespace Sep2Server.Tests.Links;

/// <summary>Measurements as plants in the field send them.</summary>
public sealed class Iec104ReadingTests : LinkTest
{
    private Rtu Rtu => field ??= new(Rig.Clock);

    [Fact]
    public async Task A_point_at_object_address_0_is_read()
    {
        await StartWithAsync(""" "w": 1001, "var": 0""");

        Assert.True(Rtu.Station.TrySend(new(1), [new(TypeId.M_EI_NA_1, default, 0)], Cause.Initialized));
        Assert.True(Rtu.Station.TrySend(new(1), [new(TypeId.M_ME_NC_1, new(0), 42)]));

        await ReadAsync("42 good", "quantity=var");
        Assert.Null((await Rig.Api.GetAsync("/devices/plant"))["notes"]);
    }

    [Theory]
    [InlineData(""" "targetW": 0""")]
    [InlineData(""" "w": {"scale": 1000}""")]
    public async Task A_command_at_address_0_and_a_point_without_an_address_are_refused(string points)
    {
        await StartAsync();

        var answer = await Rig.Api.SendAsync(
            "POST",
            "/devices",
            $$"""{"id": "plant", "link": {"protocol": "iec104", "address": "127.0.0.1:1", "points": { {{points}} } } }"""
        );

        Assert.Contains("address", answer.Expect(400).ToJsonString());
    }

    [Fact]
    public async Task A_value_far_beyond_the_rating_stays_out_of_the_total()
    {
        await StartWithAsync(""" "w": 1001""");

        Rtu.Send(5_000_000);

        await ReadAsync("5000000 questionable");
        Assert.Null((await Rig.Api.GetAsync("/groups/vpp/totals"))["w"]!["value"]);
        await NotedAsync("beyond its ratings");
    }

    [Fact]
    public async Task A_value_from_a_clock_that_was_never_set_gets_the_time_of_its_arrival()
    {
        await StartWithAsync(""" "w": 1001""");

        Rtu.Send(7, Quality.Good, new DateTimeOffset(2000, 1, 1, 0, 3, 0, TimeSpan.Zero));

        await ReadAsync("7 good");
        await NotedAsync("clock was not set");
    }

    [Fact]
    public async Task Points_that_yield_no_reading_are_noted()
    {
        await StartWithAsync(""" "w": 1001, "var": 1002""");

        Assert.True(Rtu.Station.TrySend(new(1), [new(TypeId.M_SP_NA_1, new(1002), 1)]));
        Assert.True(Rtu.Station.TrySend(new(1), [new(TypeId.M_ME_NC_1, new(1003), 1)]));
        Rtu.Send(7);

        await NotedAsync("point 1002 arrives as M_SP_NA_1");
        await NotedAsync("do not name");
    }

    private async Task StartWithAsync(string points)
    {
        await StartAsync();
        await AddAsync($$""" {{Rtu.Protocol}}, {{Listen(Rtu.ServeAsync)}}, "points": { {{points}} }""");
        await ReadAsync("1.5 good");
    }

    private Task NotedAsync(string part) =>
        UntilAsync(true, async () =>
            (await Rig.Api.GetAsync("/devices/plant"))["notes"]?.ToJsonString().Contains(part) == true
        );
}
