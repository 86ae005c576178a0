namespace Sep2.Fleet;

/// <summary>Sums one series of each member, so that a DER's meter and its site's are never both counted.</summary>
public sealed class GroupTotals(
    GroupMembers members,
    LatestReadings latest,
    EnergyReports energy,
    ReadingQueries readings,
    Presence presence,
    TimeProvider clock
)
{
    /// <summary>How long a value stays in a sum after it has gone stale.</summary>
    public static readonly TimeSpan CarriedFor = TimeSpan.FromHours(1);

    public Task<Totals> NowAsync(Key group) => NowAsync(members.Of(group));

    public async Task<Totals> NowAsync(IEnumerable<DeviceEntry> devices)
    {
        var (sum, now) = (new Sum(), clock.GetUtcNow());
        foreach (var entry in devices)
        {
            var (online, freshFor) = (presence.IsOnline(entry), presence.SilenceLimit(entry));
            var (w, var) = (await latest.OfAsync(entry.Key, Quantity.W), await latest.OfAsync(entry.Key, Quantity.Var));
            sum.Add(entry.LeastRatings(), online, Judge(w, now, freshFor, online), Judge(var, now, freshFor, online));
            if (Battery.MayBePartOf(entry))
            {
                sum.AddCharge(Battery.Of(entry), Judge(energy.ChargeOf(entry, now), now, freshFor, online));
            }
        }

        return sum.Build(now);
    }

    /// <summary>One member's present value. A stale one is questionable, and an implausible one is bad.</summary>
    public async Task<Reading?> NowAsync(DeviceEntry entry, Quantity quantity) =>
        Judge(
            await latest.OfAsync(entry.Key, quantity),
            clock.GetUtcNow(),
            presence.SilenceLimit(entry),
            presence.IsOnline(entry)
        ) switch
        {
            ({ IsImplausible: true } implausible, _) => implausible with { Value = null, Quality = Quality.Bad },
            ({ Quality: < Quality.Questionable } stale, false) => stale with { Quality = Quality.Questionable },
            var (reading, _) => reading,
        };

    /// <summary>The totals of today's members at each of the times, from their stored readings, so late ones count too.</summary>
    /// <param name="times">In order.</param>
    public Task<List<Totals>> HistoryAsync(Key group, IReadOnlyList<DateTimeOffset> times) =>
        HistoryAsync(members.Of(group), times);

    public async Task<List<Totals>> HistoryAsync(
        IReadOnlyList<DeviceEntry> devices,
        IReadOnlyList<DateTimeOffset> times
    )
    {
        var sums = times.Select(_ => new Sum()).ToList();
        foreach (var entry in times.Count == 0 ? [] : devices)
        {
            var (ratings, freshFor) = (entry.LeastRatings(), presence.SilenceLimit(entry));
            var (w, var) = (
                await SampleAsync(entry.Key, Quantity.W, times, freshFor),
                await SampleAsync(entry.Key, Quantity.Var, times, freshFor)
            );
            var battery = Battery.Of(entry);
            var charges = Battery.MayBePartOf(entry) ? await SampleChargeAsync(entry, times, freshFor) : null;
            foreach (var (index, time) in times.Index())
            {
                var power = Judge(w[index], time, freshFor, online: true);
                sums[index].Add(ratings, power.IsFresh, power, Judge(var[index], time, freshFor, online: true));
                if (charges is not null)
                {
                    sums[index].AddCharge(battery, Judge(charges[index], time, freshFor, online: true));
                }
            }
        }

        return [.. sums.Zip(times, (sum, time) => sum.Build(time))];
    }

    private static (Reading? Reading, bool IsFresh) Judge(
        Reading? reading,
        DateTimeOffset time,
        TimeSpan freshFor,
        bool online
    ) =>
        time - reading?.Time - reading?.Duration is { } age && age <= freshFor + CarriedFor
            ? (reading, online && age <= freshFor)
            : default;

    private async Task<Reading?[]> SampleChargeAsync(
        DeviceEntry entry,
        IReadOnlyList<DateTimeOffset> times,
        TimeSpan freshFor
    )
    {
        var charges = await SampleAsync(entry.Key, Quantity.Soc, times, freshFor);
        if (charges[^1] is not null)
        {
            return charges;
        }

        var energies = await SampleAsync(entry.Key, Quantity.StoredWh, times, freshFor);
        return Array.ConvertAll(energies, storedWh => EnergyReports.ChargeIn(storedWh, entry));
    }

    private async Task<Reading?[]> SampleAsync(
        Key device,
        Quantity quantity,
        IReadOnlyList<DateTimeOffset> times,
        TimeSpan freshFor
    )
    {
        var (samples, next) = (new Reading?[times.Count], 0);
        await foreach (
            var (_, _, reading) in readings.ReadAllAsync(
                device,
                new(quantity),
                new(times[0] - freshFor - CarriedFor, times[^1].AddTicks(1))
            )
        )
        {
            while (times[next] < reading.Time)
            {
                next++;
            }

            samples[next] = reading;
        }

        for (var index = 1; index < samples.Length; index++)
        {
            samples[index] ??= samples[index - 1];
        }

        return samples;
    }

    private sealed class Sum
    {
        private readonly TotalBuilder _w = new();
        private readonly TotalBuilder _var = new();
        private readonly TotalBuilder _storedWh = new();
        private readonly TotalBuilder _storableWh = new();
        private bool _hasBatteries;
        private (int Members, int Online, double MaxW, double MaxChargeW, double OnlineMaxW) _all;

        public void Add(
            Ratings ratings,
            bool online,
            (Reading? Reading, bool IsFresh) w,
            (Reading? Reading, bool IsFresh) var
        )
        {
            var (inject, absorb) = ((double)ratings.InjectW(), (double)ratings.AbsorbW());
            _all = (
                _all.Members + 1,
                _all.Online + (online ? 1 : 0),
                _all.MaxW + inject,
                _all.MaxChargeW + absorb,
                _all.OnlineMaxW + (online ? inject : 0)
            );
            _w.Add(w.Reading, w.IsFresh, Math.Max(inject, absorb));
            _var.Add(var.Reading, var.IsFresh, Math.Max(inject, absorb));
        }

        /// <param name="battery">Null where the member's capacity is not known.</param>
        public void AddCharge(Battery? battery, (Reading? Reading, bool IsFresh) charge)
        {
            Reading? stored = null;
            Reading? storable = null;
            if (
                battery is not null
                && charge.Reading is { Value: { } chargePct } reading
                && EnergyReports.IsCharge(reading)
            )
            {
                stored = reading with { Value = battery.StoredWhAt(chargePct) };
                storable = reading with { Value = battery.StoredWhAt(100 - chargePct) };
            }

            _storedWh.Add(stored, charge.IsFresh, battery?.CapacityWh ?? 0);
            _storableWh.Add(storable, charge.IsFresh, battery?.CapacityWh ?? 0);
            _hasBatteries = true;
        }

        public Totals Build(DateTimeOffset time) =>
            new(time, _all.Members, _all.Online, _all.MaxW, _all.MaxChargeW, _all.OnlineMaxW, _w.Build(), _var.Build())
            {
                StoredWh = _hasBatteries ? _storedWh.Build() : null,
                StorableWh = _hasBatteries ? _storableWh.Build() : null,
            };
    }
}
