namespace Sep2.Fleet;

/// <summary>A reading that proved something, with the band that it was held against.</summary>
/// <param name="Since">The start of the first of the readings in a row that proved the same.</param>
internal sealed record Observation(Proof Proof, DateTimeOffset Since, PowerReading Reading, Band Band)
{
    public double ExcessW => Proof == Proof.Violated ? Band.ExcessOf(Reading.Watts) : 0;
}

/// <summary>What the readings of one meter have shown of one order so far. It takes them in order of their end.</summary>
internal sealed class MeterTrack
{
    private Sums _sums;
    private double _lastExcessW;
    private (double SumW, int Count) _before;
    private (double SumW, int Count, double MinW, double MaxW) _counted = (0, 0, double.MaxValue, double.MinValue);
    private Observation? _worstOfSpell;
    private Observation? _worstLasting;

    /// <summary>The newest reading, whether it proved anything or not.</summary>
    public PowerReading? Last { get; private set; }

    public Observation? Newest { get; private set; }

    public DateTimeOffset? FirstComplied { get; private set; }

    /// <summary>The worst reading of the violations that were no brief excursion, or have not ended.</summary>
    public Observation? WorstViolation => Worse(_worstLasting, _worstOfSpell);

    public double? BeforeW => _before.Count == 0 ? null : _before.SumW / _before.Count;

    public Measured? Measured =>
        _counted.Count == 0
            ? null
            : new(Last!.Value.Point, _counted.Count, _counted.MinW, _counted.SumW / _counted.Count, _counted.MaxW);

    public void Take(PowerReading reading, double? chargePct, Expectation expectation)
    {
        _sums = SumsUntil(reading.Start, expectation);
        (Last, _lastExcessW) = (reading, 0);
        if (reading.Start < expectation.Run.Start && reading.End <= expectation.Run.Start)
        {
            _before = (_before.SumW + reading.Watts, _before.Count + 1);
        }

        if (!expectation.IsInForceAt(reading.Start) || expectation.Corridor.At(reading.Start) is not { } stretch)
        {
            return;
        }

        if (stretch.Bands.At(reading.Point) is not { } band)
        {
            // The evidence shows the power even where the order sets no bound on it.
            if (reading.Start >= stretch.SettledAt && reading.End <= stretch.Interval.End)
            {
                Count(reading.Watts);
            }
        }
        else if (expectation.Corridor.ProofOf(reading, chargePct) is not Proof.Nothing and var proof)
        {
            var since = Newest?.Proof == proof ? Newest.Since : reading.Start;
            Observe(new(proof, since, reading, band), expectation.Rules);
        }
    }

    /// <summary>An average speaks for its own period. A sample holds until the next reading, while it is fresh.</summary>
    public Sums SumsUntil(DateTimeOffset time, Expectation expectation)
    {
        if (Last is not { } last || (last.Start == last.End && !expectation.IsInForceAt(last.Start)))
        {
            return _sums;
        }

        var end = last.Start == last.End ? Times.Min(time, last.FreshUntil) : last.End;
        var seconds = expectation.SecondsInForce(new Interval(last.Start, end).From(_sums.Until));
        return new(
            Times.Max(end, _sums.Until),
            _sums.Seconds + seconds,
            _sums.Wh + (last.Watts * seconds / 3600),
            _sums.ViolatedSeconds + (_lastExcessW > 0 ? seconds : 0),
            _sums.ExcessWh + (_lastExcessW * seconds / 3600)
        );
    }

    private static Observation? Worse(Observation? one, Observation? other) =>
        one is null || other?.ExcessW > one.ExcessW ? other : one;

    private void Observe(Observation observation, ComplianceRules rules)
    {
        (Newest, _lastExcessW) = (observation, observation.ExcessW);
        if (observation.Proof == Proof.Violated)
        {
            _worstOfSpell = Worse(_worstOfSpell, observation);
        }
        else if (_worstOfSpell is { } ended)
        {
            var hasLasted = observation.Reading.Start - ended.Since >= rules.BriefExcursion;
            (_worstLasting, _worstOfSpell) = (hasLasted ? Worse(_worstLasting, ended) : _worstLasting, null);
        }

        if (observation.Proof == Proof.Kept)
        {
            FirstComplied ??= observation.Reading.End;
        }

        if (observation.Proof != Proof.OnItsWay)
        {
            Count(observation.Reading.Watts);
        }
    }

    private void Count(double watts) =>
        _counted = (
            _counted.SumW + watts,
            _counted.Count + 1,
            Math.Min(_counted.MinW, watts),
            Math.Max(_counted.MaxW, watts)
        );

    /// <summary>The time in force that the readings cover, and the energy in it.</summary>
    /// <param name="Until">No earlier time is added again, so a meter that sends both samples and averages counts once.</param>
    internal readonly record struct Sums(
        DateTimeOffset Until,
        double Seconds,
        double Wh,
        double ViolatedSeconds,
        double ExcessWh
    );
}
