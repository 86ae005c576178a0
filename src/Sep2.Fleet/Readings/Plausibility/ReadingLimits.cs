namespace Sep2.Fleet;

/// <summary>
/// What one device's readings can be, by physics and by its ratings. The margins are wide, since a plant that breaks a
/// limit or runs in overload must be believed.
/// </summary>
internal sealed class ReadingLimits
{
    private const double LargestPlantW = 2e9;
    private const double HighestGridV = 1.2e6;
    private const double LowestGridV = 90;
    private const double Overload = 1.5;
    private const double MeterErrorW = 500;

    // A rated voltage may be that of one leg of a split phase, or of a phase against neutral.
    private const double VoltageOverNominal = 3;

    // A site may have generators that we do not know, and its load has nothing to do with its DER.
    private const double SiteExportOverRating = 5;
    private const double UnknownGenerationW = 10_000;
    private const double SiteImportOverRating = 100;
    private const double UnknownLoadW = 1e6;

    // An interval that does not say how long it is.
    private const double LongestIntervalHours = 24;

    private static readonly SharedValues<Ratings> SharedRatings = new();

    private readonly Ratings _ratings;
    private readonly double? _siteMaxW;
    private readonly bool _hasRatedOutput;

    private readonly Sources _sources;

    private ReadingLimits(DeviceEntry entry, Sources sources)
    {
        _sources = sources;
        _ratings = SharedRatings.Of(entry.GreatestRatings());
        _siteMaxW = entry.Device.Readings.SiteMaxW;
        _hasRatedOutput = entry.HasRatedOutput();
        RatedW = new[] { _ratings.MaxW, _ratings.MaxChargeW, _ratings.MaxDischargeW, _ratings.MaxVA }.Max() ?? 0;
    }

    /// <summary>The greatest of its ratings for power, or 0.</summary>
    public double RatedW { get; }

    /// <summary>Merging the three sources of ratings is too slow for every post, so the result is kept.</summary>
    public static ReadingLimits Of(DeviceEntry entry)
    {
        var sources = new Sources(
            entry.Device.Changed.Sequence,
            entry.Report(ReportTopic.Capability)?.Changed.Sequence,
            entry.Report(ReportTopic.Settings)?.Changed.Sequence
        );
        if (entry.ReadingHistory.Limits is not { } limits || limits._sources != sources)
        {
            entry.ReadingHistory.Limits = limits = new(entry, sources);
        }

        return limits;
    }

    /// <summary>Whether the power at this point has a bound that is tighter than its history could give.</summary>
    public bool IsTight(MeasuringPoint point) => point == MeasuringPoint.Site ? _siteMaxW is not null : RatedW > 0;

    public Implausibility? FaultOf(Series series, Reading reading)
    {
        var value = reading.Value!.Value;
        if (IsPlaceholder(series, reading))
        {
            return Implausibility.Placeholder;
        }

        if (!IsInRange(series, value))
        {
            return Implausibility.OutOfRange;
        }

        if (Math.Abs(value) <= MostOf(series, reading))
        {
            return null;
        }

        return series.Point == MeasuringPoint.Site ? Implausibility.BeyondSite : Implausibility.BeyondRating;
    }

    /// <summary>The most power that can flow at a point, in either direction.</summary>
    public double MostW(MeasuringPoint point) => Math.Max(MostExportW(point), MostImportW(point));

    private static bool IsInRange(Series series, double value) =>
        series.Quantity switch
        {
            Quantity.W or Quantity.Var or Quantity.Va => Math.Abs(value) <= LargestPlantW,
            Quantity.Pf => Math.Abs(value) <= 1.01,

            // Railways run on 16.7 Hz.
            Quantity.Hz => value is (>= 15 and <= 18) or (>= 40 and <= 70),
            Quantity.V => Math.Abs(value) <= HighestGridV && (value >= 0 || series.Point == MeasuringPoint.Dc),
            Quantity.Soc => value is >= 0 and <= 100,
            Quantity.StoredWh => value >= 0,
            Quantity.Wh => value >= 0 || series.Direction == Direction.Net,
            _ => true,
        };

    // The ends of a 16-bit register are also ordinary watts, so they count only where the rating rules them out.
    private bool IsPlaceholder(Series series, Reading reading) =>
        reading.Sent?.Value switch
        {
            uint.MaxValue or int.MaxValue or int.MinValue or (1L << 47) - 1 or -(1L << 47) => true,
            ushort.MaxValue or short.MaxValue or short.MinValue => series.Quantity
                is Quantity.W
                    or Quantity.Var
                    or Quantity.Va
                && RatedW > 0
                && Math.Abs(reading.Value!.Value) > WithMargin(Math.Max(RatedW, _siteMaxW ?? 0)),
            _ => false,
        };

    private static double WithMargin(double watts) => (Overload * watts) + MeterErrorW;

    private double MostOf(Series series, Reading reading) =>
        series switch
        {
            { Quantity: Quantity.W } when reading.Value > 0 => MostExportW(series.Point),
            { Quantity: Quantity.W } => MostImportW(series.Point),
            { Quantity: Quantity.Var or Quantity.Va } => Math.Max(
                MostApparentVA(series.Point),
                WithMargin(Math.Max(_ratings.MaxVar ?? 0, _ratings.MaxVarNeg ?? 0))
            ),
            { Quantity: Quantity.A, Point: not MeasuringPoint.Dc } => MostW(series.Point) / LowestGridV,
            { Quantity: Quantity.V, Point: MeasuringPoint.Der } when _ratings.NominalV > 0 => VoltageOverNominal
                * _ratings.NominalV.Value,
            { Quantity: Quantity.StoredWh } when _ratings.MaxWh > 0 => Overload * _ratings.MaxWh.Value,
            { Accumulation: Accumulation.Interval } when reading.Duration > TimeSpan.Zero => MostW(series.Point)
                * reading.Duration.TotalHours,
            { Accumulation: Accumulation.Interval } => MostW(series.Point) * LongestIntervalHours,
            _ => double.MaxValue,
        };

    // An inverter's reactive power has the bound of its real power, whatever loads its meter may see.
    private double MostApparentVA(MeasuringPoint point) =>
        point == MeasuringPoint.Der ? Math.Max(MostExportW(point), _siteMaxW ?? 0) : MostW(point);

    private double MostExportW(MeasuringPoint point)
    {
        if (point == MeasuringPoint.Site && _siteMaxW is { } connectionW)
        {
            return WithMargin(connectionW);
        }

        if (RatedW == 0)
        {
            return LargestPlantW;
        }

        return point == MeasuringPoint.Der && _hasRatedOutput
            ? WithMargin(RatedW)
            : (SiteExportOverRating * RatedW) + UnknownGenerationW;
    }

    private double MostImportW(MeasuringPoint point)
    {
        if (point == MeasuringPoint.Site && _siteMaxW is { } connectionW)
        {
            return WithMargin(connectionW);
        }

        if (RatedW == 0)
        {
            return LargestPlantW;
        }

        if (point == MeasuringPoint.Site)
        {
            return Math.Max(SiteImportOverRating * RatedW, UnknownLoadW);
        }

        // Without a rating for its draw, the meter of a plant may see loads too.
        return point == MeasuringPoint.Der && _ratings.MaxChargeW > 0
            ? WithMargin(RatedW)
            : (SiteExportOverRating * RatedW) + UnknownGenerationW;
    }

    /// <summary>The sequences of the records that the limits were made from.</summary>
    private readonly record struct Sources(long Registration, long? Capability, long? Settings);
}
