using System.IO.Pipelines;
using Sep2.Iec104;

namespace Sep2Server.Tests.Links;

public sealed class SecondAddressTests : LinkTest
{
    private const string Points = """ "points": {"w": 1001, "targetW": 2001, "maxLimWPct": 2002}""";

    [Fact]
    public async Task A_switch_over_loses_no_event_repeats_no_command_and_leaves_the_plant_online()
    {
        await StartAsync();
        var group = new RedundancyGroup(100, TimeZoneInfo.Utc);
        var rtu = new Rtu(Rig.Clock) { Group = group };
        var cut = new TaskCompletionSource();
        async Task ServeUntilCutAsync(IDuplexPipe pipe, CancellationToken stop)
        {
            using var ended = CancellationTokenSource.CreateLinkedTokenSource(stop);
            var serving = rtu.ServeAsync(pipe, ended.Token);
            await Task.WhenAny(serving, cut.Task);
            await ended.CancelAsync();
            await serving;
        }

        await AddAsync($"{Rtu.Protocol}, {Listen(ServeUntilCutAsync)}, {AsSecond(Listen(rtu.ServeAsync))}, {Points}");
        await DeliveredAsync(await ControlAsync(600, """ "targetW": 1000"""), "started");
        await UntilAsync(1, async () => (await AuditAsync("link.standby")).Count);

        cut.SetResult();
        for (var value = 1; value <= 20; value++)
        {
            group.Send(
                new(1),
                [
                    new(
                        TypeId.M_ME_TF_1,
                        new(1001),
                        100 + value,
                        Time: Rig.Clock.GetUtcNow().AddMilliseconds(100 * (value - 21))
                    ),
                ]
            );
        }

        await UntilAsync(20, async () =>
            (await Rig.Api.ItemsAsync($"/devices/plant/readings?quantity=w&to={Rig.In(60)}")).Count(item =>
                (double)item["value"]! > 100
            )
        );
        await UntilAsync(1, async () => (await AuditAsync("link.switchover")).Count);
        await DeliveredAsync(await ControlAsync(600, """ "maxLimWPct": 60"""), "started");
        Assert.Equal("1/2001=1000, 1/2002=60", rtu.Heard);
        Assert.Empty(await AuditAsync("link.disconnected"));
    }

    [Fact]
    public async Task The_second_address_is_dialled_at_once_when_the_first_refuses()
    {
        await StartAsync();
        var rtu = new Rtu(Rig.Clock);
        await AddAsync(
            $"{Rtu.Protocol}, {Listen((_, _) => Task.CompletedTask)}, {AsSecond(Listen(rtu.ServeAsync))}, {Points}"
        );

        await DeliveredAsync(await ControlAsync(600, """ "targetW": 1000"""), "started");
        Assert.Equal("1/2001=1000", rtu.Heard);
    }

    [Theory]
    [InlineData(""" "secondAddress": "127.0.0.1:2" """, "goes with link.address")]
    [InlineData(""" "address": "127.0.0.1:2", "secondAddress": "127.0.0.1:2" """, "the same as")]
    [InlineData(""" "address": "127.0.0.1:2", "secondAddress": "127.0.0.1:0" """, "port")]
    public async Task A_wrong_second_address_is_refused(string link, string cause)
    {
        await LaunchAsync();

        var answer = await Rig.Api.SendAsync(
            "POST",
            "/devices",
            $$"""{"id": "d", "link": {"protocol": "iec104", {{link}} } }"""
        );

        Assert.Contains(cause, answer.ExpectProblem(400, "link.secondAddress"), StringComparison.Ordinal);
    }

    private static string AsSecond(string address) =>
        address.Replace("address", "secondAddress", StringComparison.Ordinal);
}
