namespace Sep2.Benchmarks;

/// <summary>A binding control for the whole fleet: how soon devices have it, and what polls cost while it runs.</summary>
internal static class BackstopCase
{
    public static async Task RunAsync(Bench bench)
    {
        Poller[] pollers = [.. bench.Sharing.Take(8), .. bench.Limited.Take(8)];
        await using var lines = await Bench.ConnectAsync(bench.Address, pollers);
        Figures answered = [];
        var served = await Figures.OfAsync(async () =>
        {
            var id = $"{Guid.NewGuid():N}";

            // Devices have the control once it is on disk. Its answer then goes through the fleet to explain it.
            var answering = Figures.MillisecondsOfAsync(() => OrderAsync(bench, id));
            var milliseconds = await Figures.MillisecondsOfAsync(() =>
                Load.EachAsync(pollers.Length, pollers.Length, async index =>
                    await PollUntilServedAsync(pollers[index], lines[index], id, answering)
                )
            );
            answered.Add(await answering);
            await bench.Server.SendAsync(HttpMethod.Post, $"controls/{id}/cancel");
            return milliseconds;
        });
        answered.RemoveRange(0, answered.Count - Figures.Rounds);
        Console.WriteLine(
            $"  a binding control for {bench.Registered:N0} devices is served after {served.Show("F1")} ms (target: at most 100), "
                + $"and answered after {answered.Show("F1")}"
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

    private static async Task PollUntilServedAsync(Poller poller, Line line, string id, Task answering)
    {
        while (true)
        {
            var wasAnswered = answering.IsCompleted;
            var list = await line.ReadAsync(poller.OwnList);
            if (
                list.Contains(id, StringComparison.Ordinal)
                && list.Contains("<opModMaxLimW>0<", StringComparison.Ordinal)
            )
            {
                return;
            }

            if (wasAnswered)
            {
                throw new InvalidOperationException($"The control was answered, but {poller.Id} was served {list}");
            }
        }
    }
}
