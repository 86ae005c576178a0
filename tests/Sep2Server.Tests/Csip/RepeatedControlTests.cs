namespace Sep2Server.Tests.Csip;

/// <summary>A program that sends the same day again and again as plain controls.</summary>
public sealed class RepeatedControlTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task The_list_keeps_two_rounds_and_a_client_that_missed_the_others_follows_the_last(bool cancelsFirst)
    {
        await using var rig = await MemoryRig.StartAsync();
        var device = await rig.RegisterAsync("pv");
        var client = new DroppingClient(device);
        await SendAsync(rig, percent: 1);
        await client.PollAsync(rig.Now);

        for (var percent = 2; percent <= 20; percent++)
        {
            if (cancelsFirst)
            {
                await CancelAsync(rig);
            }

            await SendAsync(rig, percent);
        }

        await client.PollAsync(rig.Now);
        Assert.Equal(2 * 6, (await device.ControlsAsync()).Count);
        Assert.Equal(["opModMaxLimW=2000"], client.ModesAt(rig.Now + 900));
    }

    [Fact]
    public async Task A_hidden_control_is_listed_again_when_those_over_it_are_cancelled()
    {
        await using var rig = await MemoryRig.StartAsync();
        var client = new DroppingClient(await rig.RegisterAsync("pv"));
        await SendAsync(rig, percent: 1);
        await client.PollAsync(rig.Now);
        await SendAsync(rig, percent: 2);
        await SendAsync(rig, percent: 3);

        await CancelAsync(rig);
        await client.PollAsync(rig.Now);

        Assert.Empty(client.ModesAt(rig.Now + 900));
    }

    private static async Task CancelAsync(Rig rig) =>
        (
            await rig.Api.SendAsync(
                "POST",
                "/controls/cancel",
                $$"""{"device": "pv", "from": "{{rig.In(0)}}", "to": "{{rig.In(9000)}}"}"""
            )
        ).Expect(200);

    private static Task<JsonNode> SendAsync(Rig rig, int percent)
    {
        var controls = Enumerable
            .Range(1, 6)
            .Select(step =>
                $$"""{"device": "pv", "start": "{{rig.In(300 * step)}}", "durationSeconds": 300, "modes": {"maxLimWPct": {{percent}} } }"""
            );
        return rig.Api.CreateAsync("/controls", $"[{string.Join(',', controls)}]");
    }
}
