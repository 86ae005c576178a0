namespace Sep2.Fleet;

/// <summary>What each mode's curve means, and so what it may hold.</summary>
public static class CurveRules
{
    public const int MaxPoints = 10;
    public const int MaxDecimals = 4;

    private static readonly Axis Voltage = new("percent of the reference voltage", 0, 200);
    private static readonly Axis Frequency = new("hertz", 0, 100);
    private static readonly Axis Duration = new("seconds", 0, 100_000);
    private static readonly Axis Share = new("percent", -100, 100);
    private static readonly Axis PowerFactor = new("a power factor", 0.0001m, 1);

    /// <summary>The base of the curve's y axis, or null where that is no share of a rating.</summary>
    public static CurveBase? BaseOf(Curve curve) =>
        curve.Of ?? ShapeOf(curve.Mode).Bases.Cast<CurveBase?>().FirstOrDefault();

    /// <summary>Whether the y axis is a voltage, as on a voltage ride-through curve.</summary>
    public static bool YIsVoltage(Mode mode) => ShapeOf(mode).Y == Voltage;

    public static (string X, string Y) UnitsOf(Mode mode) => (ShapeOf(mode).X.Unit, ShapeOf(mode).Y.Unit);

    public static void Validate(Curve curve)
    {
        if (curve.Mode.Kind != ModeKind.Curve)
        {
            throw FleetException.Invalid(
                "mode",
                $"{curve.Mode} takes no curve. These do: {string.Join(", ", Mode.All.Where(mode => mode.Kind == ModeKind.Curve))}."
            );
        }

        var shape = ShapeOf(curve.Mode);
        Text.Validate(curve.Description, "description");
        Refuse(
            "points",
            curve.Points.Length is < 1 or > MaxPoints
                ? $"A curve has 1 to {MaxPoints} points, not {curve.Points.Length}."
                : null
        );
        Refuse(
            "of",
            curve.Of is { } of && !shape.Bases.Contains(of) ? $"A {curve.Mode} curve cannot be a share of that." : null
        );
        Refuse("openLoopSeconds", Hundredths.Fault(curve.OpenLoopSeconds, "openLoopSeconds"));
        Refuse("rampUpPctPerSecond", Hundredths.Fault(curve.RampUpPctPerSecond, "rampUpPctPerSecond"));
        Refuse("rampDownPctPerSecond", Hundredths.Fault(curve.RampDownPctPerSecond, "rampDownPctPerSecond"));
        Refuse("filterSeconds", Hundredths.Fault(curve.FilterSeconds, "filterSeconds"));
        Refuse("vRefPct", VRefFault(curve, curve.VRefPct, 100));
        Refuse("autonomousVRefSeconds", VRefFault(curve, curve.AutonomousVRefSeconds, 100_000));
        foreach (var (index, point) in curve.Points.Index())
        {
            Refuse($"points[{index}].x", shape.X.Fault(point.X));
            Refuse($"points[{index}].y", shape.Y.Fault(point.Y));
            Refuse(
                $"points[{index}].excitation",
                point.Excitation is null == (shape.Y == PowerFactor)
                    ? "A point has an excitation exactly when it is a power factor."
                    : null
            );
        }

        // Ride-through boundaries are walked in either direction, and the other curves may turn back once, for hysteresis.
        var steps = curve
            .Points.Zip(curve.Points.Skip(1), (a, b) => Math.Sign(b.X - a.X))
            .Where(sign => sign != 0)
            .ToList();
        Refuse(
            "points",
            steps.Zip(steps.Skip(1)).Count(pair => pair.First != pair.Second) > 1
                ? "The points are out of order on the x axis."
                : null
        );
    }

    private static string? VRefFault(Curve curve, decimal? value, decimal max)
    {
        if (value is not { } given)
        {
            return null;
        }

        if (curve.Mode != Mode.VoltVar)
        {
            return "Only a voltVar curve has a reference voltage.";
        }

        var fits = given > 0 && given <= max && given == decimal.Round(given, 2);
        return fits ? null : $"It is {given}, but must be above 0 and at most {max}, with at most two decimals.";
    }

    private static void Refuse(string field, string? fault)
    {
        if (fault is not null)
        {
            throw FleetException.Invalid(field, fault);
        }
    }

    private static Shape ShapeOf(Mode mode) =>
        mode.Name switch
        {
            "voltVar" => new(Voltage, Share, [CurveBase.MaxW, CurveBase.MaxVar, CurveBase.AvailableVar]),
            "wattVar" => new(Share, Share, [CurveBase.MaxW, CurveBase.MaxVar, CurveBase.AvailableVar]),
            "voltWatt" => new(Voltage, Share, [CurveBase.MaxW, CurveBase.AvailableW]),
            "freqWatt" => new(Frequency, Share, [CurveBase.MaxW]),
            "wattPF" => new(Share, PowerFactor, []),
            [_, 'v', 'r', 't', ..] => new(Duration, Voltage, []),
            _ => new(Duration, Frequency, []),
        };

    private sealed record Shape(Axis X, Axis Y, CurveBase[] Bases);

    private sealed record Axis(string Unit, decimal Min, decimal Max)
    {
        public string? Fault(decimal value) =>
            value < Min || value > Max || value != decimal.Round(value, MaxDecimals)
                ? $"It is {value}, but this axis is {Unit}, from {Min} to {Max}, with at most {MaxDecimals} decimals."
                : null;
    }
}
