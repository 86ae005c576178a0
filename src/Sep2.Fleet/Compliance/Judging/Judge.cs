namespace Sep2.Fleet;

/// <summary>
/// Holds one device's readings against one order. It does no I/O, and comes to the same finding whether it gets the
/// readings at once or as they arrive.
/// </summary>
public sealed class Judge
{
    private MeterTrack? _der;
    private MeterTrack? _site;
    private (DateTimeOffset Time, double Pct)? _charge;

    internal Judge(Expectation expectation) => Expectation = expectation;

    /// <summary>It may be replaced by one that differs only after <see cref="HasReadUntil"/>.</summary>
    internal Expectation Expectation { get; set; }

    internal DateTimeOffset HasReadUntil => Times.Max(_der?.Last?.End ?? default, _site?.Last?.End ?? default);

    /// <summary>While the order is in force, the finding says how things stand. Afterwards it is about the whole run.</summary>
    /// <param name="readings">The device's, of any series and in any order. See <see cref="Expectation.ReadingWindowOf"/>.</param>
    public static Finding Of(Expectation expectation, IEnumerable<DeviceReading> readings, DateTimeOffset now)
    {
        var judge = new Judge(expectation);
        judge.Take(GoodReadings.Of(readings.Where(found => judge.Concerns(found.Reading.Time))));
        return judge.FindingAt(now);
    }

    internal bool Concerns(DateTimeOffset start) =>
        start >= Expectation.Run.Start - Expectation.Freshness && start < Expectation.Run.End;

    /// <summary>Whether the readings come after all that the judge has taken. Otherwise a new judge must take them all again.</summary>
    internal bool CanTake(GoodReadings readings)
    {
        foreach (var reading in readings.Power)
        {
            if (TrackAt(reading.Point)?.Last is { } last && reading != last && !reading.IsAfter(last))
            {
                return false;
            }
        }

        var takenUntil = Times.Max(HasReadUntil, _charge?.Time ?? default);
        var isChargeLate = readings.Charge is [var charge, ..] && charge.Time <= takenUntil;
        var isChargeEarly = readings.Power is [var power, ..] && power.End < _charge?.Time;
        var mayReplace = readings.EarliestUnusable <= takenUntil;
        return !mayReplace && !((isChargeLate || isChargeEarly) && HasSetPoint());
    }

    internal void Take(GoodReadings readings)
    {
        var (charges, next) = (readings.Charge, 0);
        foreach (var reading in readings.Power)
        {
            for (; next < charges.Count && charges[next].Time <= reading.End; next++)
            {
                _charge = charges[next];
            }

            var track = reading.Point == MeasuringPoint.Site ? _site ??= new() : _der ??= new();
            if (Concerns(reading.Start) && reading != track.Last)
            {
                track.Take(reading, _charge?.Pct, Expectation);
            }
        }

        _charge = charges.Count > 0 ? charges[^1] : _charge;
    }

    internal Finding FindingAt(DateTimeOffset now)
    {
        var finding = Ruling.At(now, Expectation, _der, _site);

        // An order that a meter cannot judge is still shown with the power that was measured.
        var (own, other) = finding.Point == MeasuringPoint.Site ? (_site, _der) : (_der, _site);
        var shown = own?.Measured is null && other?.Measured is not null ? other : own ?? other;
        var sums = shown?.SumsUntil(now, Expectation) ?? default;
        return finding with
        {
            Measured = shown?.Measured,
            BeforeW = shown?.BeforeW,
            EnergyWh = Rounded(sums.Wh),
            EnergySeconds = Rounded(sums.Seconds),
            ViolatedSeconds = Rounded(sums.ViolatedSeconds),
            ExcessWh = Rounded(sums.ExcessWh),
        };
    }

    /// <summary>The next time at which the verdict may change without a new reading or order.</summary>
    internal DateTimeOffset NextChangeAfter(DateTimeOffset now)
    {
        var next = DateTimeOffset.MaxValue;
        void Consider(params ReadOnlySpan<DateTimeOffset?> times)
        {
            foreach (var time in times)
            {
                next = time > now && time < next ? time.Value : next;
            }
        }

        Consider(Expectation.Run.Start, Expectation.Run.End);
        Consider(_der?.Newest?.Reading.FreshUntil.AddTicks(1), _site?.Newest?.Reading.FreshUntil.AddTicks(1));
        foreach (var stretch in Expectation.Corridor.Stretches)
        {
            Consider(stretch.Interval.Start, stretch.SettledAt, stretch.Interval.End);
        }

        foreach (var lost in Expectation.Overridden)
        {
            Consider(lost.Start, lost.End);
        }

        return next;
    }

    private static double Rounded(double sum) => Math.Round(sum, 3) + 0.0;

    private MeterTrack? TrackAt(MeasuringPoint point) => point == MeasuringPoint.Site ? _site : _der;

    private bool HasSetPoint()
    {
        foreach (var stretch in Expectation.Corridor.Stretches)
        {
            if (stretch.Bands.Der?.SetPointW is not null)
            {
                return true;
            }
        }

        return false;
    }
}
