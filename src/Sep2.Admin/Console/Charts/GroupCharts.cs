using System.Collections.Concurrent;
using static Sep2.Admin.Wording;

namespace Sep2.Admin;

/// <summary>The power of a group or of the fleet, and its targets.</summary>
internal sealed class GroupCharts(
    GroupIndex groupIndex,
    TargetHistory targetHistory,
    GroupTotals totals,
    TimeProvider clock
)
{
    /// <summary>The grid on which histories are kept. Any other time is summed from every member's readings.</summary>
    private static readonly TimeSpan KeptStep = TimeSpan.FromMinutes(5);

    private const int Columns = 288;
    private const int MostMembersOffGrid = 200;

    private static readonly LineStyle[] TargetStyles = [LineStyle.SetPoint, LineStyle.Limit, LineStyle.Envelope];

    private readonly ConcurrentDictionary<Key, LatestAnswer<List<double?[]>>> _days = new();

    public static string BeingSummed => T("The history is being summed, and appears here when that is done.");

    /// <summary>The last day, and the targets a little into the future.</summary>
    /// <returns>Null while the history is being summed.</returns>
    public async Task<List<Line>?> OfDayAsync(Key group)
    {
        var now = clock.GetUtcNow();
        var day = new Interval(now.AddDays(-1), now.AddHours(4));
        if (
            await _days.GetOrAdd(group, _ => new(clock)).GetAsync(() => PowerAsync(group, day, KeptStep))
            is not { } power
        )
        {
            return null;
        }

        List<DateTimeOffset> times = [.. TimesIn(day, KeptStep).Append(now).Distinct().Order()];
        var targets = groupIndex
            .Tree.All.Where(other => group == GroupTotals.Fleet || other.Key == group)
            .Select(other => (other.Id, Values: targetHistory.Of(other.Key, times)))
            .Where(target => target.Values.Exists(value => value is not null))
            .Take(TargetStyles.Length + 1)
            .ToList();
        var lastShown = targets.Count > TargetStyles.Length ? targets[^2].Id : (Id<Group>?)null;
        var lines = targets.Zip(TargetStyles, (target, style) =>
            new Line(
                target.Id == lastShown
                    ? T("Target of {0} (further targets are on their groups' pages)", target.Id)
                    : T("Target of {0}", target.Id),
                [.. times.Zip(target.Values, (time, value) => Line.Point(time, (double?)value))],
                style,
                Stepped: true
            )
        );
        return [new(T("Measured"), power), .. lines];
    }

    /// <summary>The power in any window, as finely as the size of the group allows.</summary>
    public async Task<List<double?[]>> PowerAsync(Key group, Interval window)
    {
        var unit = (await totals.NowAsync(group)).Members > MostMembersOffGrid ? KeptStep : TimeSpan.FromSeconds(10);
        return await PowerAsync(group, window, unit * Math.Ceiling(window.Duration / Columns / unit));
    }

    private static IEnumerable<DateTimeOffset> TimesIn(Interval window, TimeSpan step)
    {
        for (var time = window.Start.Floor(step) + step; time < window.End; time += step)
        {
            yield return time;
        }
    }

    private async Task<List<double?[]>> PowerAsync(Key group, Interval window, TimeSpan step)
    {
        var now = clock.GetUtcNow();
        var history = await totals.HistoryAsync(group, [.. TimesIn(window.Until(now), step)], CancellationToken.None);
        if (window.Contains(now))
        {
            history = [.. history, await totals.NowAsync(group)];
        }

        return history.ConvertAll(total => Line.Point(total.Time, total.W.Value));
    }
}
