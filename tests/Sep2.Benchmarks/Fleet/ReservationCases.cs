using System.Text.Json.Nodes;

namespace Sep2.Benchmarks;

/// <summary>What a request for energy costs in a crowded group, and how soon an emergency has cut every grant.</summary>
internal static class ReservationCases
{
    private const int WindowSeconds = 12 * 3600;
    private const int AskedW = 7000;
    private const int LimitedW = 2000;

    /// <param name="perDevice">How many requests each of the thousand devices makes, on days that follow each other.</param>
    public static async Task RunAsync(int perDevice)
    {
        using var bench = await Bench.OfSitesAsync();
        var (server, pollers) = (bench.Server, bench.Limited);
        using var policy = new StringContent("""{"importCapacityW": 1e9}""");
        await server.SendAsync(HttpMethod.Put, "groups/all/reservation-policy", policy);
        await using var lines = await Bench.ConnectAsync(bench.Address, pollers);

        for (var day = 0; day < perDevice; day++)
        {
            var start = DateTimeOffset.UtcNow.ToUnixTimeSeconds() + (day * 86_400);
            var milliseconds = await Figures.MillisecondsOfAsync(() =>
                Load.EachAsync(pollers.Length, Bench.AtOnce, index =>
                    AskAsync(pollers[index], lines[index], day, start + index)
                )
            );
            Console.WriteLine(
                $"  requests beside {day * pollers.Length:N0} grants: {1000 * pollers.Length / milliseconds:N0} a second"
            );
        }

        var untilCut = await Figures.MillisecondsOfAsync(async () =>
        {
            await server.PostAsync(
                "controls",
                new
                {
                    fleet = true,
                    binding = true,
                    durationSeconds = (perDevice + 1) * 86_400,
                    modes = new { loadLimW = LimitedW },
                }
            );
            while (await PeakAsync(server) > (double)LimitedW * pollers.Length)
            {
                await Task.Delay(50);
            }
        });
        Console.WriteLine(
            $"  from a binding control until {perDevice * pollers.Length:N0} grants are cut: {untilCut:N0} ms"
        );
    }

    private static async Task<double> PeakAsync(ServerProcess server) =>
        (double)
            JsonNode.Parse(await server.SendAsync(HttpMethod.Get, "groups/all/reservation-policy"))!["peakImportW"]!;

    private static async ValueTask AskAsync(Poller poller, Line line, int number, long start)
    {
        var request = $"""
            <FlowReservationRequest xmlns="urn:ieee:std:2030.5:ns"><mRID>{number
                + 1:X4}</mRID><creationTime>{start}</creationTime>
            <energyRequested><multiplier>3</multiplier><value>40</value></energyRequested>
            <intervalRequested><duration>{WindowSeconds}</duration><start>{start}</start></intervalRequested>
            <powerRequested><multiplier>0</multiplier><value>{AskedW}</value></powerRequested>
            <RequestStatus><dateTime>{start}</dateTime><requestStatus>0</requestStatus></RequestStatus></FlowReservationRequest>
            """;
        var device = poller.OwnList[..poller.OwnList.IndexOf("/derp/", StringComparison.Ordinal)];
        if (await line.SendAsync(Line.Post($"{device}/frq", request)) != 201)
        {
            throw new InvalidOperationException($"{poller.Id} got {line.Head}");
        }
    }
}
