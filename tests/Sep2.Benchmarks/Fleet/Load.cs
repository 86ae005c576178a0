using System.Diagnostics;
using HdrHistogram;

namespace Sep2.Benchmarks;

internal static class Load
{
    /// <summary>Does <paramref name="count"/> pieces of work over the subjects in turn. No subject is used twice at once.</summary>
    public static Task RunAsync(int subjects, int atOnce, int count, Func<int, ValueTask> work) =>
        Task.WhenAll(
            Enumerable
                .Range(0, Math.Min(atOnce, subjects))
                .Select(worker =>
                    Task.Run(async () =>
                    {
                        var workers = Math.Min(atOnce, subjects);
                        for (var (done, subject) = (worker, worker); done < count; done += workers)
                        {
                            await work(subject);
                            subject = subject + workers < subjects ? subject + workers : worker;
                        }
                    })
                )
        );

    public static Task EachAsync(int subjects, int atOnce, Func<int, ValueTask> work) =>
        RunAsync(subjects, atOnce, subjects, work);

    /// <summary>Work arrives at a fixed rate whatever the server does, and its time counts from when it was due.</summary>
    /// <param name="work">Returns false if it was refused, which leaves it out of the histogram.</param>
    /// <returns>Microseconds.</returns>
    public static async Task<LongHistogram> ArriveAsync(
        int subjects,
        double perSecond,
        double seconds,
        Func<int, ValueTask<bool>> work
    )
    {
        var (times, last) = (
            new LongHistogram(TimeSpan.MicrosecondsPerHour, 3),
            Enumerable.Repeat(Task.CompletedTask, subjects).ToArray()
        );

        // A thread of its own, since timers are coarser than a sleep.
        await Task.Factory.StartNew(
            () =>
            {
                var start = Stopwatch.GetTimestamp();
                for (var number = 0; number < perSecond * seconds; number++)
                {
                    var due = start + (long)(number / perSecond * Stopwatch.Frequency);
                    while (Stopwatch.GetTimestamp() < due)
                    {
                        Thread.Sleep(1);
                    }

                    last[number % subjects] = AfterAsync(last[number % subjects], number % subjects, due);
                }
            },
            default,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        await Task.WhenAll(last);
        return times;

        async Task AfterAsync(Task earlier, int subject, long due)
        {
            await earlier;
            if (await work(subject))
            {
                lock (times)
                {
                    times.RecordValue((long)Stopwatch.GetElapsedTime(due).TotalMicroseconds);
                }
            }
        }
    }

    public static string Show(this HistogramBase times) =>
        $"median {times.GetValueAtPercentile(50) / 1e3:N1} ms, 99th percentile {times.GetValueAtPercentile(99) / 1e3:N1}, greatest {times.GetMaxValue() / 1e3:N1}";
}
