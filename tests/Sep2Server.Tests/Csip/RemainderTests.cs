namespace Sep2Server.Tests.Csip;

public sealed class RemainderTests
{
    private static readonly Dictionary<string, string> Elements = new()
    {
        ["fixedWPct"] = "opModFixedW",
        ["maxLimWPct"] = "opModMaxLimW",
    };

    public static TheoryData<int> Seeds => [.. Enumerable.Range(1, 12)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public async Task A_client_that_drops_overridden_events_follows_the_timeline_through_any_history(int seed)
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.Api.GroupAsync("a", 3);
        await rig.Api.GroupAsync("b", 5);
        var client = new DroppingClient(await rig.RegisterAsync("pv", """ "groups": ["a", "b"]"""));
        var (random, controls, history) = (new Random(seed), new List<string>(), new List<string>());

        for (var step = 1; step <= 40; step++)
        {
            history.Add($"{rig.Now % 100_000}: {await ActAsync(rig, random, controls, step)}");
            await client.PollAsync(rig.Now);

            // Between two polls the client is on its own, so everything that it needs must be there already.
            var quiet = random.Next(3) == 0 ? 0 : random.Next(1, 4) * 600;
            var timeline = await rig.Api.ItemsAsync("/devices/pv/timeline?limit=1000");
            for (var time = rig.Now; time <= rig.Now + quiet; time += 600)
            {
                var (wanted, run) = (string.Join(" ", Wanted(timeline, time)), string.Join(" ", client.ModesAt(time)));
                Assert.True(
                    wanted == run,
                    $"At {time % 100_000} the timeline has '{wanted}' and the client '{run}', after:\n{string.Join("\n", history)}"
                );
            }

            rig.Pass(quiet);
        }
    }

    private static IEnumerable<string> Wanted(List<JsonNode> timeline, long time) =>
        timeline
            .Where(entry =>
                ((DateTimeOffset)entry["start"]!).ToUnixTimeSeconds() <= time
                && time < ((DateTimeOffset)entry["end"]!).ToUnixTimeSeconds()
            )
            .SelectMany(entry => entry["modes"]!.AsObject())
            .Select(mode => $"{Elements[mode.Key]}={(int)mode.Value! * 100}")
            .Order();

    private static async Task<string> ActAsync(Rig rig, Random random, List<string> controls, int step)
    {
        string Pick(params string[] choices) => choices[random.Next(choices.Length)];
        var (method, path, body) = random.Next(10) switch
        {
            0 or 1 when controls.Count > 0 => (
                "POST",
                $"/controls/{controls[^random.Next(1, Math.Min(6, controls.Count) + 1)]}/cancel",
                null
            ),
            2 => (
                "PATCH",
                "/devices/pv",
                $$"""{"groups": {{Pick("[\"a\"]", "[\"b\"]", "[\"a\", \"b\"]", "[\"a\", \"b\"]")}}}"""
            ),
            3 => ("PATCH", "/groups/a", $$"""{"primacy": {{Pick("3", "5", "7")}}}"""),
            _ => (
                "POST",
                "/controls",
                (string?)
                    $$$"""
                    {"id": "c{{{step}}}", {{{Pick(
                        "\"device\": \"pv\"",
                        "\"group\": \"a\"",
                        "\"group\": \"b\""
                    )}}}, "start": "{{{rig.In(random.Next(5) * 600)}}}", "durationSeconds": {{{Pick(
                        "600",
                        "1200",
                        "3000",
                        "12000"
                    )}}},
                     "modes": {{{{Pick(
                        $"\"fixedWPct\": {step}",
                        $"\"maxLimWPct\": {step}",
                        $"\"fixedWPct\": {step}, \"maxLimWPct\": {step}"
                    )}}}}}
                    """
            ),
        };
        var answer = await rig.Api.SendAsync(method, path, body);
        Assert.True(answer.Status is 200 or 201 or 409, $"{answer.Json}");
        controls.AddRange(answer.Status == 201 ? [$"c{step}"] : []);
        return $"{path} {body?.ReplaceLineEndings("")}";
    }
}
