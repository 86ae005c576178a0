using System.Collections.Concurrent;

namespace Sep2.Fleet;

/// <summary>Holds the settings that a device has reported against what it is ordered to do now.</summary>
public sealed class SettingsComparison(
    ProgramIndex programIndex,
    Timelines timelines,
    IReportReader reports,
    TimeProvider clock
)
{
    /// <summary>How many kinds of settings, and of results, are shared between devices that are alike.</summary>
    private const int MaxShared = 100_000;

    // What an envelope or a share can be sent as.
    private static readonly Mode[] SeriesModes =
    [
        .. Mode.All.Where(mode => mode.Limits is not null || mode.IsSetPoint),
    ];

    private readonly ConcurrentDictionary<HeldSettings, HeldSettings> _shared = new();
    private int _sharedCount;

    public IReadOnlyList<Difference> DifferencesOf(DeviceEntry entry) => DifferencesOf(entry, HeldBy(entry));

    /// <summary>Finds the differences of many devices at one moment. It compares once for all that are alike.</summary>
    internal Func<DeviceEntry, IReadOnlyList<Difference>> ForMany()
    {
        var known = new Dictionary<ComparisonKey, IReadOnlyList<Difference>>();
        return entry =>
        {
            if (HeldBy(entry) is not { } held)
            {
                return [];
            }

            var (device, facts) = (entry.Device, entry.Facts);
            if (!device.Enabled || device.Link.IsDriven() || SeriesCanDiffer(entry, held, facts))
            {
                return DifferencesOf(entry, held);
            }

            var comparisonKey = new ComparisonKey(
                programIndex.Of(entry),
                held,
                facts,
                device.Profile,
                device.Aggregator,
                device.Role
            );
            if (!known.TryGetValue(comparisonKey, out var differences))
            {
                differences = DifferencesOf(entry, held);
                if (known.Count < MaxShared)
                {
                    known[comparisonKey] = differences;
                }
            }

            return differences;
        };
    }

    internal IReadOnlyList<Difference> DifferencesOf(DeviceEntry entry, HeldSettings? held) =>
        held?.DifferencesFrom(OrderedTo(entry, SeriesCanDiffer(entry, held, entry.Facts)), entry.Facts) ?? [];

    /// <summary>Null if it has reported no settings. Each report is read once.</summary>
    internal HeldSettings? HeldBy(DeviceEntry entry)
    {
        if (entry.Report(ReportTopic.Settings) is not { Original.Length: > 0 } report)
        {
            return null;
        }

        if (entry.Settings is not { } cached || cached.Sequence != report.Changed.Sequence)
        {
            var held = HeldSettings.Of((WholeReport.Abilities)reports.ReadWhole(report));
            entry.Settings = cached = new(report.Changed.Sequence, Shared(held));
        }

        return cached.Settings;
    }

    private static bool SeriesCanDiffer(DeviceEntry entry, HeldSettings held, DeviceFacts facts) =>
        entry.Series.Count > 0 && held.Disabled != 0 && Array.Exists(SeriesModes, mode => held.Disables(mode, facts));

    private ModeSet OrderedTo(DeviceEntry entry, bool withSeries)
    {
        var now = clock.GetUtcNow().WholeSeconds();
        var second = new Interval(now, now.AddSeconds(1));
        var states = withSeries ? timelines.Of(entry, second) : timelines.WithSegments(entry, second, _ => []);
        return states.FirstOrDefault()?.Modes ?? ModeSet.Empty;
    }

    private HeldSettings Shared(HeldSettings held)
    {
        if (_shared.TryGetValue(held, out var known))
        {
            return known;
        }

        if (_sharedCount < MaxShared && _shared.TryAdd(held, held))
        {
            Interlocked.Increment(ref _sharedCount);
        }

        return held;
    }

    private readonly record struct ComparisonKey(
        DevicePrograms Programs,
        HeldSettings Held,
        DeviceFacts Facts,
        Profile? Profile,
        Key? Aggregator,
        DeviceRole Role
    );
}
