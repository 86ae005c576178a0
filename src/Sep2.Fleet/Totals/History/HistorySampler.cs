using System.Runtime.InteropServices;

namespace Sep2.Fleet;

/// <summary>Sums members' readings at given times: from memory where that reaches, and otherwise from the store.</summary>
public sealed class HistorySampler(ReadingQueries readings)
{
    private const long LongestRunTicks = 24 * TimeSpan.TicksPerHour;

    // Reading through a longer gap would cost more than starting again after it.
    private const long LongestGapTicks = 3 * TimeSpan.TicksPerHour;

    /// <param name="times">In order.</param>
    internal async Task<MeasuredSum[]> SumAsync(
        HistoryKind kind,
        ArraySegment<HistoryMember> members,
        long[] times,
        CancellationToken cancel
    )
    {
        var sums = new MeasuredSum[times.Length];
        for (int first = 0, next = 1; first < times.Length; next++)
        {
            if (
                next == times.Length
                || times[next] - times[next - 1] > LongestGapTicks
                || times[next] - times[first] > LongestRunTicks
            )
            {
                await AddAsync(kind, sums.AsMemory(first..next), members, times[first..next], cancel);
                first = next;
            }
        }

        return sums;
    }

    private async Task AddAsync(
        HistoryKind kind,
        Memory<MeasuredSum> sums,
        ArraySegment<HistoryMember> members,
        long[] times,
        CancellationToken cancel
    )
    {
        var mayUseMemory = kind.IsMean || Array.TrueForAll(times, HistoryGrid.Contains);
        var unread = new Dictionary<Key, HistoryMember>();
        foreach (var member in members)
        {
            if (
                member.MayHaveReadingsUpTo(times[^1])
                && !(mayUseMemory && member.Member.Readings.TryAdd(kind, member, sums.Span, times))
            )
            {
                unread[member.Key] = member;
            }
        }

        foreach (var alike in unread.Values.GroupBy(member => kind.ReachOf(member), member => member.Key))
        {
            var window = new Interval(
                new(Math.Max(0, times[0] - alike.Key), TimeSpan.Zero),
                new(times[^1] + 1, TimeSpan.Zero)
            );
            await foreach (var own in readings.ReadByDeviceAsync([.. alike], window, TelemetrySummary.Includes, cancel))
            {
                var all = new List<SeriesSamples>();
                foreach (var (_, series, reading) in own)
                {
                    if (all.Count == 0 || all[^1].Series != series)
                    {
                        all.Add(new(series));
                    }

                    all[^1].Samples.Add(Sample.Of(reading));
                }

                kind.Add(unread[own[0].Device], sums.Span, times, CollectionsMarshal.AsSpan(all));
            }
        }
    }
}
