using Sep2.Fleet;

namespace Sep2Server.Tests.Dispatch;

/// <summary>Totals as the manual describes them, worked out from every reading each time. Nothing is kept, and nothing is quick.</summary>
internal sealed class PlainTotals
{
    private readonly Dictionary<Key, Dictionary<(Series Series, DateTimeOffset Time), Reading>> _readings = [];

    /// <param name="FreshFor">Three of its polling periods.</param>
    public sealed record Member(Key Key, double MaxW, double? MaxWh, TimeSpan FreshFor, bool IsOnline);

    public void Add(DeviceReading found)
    {
        _readings.TryAdd(found.Device, []);
        _readings[found.Device][(found.Series, found.Reading.Time)] = found.Reading;
    }

    /// <param name="isPresent">In the present, contact says who is online. In the past, a fresh reading does.</param>
    public Totals At(List<Member> members, DateTimeOffset time, bool isPresent)
    {
        (Reading Reading, bool IsFresh)? Value(Member member, Quantity quantity)
        {
            var newest = ReadingsOf(member, quantity)
                .Where(found => found.Reading.Time <= time)
                .OrderByDescending(found => found.Reading.Time)
                .ThenBy(found => found.Statistic)
                .ToList();
            if (
                newest is not [var (_, reading), ..]
                || time - reading.Time - reading.Duration > member.FreshFor + TimeSpan.FromHours(1)
            )
            {
                return null;
            }

            return (
                reading,
                time - reading.Time - reading.Duration <= member.FreshFor && (member.IsOnline || !isPresent)
            );
        }

        Total Energy(Func<double, double> partOf) =>
            Sum(
                from member in members
                where member.MaxWh is not null
                let charge = Value(member, Quantity.Soc)
                select (
                    member.MaxWh!.Value,
                    member.MaxWh * partOf(charge?.Reading.UsableValue ?? double.NaN) / 100,
                    charge
                )
            );

        Total Power(Quantity quantity) =>
            Sum(
                from member in members
                let value = Value(member, quantity)
                select (member.MaxW, value?.Reading.UsableValue, value)
            );

        var online = members.FindAll(member => isPresent ? member.IsOnline : Value(member, Quantity.W) is (_, true));
        var hasBatteries = members.Exists(member => member.MaxWh is not null);
        return new(
            time,
            members.Count,
            online.Count,
            members.Sum(member => member.MaxW),
            0,
            online.Sum(member => member.MaxW),
            Power(Quantity.W),
            Power(Quantity.Var)
        )
        {
            StoredWh = hasBatteries ? Energy(chargePct => chargePct) : null,
            StorableWh = hasBatteries ? Energy(chargePct => 100 - chargePct) : null,
        };
    }

    public Aggregate MeanOf(List<Member> members, Interval interval)
    {
        var means = (
            from member in members
            let own = ReadingsOf(member, Quantity.W)
                .Where(found => interval.Contains(found.Reading.Time))
                .GroupBy(found => found.Statistic, found => found.Reading)
                .MinBy(same => same.Key)
            where own?.Any(reading => reading.UsableValue is not null) == true
            select (
                Mean: own!.Average(reading => reading.UsableValue),
                Quality: own!.Max(reading => reading.UsableValue is null ? Quality.Questionable : reading.Quality)
            )
        ).ToList();
        if (means.Count == 0)
        {
            return new(interval.Start, null, null, null, 0, Quality.Bad);
        }

        var quality = means.Count < members.Count ? Quality.Questionable : means.Max(own => own.Quality);
        return new(interval.Start, means.Sum(own => own.Mean), null, null, means.Count, quality);
    }

    private static Total Sum(IEnumerable<(double Rated, double? Value, (Reading Reading, bool IsFresh)? Source)> parts)
    {
        var all = parts.ToList();
        var counted = all.FindAll(part => part.Source?.Reading.UsableValue is not null);
        var fresh = counted.FindAll(part => part.Source!.Value.IsFresh);
        if (counted.Count == 0)
        {
            return new(null, Quality.Bad, 0, 0, all.Count, 0);
        }

        var coverage = all.Exists(part => part.Rated == 0)
            ? (double)fresh.Count / all.Count
            : fresh.Sum(part => part.Rated) / all.Sum(part => part.Rated);
        return new(
            counted.Sum(part => part.Value),
            fresh.Count < all.Count ? Quality.Questionable : counted.Max(part => part.Source!.Value.Reading.Quality),
            fresh.Count,
            counted.Count - fresh.Count,
            all.Count - counted.Count,
            Math.Round(100 * coverage, 2)
        );
    }

    // The DER's meter goes before the site's, and a register for each direction makes one reading.
    private IEnumerable<(Statistic Statistic, Reading Reading)> ReadingsOf(Member member, Quantity quantity)
    {
        var all = (_readings.GetValueOrDefault(member.Key) ?? [])
            .Where(found => found.Key.Series.Quantity == quantity)
            .ToList();
        var point = all.Select(found => found.Key.Series.Point).DefaultIfEmpty().Min();
        return from found in all
            where found.Key.Series.Point == point
            group found.Value by (found.Key.Series.Statistic, found.Key.Time) into same
            select (
                same.Key.Statistic,
                same.First() with
                {
                    Value = same.First().Value is null ? null : same.Sum(reading => reading.Value),
                }
            );
    }
}
