namespace Sep2.Fleet;

/// <summary>Turns what the meters have shown into a verdict.</summary>
internal static class Ruling
{
    public static Finding At(DateTimeOffset now, Expectation expectation, MeterTrack? der, MeterTrack? site)
    {
        var run = expectation.Run;
        if (now < run.Start && !run.IsEmpty)
        {
            return Unknown(run.Start, VerdictReason.NotStarted);
        }

        if (expectation.IsInForceAt(now) && expectation.Corridor.At(now) is { } present)
        {
            return Worse(
                Present(now, present, MeasuringPoint.Der, der),
                Present(now, present, MeasuringPoint.Site, site)
            ) ?? Unknown(run.Start, VerdictReason.NotMeasurable);
        }

        foreach (var lost in expectation.Overridden)
        {
            if (lost.Contains(now))
            {
                return new(Verdict.Overridden, lost.Start);
            }
        }

        return OfWholeRun(run.Until(now), expectation, der, site);
    }

    /// <summary>The worse a verdict, the higher.</summary>
    public static int GravityOf(Verdict verdict) =>
        verdict switch
        {
            Verdict.Violates => 4,
            Verdict.Unknown => 3,
            Verdict.Settling => 2,
            Verdict.Complies => 1,
            _ => 0,
        };

    /// <returns>Null if the order sets no bound at this meter.</returns>
    private static Finding? Present(DateTimeOffset now, Stretch stretch, MeasuringPoint point, MeterTrack? track)
    {
        if (stretch.Bands.At(point) is not { } band)
        {
            return null;
        }

        // A device that violates and then falls silent has not begun to comply.
        var newest = track?.Newest?.Reading.Start >= stretch.Interval.Start ? track!.Newest : null;
        if (newest?.Proof == Proof.Violated || (newest?.Proof == Proof.Kept && now <= newest.Reading.FreshUntil))
        {
            return RestingOn(newest, track!);
        }

        var finding =
            now < stretch.SettledAt
                ? new Finding(Verdict.Settling, stretch.Interval.Start) { MeasuredW = newest?.Reading.Watts }
                : Unknown(newest?.Reading.End ?? stretch.Interval.Start, VerdictReason.NoReading);
        return finding with
        {
            Point = point,
            AllowedW = band.AllowedFor(finding.MeasuredW),
            FirstComplied = track?.FirstComplied,
        };
    }

    private static Finding OfWholeRun(Interval past, Expectation expectation, MeterTrack? der, MeterTrack? site)
    {
        var finding = Worse(
            OfWholeRun(past, expectation, MeasuringPoint.Der, der),
            OfWholeRun(past, expectation, MeasuringPoint.Site, site)
        );
        if (finding is { Verdict: not Verdict.Unknown })
        {
            return finding;
        }

        // An order that was overridden before its device had to settle never came to be judged.
        var secondsInForce = expectation.SecondsInForce(past);
        if (
            expectation.Overridden is [var lost, ..]
            && secondsInForce <= expectation.Rules.Grace.TotalSeconds
            && secondsInForce < past.Duration.TotalSeconds
        )
        {
            return new(Verdict.Overridden, lost.Start);
        }

        return finding
            ?? Unknown(past.Start, secondsInForce > 0 ? VerdictReason.NotMeasurable : VerdictReason.NotInForce);
    }

    /// <returns>Null if the order never set a bound at this meter.</returns>
    private static Finding? OfWholeRun(Interval past, Expectation expectation, MeasuringPoint point, MeterTrack? track)
    {
        (Band Band, DateTimeOffset End)? last = null;
        foreach (var stretch in expectation.Corridor.Stretches)
        {
            if (stretch.Bands.At(point) is { } band && expectation.SecondsInForce(stretch.Interval.Clip(past)) > 0)
            {
                last = (band, stretch.Interval.Clip(past).End);
            }
        }

        if (last is not var (lastBand, end))
        {
            return null;
        }

        if (track?.WorstViolation is { } worst)
        {
            return RestingOn(worst, track);
        }

        if (track?.Newest is { Proof: Proof.Kept } newest && end <= newest.Reading.FreshUntil)
        {
            return RestingOn(newest, track);
        }

        return Unknown(track?.Newest?.Reading.End ?? past.Start, VerdictReason.NoReading) with
        {
            Point = point,
            AllowedW = lastBand.AllowedFor(null),
            FirstComplied = track?.FirstComplied,
        };
    }

    private static Finding RestingOn(Observation observation, MeterTrack track)
    {
        var (proof, since, reading, band) = observation;
        var isShort = proof == Proof.Kept && Math.Abs(reading.Watts - band.SetPointW ?? 0) > band.ToleranceW;
        return new(proof == Proof.Kept ? Verdict.Complies : Verdict.Violates, since)
        {
            Reason = isShort ? VerdictReason.ShortOfSetPoint : null,
            Point = reading.Point,
            AllowedW = band.AllowedFor(reading.Watts),
            MeasuredW = reading.Watts,
            ExcessW = observation.ExcessW,
            FirstComplied = track.FirstComplied,
        };
    }

    private static Finding Unknown(DateTimeOffset since, VerdictReason reason) =>
        new(Verdict.Unknown, since) { Reason = reason };

    /// <summary>An order with bounds at both meters is kept only if it is kept at each.</summary>
    private static Finding? Worse(Finding? one, Finding? other)
    {
        if (one is null || other is null)
        {
            return one ?? other;
        }

        var worse =
            (GravityOf(other.Verdict), other.ExcessW).CompareTo((GravityOf(one.Verdict), one.ExcessW)) > 0
                ? other
                : one;
        var bothComplied =
            one.FirstComplied is { } first && other.FirstComplied is { } second
                ? Times.Max(first, second)
                : (DateTimeOffset?)null;
        return worse with { FirstComplied = bothComplied };
    }
}
