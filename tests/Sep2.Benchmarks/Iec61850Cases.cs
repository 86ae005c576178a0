using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using Sep2.Iec61850;
using SocketConnection = Sep2.Tunnel.SocketConnection;

namespace Sep2.Benchmarks;

/// <summary>Both roles in one process, over loopback TCP.</summary>
internal static class Iec61850Cases
{
    private static readonly TimeProvider Clock = TimeProvider.System;

    public static Task ReadsAsync(int count) =>
        Timing.CompareAsync(
            count,
            "reads",
            async () =>
            {
                await using var link = await Link.OpenAsync();
                var name = ObjectName.Parse("SEP2VPP/MMXU1.TotW.mag.f[MX]");
                link.Server.Measure(Watts(80000));
                return await Timing.OfAsync(async () =>
                {
                    for (var i = 0; i < count; i++)
                    {
                        Check((await link.Client.ReadAsync(name)).Number == 80000);
                    }
                });
            },
            "SEP2_LIBIEC61850_DRIVER",
            "reads",
            $"{count}"
        );

    /// <summary>Each plant has all of its MMXU polled every second, and gets one setting and one new day of 96 values in the run.</summary>
    public static async Task PlantsAsync(int count, int seconds)
    {
        var plants = new List<(Link Link, PlantClient Plant)>();
        IedModel? model = null;
        for (var i = 0; i < count; i++)
        {
            var link = await Link.OpenAsync();
            link.Server.Measure(Watts(i));
            plants.Add(
                (link, await PlantClient.OpenAsync(link.Client, model ??= await link.Client.DiscoverAsync(), new()))
            );
        }

        ConcurrentBag<double> measurements = [],
            settings = [],
            schedules = [];
        var start = Clock.GetUtcNow();
        var run = await Timing.OfAsync(() =>
            Task.WhenAll(
                plants.Select(
                    async (pair, i) =>
                    {
                        for (var second = 0; second < 2 * seconds; second++)
                        {
                            // The first half warms up, and leaves a running schedule to be replaced.
                            var (due, counts) = (start.AddSeconds(second + (i / (double)count)), second >= seconds);
                            await Task.Delay(TimeSpan.FromTicks(Math.Max(0, (due - Clock.GetUtcNow()).Ticks)));
                            Check((await pair.Plant.ReadMeasurementsAsync())[0].Value == i);

                            // From when it was due, so that waiting for a core counts.
                            (counts ? measurements : []).Add((Clock.GetUtcNow() - due).TotalMilliseconds);
                            if (second % seconds == i % seconds)
                            {
                                var day = Enumerable
                                    .Range(0, 96)
                                    .Select(entry => new ScheduleStep(
                                        start.AddMinutes(15 * entry),
                                        start.AddMinutes(15 * (entry + 1)),
                                        entry + second
                                    ));
                                await TimeAsync(counts ? settings : [], () =>
                                    pair.Plant.WriteSettingAsync(DrctSetting.WMax, second)
                                );
                                await TimeAsync(counts ? schedules : [], async () =>
                                    Check((await pair.Plant.Groups[ScheduleKind.SetPoint].FollowAsync(day)).Changed)
                                );
                            }
                        }
                    }
                )
            )
        );

        Console.WriteLine($"  both roles used {run.Cpu / (2 * seconds):F2} cores");
        foreach (
            var (name, times, limit) in new[]
            {
                ("measurements", measurements, 100),
                ("settings", settings, 500),
                ("schedules", schedules, 500),
            }
        )
        {
            var percentile = times.Order().ElementAt(times.Count * 99 / 100);
            Console.WriteLine(
                $"  {name, -12}  99th percentile {percentile:F1} ms of {times.Count}, {percentile / limit:F2} times the limit"
            );
        }

        await Task.WhenAll(plants.Select(pair => pair.Link.DisposeAsync().AsTask()));
    }

    private static Measurement Watts(double value) =>
        new(Measurand.W, MeasuredPhase.Total, value, MeasuredQuality.Good, null);

    private static void Check(bool isRight) =>
        _ = isRight ? 0 : throw new InvalidOperationException("A value was lost or changed.");

    private static async Task TimeAsync(ConcurrentBag<double> times, Func<Task> work)
    {
        var start = Stopwatch.GetTimestamp();
        await work();
        times.Add(Stopwatch.GetElapsedTime(start).TotalMilliseconds);
    }

    private sealed record Link(PlantServer Server, IedClient Client, Task Serving, Socket[] Sockets) : IAsyncDisposable
    {
        public static async Task<Link> OpenAsync()
        {
            using var listener = new TcpListener(IPAddress.Loopback, 0);
            listener.Start();
            var near = new Socket(SocketType.Stream, ProtocolType.Tcp);
            await near.ConnectAsync(listener.LocalEndpoint);
            var (far, server) = (
                await listener.AcceptSocketAsync(),
                new PlantServer(new() { OnSetting = _ => Task.CompletedTask }, Clock)
            );
            var serving = server.ServeAsync(new SocketConnection(far), "client");
            return new(
                server,
                await IedClient.ConnectAsync(new SocketConnection(near), new(), Clock),
                serving,
                [near, far]
            );
        }

        public async ValueTask DisposeAsync()
        {
            await Client.DisposeAsync();
            Sockets[0].Shutdown(SocketShutdown.Send);
            await Serving;
            Array.ForEach(Sockets, socket => socket.Dispose());
            Server.Dispose();
        }
    }
}
