using System.Runtime.CompilerServices;

namespace Sep2.Fleet;

/// <summary>Names one series. What it leaves open is filled in from the series that the device has.</summary>
public sealed record SeriesChoice(
    Quantity Quantity,
    MeasuringPoint? Point = null,
    Phase? Phase = null,
    Statistic? Statistic = null,
    Direction? Direction = null,
    Accumulation? Accumulation = null
);

public sealed class ReadingQueries(IFleetStore store)
{
    /// <summary>
    /// The readings of one series, oldest first. By default that is the DER's total, sampled or else averaged; or the
    /// site's where that is all there is. A single phase, a maximum or a minimum never stands in for it.
    /// </summary>
    public async Task<IReadOnlyList<DeviceReading>> ReadAsync(
        Key device,
        SeriesChoice choice,
        Interval window,
        int limit
    )
    {
        var matching = (await store.ReadLatestAsync(device))
            .Select(latest => latest.Series)
            .Where(series => Matches(choice, series))
            .OrderBy(series =>
                (
                    series.Point,
                    choice.Quantity.IsMeteredEnergy() ? series.Direction : default,
                    series.Accumulation,
                    series.Statistic
                )
            )
            .ToList();

        // Power that is metered in a register for each direction is one series, unless a direction is asked for.
        Series Merged(Series series) =>
            choice.Direction is null && !choice.Quantity.IsMeteredEnergy()
                ? series with
                {
                    Direction = Direction.Net,
                }
                : series;

        // Samples and averages say the same thing, so take whichever the device sent in this window.
        foreach (
            var registers in matching
                .GroupBy(Merged)
                .Where(group => group.Key with { Statistic = matching[0].Statistic } == Merged(matching[0]))
        )
        {
            var readings = new List<(Direction Direction, Reading Reading)>();
            foreach (var series in registers)
            {
                readings.AddRange(
                    (await store.ReadSeriesAsync(device, series, window, limit)).Select(reading =>
                        (series.Direction, reading)
                    )
                );
            }

            if (readings.Count > 0)
            {
                return
                [
                    .. readings
                        .GroupBy(part => part.Reading.Time)
                        .OrderBy(parts => parts.Key)
                        .Take(limit)
                        .Select(parts => new DeviceReading(device, registers.Key, Net([.. parts]))),
                ];
            }
        }

        return [];
    }

    /// <summary>All readings of one series in the window, read a page at a time.</summary>
    public async IAsyncEnumerable<DeviceReading> ReadAllAsync(Key device, SeriesChoice choice, Interval window)
    {
        const int Page = 10_000;
        for (var more = true; more; )
        {
            var page = await ReadAsync(device, choice, window, Page);
            foreach (var found in page)
            {
                yield return found;
                window = window.From(found.Reading.Time.AddTicks(1));
            }

            more = page.Count == Page;
        }
    }

    /// <summary>The readings of each device that has any in the window, in the order of series and time.</summary>
    internal async IAsyncEnumerable<List<DeviceReading>> ReadByDeviceAsync(
        Key[] devices,
        Interval window,
        Func<Series, bool> isWanted,
        [EnumeratorCancellation] CancellationToken cancel
    )
    {
        // One device reports each quarter of an hour and another each second, so each read sizes the next.
        const int ReadingsAtOnce = 50_000;
        const int MostDevices = 256;
        for (int first = 0, size = 1; first < devices.Length; )
        {
            cancel.ThrowIfCancellationRequested();
            var some = devices[first..Math.Min(first + size, devices.Length)];
            var found = await store.ReadWindowAsync(some, window, isWanted);
            first += some.Length;
            size = Math.Clamp(size * ReadingsAtOnce / (found.Count + 1), 1, Math.Min(4 * size, MostDevices));
            List<DeviceReading> own = [];
            foreach (var reading in found)
            {
                if (own.Count > 0 && own[0].Device != reading.Device)
                {
                    yield return own;
                    own = [];
                }

                own.Add(reading);
            }

            if (own.Count > 0)
            {
                yield return own;
            }
        }
    }

    /// <summary>Whether the series can be chosen where only its quantity is given.</summary>
    internal static bool IsTotal(Series series) =>
        series is { Point: not MeasuringPoint.Dc, Phase: Phase.Total, Statistic: <= Statistic.Average };

    internal static bool Matches(SeriesChoice choice, Series series) =>
        series.Quantity == choice.Quantity
        && (choice.Point is { } point ? series.Point == point : series.Point != MeasuringPoint.Dc)
        && series.Phase == (choice.Phase ?? Phase.Total)
        && (choice.Statistic is { } statistic ? series.Statistic == statistic : series.Statistic <= Statistic.Average)
        && series.Direction == (choice.Direction ?? series.Direction)
        && series.Accumulation == (choice.Accumulation ?? series.Accumulation);

    internal static Reading Net(Reading one, Reading other) =>
        one with
        {
            Value = one.Value + other.Value,
            Quality = (Quality)Math.Max((int)one.Quality, (int)other.Quality),
            IsImplausible = one.IsImplausible || other.IsImplausible,
            Sent = null,
        };

    private static Reading Net(List<(Direction Direction, Reading Reading)> parts) =>
        parts.FindAll(part => part.Direction != Direction.Net) switch
        {
            [var (_, one), var (_, other)] => Net(one, other),
            _ => parts.MinBy(part => part.Direction).Reading,
        };
}
