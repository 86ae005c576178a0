namespace Sep2.OpenAdr;

/// <summary>Gives a report's values from the stored readings and the ratings, in OpenADR's units and signs.</summary>
internal sealed class SiteMeters(ReadingQueries readings, Presence presence)
{
    // A reading that began this long before an interval may still reach into it.
    private static readonly TimeSpan LookBack = TimeSpan.FromHours(1);

    public static bool HasStorage(DeviceEntry site) => site.LeastRatings() is { MaxWh: > 0 } or { MaxChargeW: > 0 };

    /// <returns>One value for each slot.</returns>
    public async Task<List<ReportedValue>> OfSiteAsync(DeviceEntry site, ReportKind kind, List<Slot> slots)
    {
        if (kind.IsRating)
        {
            var kilo = RatingOf(site, kind.Measure) / 1000;
            return slots.ConvertAll(_ => new ReportedValue(kilo, kilo is null ? DataQuality.Missing : DataQuality.Ok));
        }

        var track = await TrackOfAsync(site, kind.Measure, Interval.Around(slots.Select(slot => slot.Span)));
        return slots.ConvertAll(slot => ValueOf(track, kind.Measure, slot.Span));
    }

    /// <summary>The sum over the sites. A charge level is their mean, weighted by capacity.</summary>
    public async Task<List<ReportedValue>> OfAllAsync(
        IEnumerable<DeviceEntry> sites,
        ReportKind kind,
        List<Slot> slots,
        CancellationToken cancel
    )
    {
        var isMean = kind.Measure == Measure.ChargeLevel;
        var sums = new (double Sum, double Weight, DataQuality Worst)[slots.Count];
        foreach (var site in sites)
        {
            cancel.ThrowIfCancellationRequested();
            var weight = isMean ? site.LeastRatings().MaxWh ?? 0 : 1;
            foreach (var (index, (value, quality)) in (await OfSiteAsync(site, kind, slots)).Index())
            {
                // A sum that lacks a site is known to be wrong.
                var (sum, weights, worst) = sums[index];
                sums[index] =
                    value is { } known && weight > 0
                        ? (sum + (known * weight), weights + weight, quality > worst ? quality : worst)
                        : (sum, weights, DataQuality.Bad);
            }
        }

        return
        [
            .. sums.Select(total =>
                total.Weight == 0
                    ? new ReportedValue(null, DataQuality.Missing)
                    : new(isMean ? total.Sum / total.Weight : total.Sum, total.Worst)
            ),
        ];
    }

    private static double? RatingOf(DeviceEntry site, Measure measure)
    {
        var ratings = site.LeastRatings();
        return measure switch
        {
            Measure.Capacity => ratings.MaxWh,
            Measure.MaxChargePower => ratings.MaxChargeW,
            _ => new[] { ratings.MaxW, ratings.MaxDischargeW }.Min(),
        };
    }

    private static ReportedValue ValueOf(ReadingTrack track, Measure measure, Interval span)
    {
        // Our power is positive towards the grid.
        static double Drawn(double exported) => -exported / 1000;
        static double OnlyDrawn(double exported) => Math.Max(0, Drawn(exported));

        return measure switch
        {
            Measure.Usage => track.MeanIn(span, watts => OnlyDrawn(watts) * span.Duration.TotalHours),
            Measure.Demand => track.MeanIn(span, OnlyDrawn),
            Measure.PeakDemand => track.PeakIn(span, OnlyDrawn),
            Measure.RealPower or Measure.ReactivePower => track.MeanIn(span, Drawn),
            Measure.Voltage => track.MeanIn(span, volts => volts),

            // OpenADR's PERCENT is a fraction.
            _ => track.LastIn(span, percent => percent / 100),
        };
    }

    /// <summary>The site's meter comes first, since OpenADR speaks of sites. Without one, the DER's own stands in.</summary>
    private static SeriesChoice[] ChoicesOf(Measure measure) =>
        measure switch
        {
            Measure.ChargeLevel => [new(Quantity.Soc)],
            Measure.ReactivePower => [new(Quantity.Var, MeasuringPoint.Site), new(Quantity.Var)],
            Measure.Voltage =>
            [
                new(Quantity.V, MeasuringPoint.Site),
                new(Quantity.V, MeasuringPoint.Site, Phase.A),
                new(Quantity.V),
                new(Quantity.V, Phase: Phase.A),
            ],
            _ => [new(Quantity.W, MeasuringPoint.Site), new(Quantity.W)],
        };

    private async Task<ReadingTrack> TrackOfAsync(DeviceEntry site, Measure measure, Interval span)
    {
        var window = span with { Start = span.Start - LookBack };
        List<Reading> found = [];
        foreach (var choice in ChoicesOf(measure))
        {
            found = await readings.ReadAllAsync(site.Key, choice, window).Select(item => item.Reading).ToListAsync();
            if (found.Count > 0)
            {
                break;
            }
        }

        // A 2030.5 battery may give its charge only in its status, of which the last is kept.
        if (
            found.Count == 0
            && measure == Measure.ChargeLevel
            && site.Report(ReportTopic.Status)?.Facts is ReportedFacts.Status { SocPct: >= 0 and <= 100 } status
            && window.Contains(status.Time)
        )
        {
            found.Add(new(status.Time, TimeSpan.Zero, status.SocPct, Quality.Good));
        }

        return new(found, presence.SilenceLimit(site));
    }
}
