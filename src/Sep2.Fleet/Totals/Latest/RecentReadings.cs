namespace Sep2.Fleet;

/// <summary>One device's present values, and enough of its recent ones for the end of a history. It is thread-safe.</summary>
internal sealed class RecentReadings
{
    private readonly Lock _lock = new();
    private SeriesSamples[] _series = [];

    // The samples give the value at each time of the grid from here on.
    private long _completeFromTicks;

    // After this time, they are all the readings that there are.
    private long _thinnedUntilTicks;
    private long _earliestTicks = long.MaxValue;
    private volatile bool _isLoaded;

    /// <summary>Whether it has taken the newest readings that the store had.</summary>
    public bool IsLoaded => _isLoaded;

    /// <returns>Whether it has replaced a present value by another for the same time.</returns>
    public bool Add(Series series, Sample sample, DateTimeOffset arrival)
    {
        lock (_lock)
        {
            var held = Find(series) ?? Create(series);
            _thinnedUntilTicks = Math.Max(_thinnedUntilTicks, held.AddRecent(sample, replaces: true));
            _completeFromTicks = Math.Max(_completeFromTicks, held.Trim(arrival.UtcTicks - HistoryGrid.InMemory.Ticks));
            _earliestTicks = Math.Min(_earliestTicks, sample.Ticks);
            return sample.Ticks <= arrival.UtcTicks + LatestReadings.ClockTolerance.Ticks
                && held.AddLatest(sample, replaces: true);
        }
    }

    /// <summary>Takes what the store had. A reading that has come meanwhile is newer, and stays.</summary>
    public void Load(IEnumerable<DeviceReading> stored, DateTimeOffset now)
    {
        lock (_lock)
        {
            foreach (var (_, series, reading) in stored)
            {
                var (held, sample) = (Find(series) ?? Create(series), Sample.Of(reading));
                _thinnedUntilTicks = Math.Max(_thinnedUntilTicks, held.AddRecent(sample, replaces: false));
                (_earliestTicks, _completeFromTicks) = (0, Math.Max(_completeFromTicks, sample.Ticks));
                if (reading.Time <= now + LatestReadings.ClockTolerance)
                {
                    held.AddLatest(sample, replaces: false);
                }
            }

            _isLoaded = true;
        }
    }

    public void Clear()
    {
        lock (_lock)
        {
            (_series, _isLoaded) = ([], false);
            (_earliestTicks, _completeFromTicks, _thinnedUntilTicks) = (long.MaxValue, 0, 0);
        }
    }

    /// <summary>The DER's total, or the site's where that is all there is, as in <see cref="ReadingQueries"/>.</summary>
    public Sample? Present(Quantity quantity)
    {
        lock (_lock)
        {
            SeriesSamples? best = null;
            foreach (var held in _series)
            {
                if (held.Series.Quantity == quantity && held.Last is not null && (best is null || IsBetter(held, best)))
                {
                    best = held;
                }
            }

            return best is null ? null : NetOf(best);
        }
    }

    /// <summary>What a history needs to know before it reads the device's readings.</summary>
    public ReadingSources Sources()
    {
        lock (_lock)
        {
            return ReadingSources.Of(_series, _earliestTicks);
        }
    }

    /// <summary>Adds the device to the sums, if memory holds all the readings that this takes.</summary>
    public bool TryAdd(HistoryKind kind, in HistoryMember member, Span<MeasuredSum> sums, ReadOnlySpan<long> times)
    {
        lock (_lock)
        {
            var start = times[0] - kind.MeanTicks;
            if (start < _completeFromTicks || (kind.IsMean && start <= _thinnedUntilTicks))
            {
                return false;
            }

            kind.Add(member, sums, times, _series);
            return true;
        }
    }

    public void Write(BinaryWriter writer)
    {
        lock (_lock)
        {
            writer.Write(_isLoaded);
            writer.Write7BitEncodedInt(_series.Length);
            if (_series.Length > 0)
            {
                writer.Write(_earliestTicks);
                writer.Write(_completeFromTicks);
                writer.Write(_thinnedUntilTicks);
                Array.ForEach(_series, writer.WriteSamples);
            }
        }
    }

    /// <summary>Reads what <see cref="Write"/> wrote, in place of what it holds.</summary>
    public void Read(BinaryReader reader)
    {
        lock (_lock)
        {
            Clear();
            _isLoaded = reader.ReadBoolean();
            var count = reader.Read7BitEncodedInt();
            if (count > 0)
            {
                _earliestTicks = reader.ReadInt64();
                _completeFromTicks = reader.ReadInt64();
                _thinnedUntilTicks = reader.ReadInt64();
            }

            while (_series.Length < count)
            {
                _series = [.. _series, reader.ReadSamples()];
            }
        }
    }

    private static bool IsBetter(SeriesSamples one, SeriesSamples other)
    {
        static (int, long, int, int) OrderOf(SeriesSamples held) =>
            (held.Rank, -held.Last!.Value.Ticks, (int)held.Series.Statistic, (int)held.Series.Direction);

        return OrderOf(one).CompareTo(OrderOf(other)) < 0;
    }

    private Sample NetOf(SeriesSamples held)
    {
        var (series, last) = (held.Series, held.Last!.Value);
        if (series.Direction == Direction.Net || series.Quantity.IsMeteredEnergy())
        {
            return last;
        }

        var opposite = series.Direction == Direction.Export ? Direction.Import : Direction.Export;
        if (Find(series with { Direction = opposite })?.Last is not { } other)
        {
            return last;
        }

        // The two registers of a pair may come in two requests. In between, the pair before is the last whole one.
        var paired = other.Ticks == last.Ticks ? last : held.Before;
        return paired is { } own && own.Ticks == other.Ticks ? Sample.Net(own, other) : last;
    }

    private SeriesSamples? Find(Series series)
    {
        foreach (var held in _series)
        {
            if (held.Series == series)
            {
                return held;
            }
        }

        return null;
    }

    private SeriesSamples Create(Series series)
    {
        _series = [.. _series, new(series)];
        return _series[^1];
    }
}
