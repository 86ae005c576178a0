namespace Sep2.Fleet;

/// <summary>What one reading proves.</summary>
internal enum Proof
{
    Nothing,
    Kept,

    /// <summary>The reading is beyond the band, but the device still has time.</summary>
    OnItsWay,
    Violated,
}

/// <summary>The power that one control or one series allows a device over time, and what a reading proves against that.</summary>
internal sealed class Corridor
{
    private readonly Stretch[] _stretches;

    private Corridor(Stretch[] stretches) => _stretches = stretches;

    /// <summary>In order of time.</summary>
    public ReadOnlySpan<Stretch> Stretches => _stretches;

    /// <summary>The segments of a series follow each other in one corridor, so that a new value does not excuse everything.</summary>
    public static Key SourceOf(Control control) => control.Segment?.Series ?? control.Key;

    /// <param name="source">See <see cref="SourceOf"/>.</param>
    /// <param name="states">In order of time.</param>
    public static Corridor Of(
        Key source,
        IReadOnlyList<DesiredState> states,
        Func<DateTimeOffset, JudgedDevice> deviceAt,
        ComplianceRules rules
    )
    {
        var stretches = new List<Stretch>();
        var inForce = states.Select(ControlsIn).ToList();
        IEnumerable<Control> RandomizedAround(int earlier, int later) =>
            (inForce.ElementAtOrDefault(earlier) ?? [])
                .Concat(inForce.ElementAtOrDefault(later) ?? [])
                .Where(control => control.IsRandomized());

        var isAnyRandomized = inForce.Exists(controls => controls.Exists(control => control.IsRandomized()));
        foreach (var (index, state) in states.Index())
        {
            var control = inForce[index].Find(one => SourceOf(one) == source);
            var interval = control is null ? default : state.Interval.Clip(Expectation.RunOf(control));
            if (control is null || interval.IsEmpty)
            {
                continue;
            }

            var device = deviceAt(interval.Start);
            var bands = Bands.Of(control, state, device, rules);
            var sureUntil = EdgeSlack.Earliest(interval.End, isAnyRandomized ? RandomizedAround(index, index + 1) : []);
            var before = stretches is [.., var last] && last.Interval.End == interval.Start ? last : null;
            if (before?.Bands == bands)
            {
                stretches[^1] = before with
                {
                    Interval = new(before.Interval.Start, interval.End),
                    SureUntil = sureUntil,
                };
                continue;
            }

            var settledAt =
                interval.Start
                + EdgeSlack.Delay(interval.Start, isAnyRandomized ? RandomizedAround(index - 1, index) : [])
                + rules.Grace
                + EdgeSlack.Ramp(control, state, device, before?.Bands ?? default, bands);
            stretches.Add(new(control, interval, bands, Times.Max(settledAt, before?.SettledAt ?? default), sureUntil));
        }

        return new([.. stretches]);
    }

    public static List<Control> ControlsIn(DesiredState state) =>
        [.. state.ControlsInForce.Select(inForce => inForce.Control)];

    public Stretch? At(DateTimeOffset time) => IndexAt(time) is >= 0 and var index ? _stretches[index] : null;

    /// <param name="chargePct">The last state of charge that is known.</param>
    public Proof ProofOf(PowerReading reading, double? chargePct)
    {
        var index = IndexAt(reading.Start);
        if (index < 0 || reading.End > _stretches[index].Interval.End)
        {
            return Proof.Nothing;
        }

        var stretch = _stretches[index];
        if (stretch.Bands.At(reading.Point)?.AtCharge(chargePct) is not { } band)
        {
            return Proof.Nothing;
        }

        if (band.Admits(reading.Watts))
        {
            return Proof.Kept;
        }

        if (reading.End > stretch.SureUntil || (band.MayBeHeldBack && band.Including(0).Admits(reading.Watts)))
        {
            return Proof.Nothing;
        }

        return IsOnItsWay(reading, band, index) ? Proof.OnItsWay : Proof.Violated;
    }

    /// <summary>Until a device has settled, it may be anywhere between what was allowed before and what is allowed now.</summary>
    private bool IsOnItsWay(PowerReading reading, Band band, int index)
    {
        for (; reading.Start < _stretches[index].SettledAt; index--)
        {
            var follows = index > 0 && _stretches[index - 1].Interval.End == _stretches[index].Interval.Start;
            if (!follows || _stretches[index - 1].Bands.At(reading.Point) is not { } earlier)
            {
                return true;
            }

            band = band.Including(earlier);
        }

        return band.Admits(reading.Watts);
    }

    private int IndexAt(DateTimeOffset time)
    {
        var (low, high) = (0, _stretches.Length);
        while (low < high)
        {
            var middle = (low + high) / 2;
            (low, high) = _stretches[middle].Interval.End <= time ? (middle + 1, high) : (low, middle);
        }

        return low < _stretches.Length && _stretches[low].Interval.Start <= time ? low : -1;
    }
}
