namespace Sep2.Admin;

/// <param name="Level">In percent of the voltage, or in hertz.</param>
internal readonly record struct TripStage(decimal Seconds, decimal Level);

/// <summary>Converts between a function's trip stages, as IEEE 1547 lists them, and the boundary that 2030.5 draws through them.</summary>
/// <param name="Prefix">Of its parameters.</param>
internal sealed record TripFunction(string Prefix, Mode Mode, bool IsOver, bool IsVoltage)
{
    public static readonly TripFunction[] All =
    [
        new("OV", Mode.HvrtMustTrip, IsOver: true, IsVoltage: true),
        new("UV", Mode.LvrtMustTrip, IsOver: false, IsVoltage: true),
        new("OF", Mode.HfrtMustTrip, IsOver: true, IsVoltage: false),
        new("UF", Mode.LfrtMustTrip, IsOver: false, IsVoltage: false),
    ];

    /// <summary>The names of the time and the level of stage 2, which is the faster, and of stage 1.</summary>
    public (string X, string Y)[] Names => [NamesOf(2), NamesOf(1)];

    public decimal Scale => IsVoltage ? CommonFormat.PerUnit : 1;

    /// <summary>The stages that can trip first, fastest first.</summary>
    public List<TripStage> Effective(IReadOnlyCollection<TripStage> stages) =>
        [
            .. stages
                .Distinct()
                .Where(stage =>
                    !stages.Any(other =>
                        other != stage
                        && other.Seconds <= stage.Seconds
                        && (IsOver ? other.Level <= stage.Level : other.Level >= stage.Level)
                    )
                )
                .OrderBy(stage => stage.Seconds),
        ];

    /// <summary>A device extends the first and the last segment, so those end at round values well outside.</summary>
    public List<CurvePoint> BoundaryOf(List<TripStage> stages)
    {
        var level = (IsOver, IsVoltage) switch
        {
            (true, true) => stages[0].Level + 10,
            (true, false) => stages[0].Level + 4,
            (false, true) => 0,
            (false, false) => Math.Floor((stages[0].Level - 1) / 10) * 10,
        };
        var points = new List<CurvePoint>();
        foreach (var stage in stages)
        {
            points.AddRange([new(stage.Seconds, level), new(stage.Seconds, stage.Level)]);
            level = stage.Level;
        }

        return [.. points, new(Math.Max(IsVoltage ? 100 : 1000, 2 * stages[^1].Seconds), level)];
    }

    /// <returns>Null for a boundary with a slope, which no stages give.</returns>
    public List<TripStage>? StagesOf(Curve curve) =>
        curve
            .Points.Zip(curve.Points.Skip(1))
            .All(segment => segment.First.X == segment.Second.X || segment.First.Y == segment.Second.Y)
            ? Effective([.. curve.Points.Select(point => new TripStage(point.X, point.Y))])
            : null;

    private (string, string) NamesOf(int stage) =>
        ($"{Prefix}{stage}_TRIP_T", $"{Prefix}{stage}_TRIP_{(IsVoltage ? "V" : "F")}");
}
