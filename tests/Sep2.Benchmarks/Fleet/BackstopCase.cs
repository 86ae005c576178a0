namespace Sep2.Benchmarks;

/// <summary>A binding control for the whole fleet: how soon devices have it, and what polls cost while it runs.</summary>
internal static class BackstopCase
{
    public static async Task RunAsync(Bench bench)
    {
        Poller[] pollers = [.. bench.Sharing.Take(8), .. bench.Limited.Take(8)];
        await using var lines = await Bench.ConnectAsync(bench.Address, pollers);
        var served = await Figures.OfAsync(async () =>
        {
            var id = $"{Guid.NewGuid():N}";
            var milliseconds = await Figures.MillisecondsOfAsync(async () =>
            {
                await OrderAsync(bench, id);
                await Load.EachAsync(pollers.Length, pollers.Length, async index =>
                    await RequireServedAsync(pollers[index], lines[index], id)
                );
            });
            await bench.Server.SendAsync(HttpMethod.Post, $"controls/{id}/cancel");
            return milliseconds;
        });
        Console.WriteLine(
            $"  a binding control for {bench.Registered:N0} devices is answered and served after {served.Show("F1")} ms (target: at most 100)"
        );

        await using var sharing = await Bench.ConnectAsync(bench.Address, bench.Sharing);
        Task<double> PollAsync() => Bench.PollAsync(bench.Server.Process, bench.Sharing, sharing);
        async Task<double> PollUnderBackstopAsync()
        {
            var id = $"{Guid.NewGuid():N}";
            await OrderAsync(bench, id);
            var cost = await PollAsync();
            await bench.Server.SendAsync(HttpMethod.Post, $"controls/{id}/cancel");
            return cost;
        }

        await using var baseline = await Bench.ConnectAsync(bench.Nginx.Address, bench.Sharing);
        await Figures.CompareAsync(
            "a poll while it runs",
            PollUnderBackstopAsync,
            "nginx",
            () => Bench.PollAsync(bench.Nginx.Process, bench.Sharing, baseline),
            0.6
        );
    }

    private static Task OrderAsync(Bench bench, string id) =>
        bench.Server.PostAsync(
            "controls",
            new
            {
                id,
                fleet = true,
                binding = true,
                durationSeconds = 10,
                modes = new { maxLimWPct = 0 },
            }
        );

    private static async Task RequireServedAsync(Poller poller, Line line, string id)
    {
        var list = await line.ReadAsync(poller.OwnList);
        if (
            !list.Contains(id, StringComparison.Ordinal) || !list.Contains("<opModMaxLimW>0<", StringComparison.Ordinal)
        )
        {
            throw new InvalidOperationException($"The control was acknowledged, but {poller.Id} was served {list}");
        }
    }
}
