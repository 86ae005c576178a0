namespace Sep2.OpenAdr;

/// <summary>Gives a report's values from the stored readings and the ratings, in OpenADR's units and signs.</summary>
internal sealed class SiteMeters(ReadingQueries readings, Presence presence)
{
    // A reading that began this long before an interval may still reach into it.
    private static readonly TimeSpan LookBack = TimeSpan.FromHours(1);

    public static bool HasStorage(DeviceEntry device) => device.LeastRatings() is { MaxWh: > 0 } or { MaxChargeW: > 0 };

    /// <returns>One value for each slot.</returns>
    public async Task<List<ReportedValue>> OfSiteAsync(ReportedSite site, ReportKind kind, List<Slot> slots)
    {
        var sums = new Sum[slots.Count];
        foreach (var device in site.Devices)
        {
            var (values, isOfWholeSite) = await OfDeviceAsync(device, kind, slots);
            if (isOfWholeSite || site.Devices.Count == 1)
            {
                return values;
            }

            Add(sums, values, WeightOf([device], kind));
        }

        // Without a meter of the site, one device's export is not set against what another draws.
        var isExact = kind.Measure is not (Measure.Usage or Measure.Demand or Measure.PeakDemand);
        return TotalsOf(sums, kind)
            .ConvertAll(total =>
                !isExact && total.Quality == DataQuality.Ok ? total with { Quality = DataQuality.Estimated } : total
            );
    }

    /// <summary>The sum over the sites. A charge level is their mean, weighted by capacity.</summary>
    public async Task<List<ReportedValue>> OfAllAsync(
        IEnumerable<ReportedSite> sites,
        ReportKind kind,
        List<Slot> slots,
        CancellationToken cancel
    )
    {
        var sums = new Sum[slots.Count];
        foreach (var site in sites)
        {
            cancel.ThrowIfCancellationRequested();
            Add(sums, await OfSiteAsync(site, kind, slots), WeightOf(site.Devices, kind));
        }

        return TotalsOf(sums, kind);
    }

    private static double WeightOf(List<DeviceEntry> devices, ReportKind kind) =>
        kind.Measure == Measure.ChargeLevel ? devices.Sum(device => device.LeastRatings().MaxWh ?? 0) : 1;

    private static void Add(Sum[] sums, List<ReportedValue> values, double weight)
    {
        foreach (var (index, (value, quality)) in values.Index())
        {
            // A sum that lacks a part is known to be wrong.
            var (sum, weights, worst) = sums[index];
            sums[index] =
                value is { } known && weight > 0
                    ? new(sum + (known * weight), weights + weight, quality > worst ? quality : worst)
                    : new(sum, weights, DataQuality.Bad);
        }
    }

    private static List<ReportedValue> TotalsOf(Sum[] sums, ReportKind kind) =>
        [
            .. sums.Select(sum =>
                sum.Weight == 0
                    ? new ReportedValue(null, DataQuality.Missing)
                    : new(kind.Measure == Measure.ChargeLevel ? sum.Value / sum.Weight : sum.Value, sum.Worst)
            ),
        ];

    private async Task<(List<ReportedValue> Values, bool IsOfWholeSite)> OfDeviceAsync(
        DeviceEntry device,
        ReportKind kind,
        List<Slot> slots
    )
    {
        if (kind.IsRating)
        {
            var kilo = RatingOf(device, kind.Measure) / 1000;
            var rating = new ReportedValue(kilo, kilo is null ? DataQuality.Missing : DataQuality.Ok);
            return (slots.ConvertAll(_ => rating), false);
        }

        var span = Interval.Around(slots.Select(slot => slot.Span));
        var (track, isOfWholeSite) = await TrackOfAsync(device, kind.Measure, span);
        return (slots.ConvertAll(slot => ValueOf(track, kind.Measure, slot.Span)), isOfWholeSite);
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

    private async Task<(ReadingTrack Track, bool IsOfWholeSite)> TrackOfAsync(
        DeviceEntry site,
        Measure measure,
        Interval span
    )
    {
        var window = span with { Start = span.Start - LookBack };
        List<Reading> found = [];
        foreach (var choice in ChoicesOf(measure))
        {
            found = await readings.ReadAllAsync(site.Key, choice, window).Select(item => item.Reading).ToListAsync();
            if (found.Count > 0)
            {
                // The devices of a site all see its voltage.
                var isOfWholeSite = choice.Point == MeasuringPoint.Site || measure == Measure.Voltage;
                return (new(found, presence.SilenceLimit(site)), isOfWholeSite);
            }
        }

        // A 2030.5 battery may give its charge only in its status, of which the last is kept.
        if (
            measure == Measure.ChargeLevel
            && site.Report(ReportTopic.Status)?.Facts is ReportedFacts.Status { SocPct: >= 0 and <= 100 } status
            && window.Contains(status.Time)
        )
        {
            found.Add(new(status.Time, TimeSpan.Zero, status.SocPct, Quality.Good));
        }

        return (new(found, presence.SilenceLimit(site)), false);
    }

    private readonly record struct Sum(double Value, double Weight, DataQuality Worst);
}
