using System.Diagnostics.CodeAnalysis;
using System.Text.Json.Serialization;

namespace Sep2.Admin;

internal record CurveBody
{
    public Id<Curve>? Id { get; init; }

    public required Mode Mode { get; init; }

    public string? Description { get; init; }

    public required IReadOnlyList<PointBody> Points { get; init; }

    public CurveBase? Of { get; init; }

    public decimal? OpenLoopSeconds { get; init; }

    public decimal? RampUpPctPerSecond { get; init; }

    public decimal? RampDownPctPerSecond { get; init; }

    public decimal? FilterSeconds { get; init; }

    public decimal? VRefPct { get; init; }

    public decimal? AutonomousVRefSeconds { get; init; }

    public Curve ToCurve(Key key, Id<Curve> id) =>
        new(key, id, Mode, [.. Points.Select(point => new CurvePoint(point.X, point.Y, point.Excitation))])
        {
            Description = Description,
            Of = Of,
            OpenLoopSeconds = OpenLoopSeconds,
            RampUpPctPerSecond = RampUpPctPerSecond,
            RampDownPctPerSecond = RampDownPctPerSecond,
            FilterSeconds = FilterSeconds,
            VRefPct = VRefPct,
            AutonomousVRefSeconds = AutonomousVRefSeconds,
        };
}

internal sealed record PointBody
{
    public required decimal X { get; init; }

    public required decimal Y { get; init; }

    public Excitation? Excitation { get; init; }
}

internal sealed record CurveView : CurveBody
{
    [SetsRequiredMembers]
    public CurveView(Curve curve)
    {
        (Id, Mode, Description, Of, Referenced) = (
            curve.Id,
            curve.Mode,
            curve.Description,
            CurveRules.BaseOf(curve),
            curve.Referenced
        );
        Points =
        [
            .. curve.Points.Select(point => new PointBody
            {
                X = point.X,
                Y = point.Y,
                Excitation = point.Excitation,
            }),
        ];
        (OpenLoopSeconds, RampUpPctPerSecond, RampDownPctPerSecond) = (
            curve.OpenLoopSeconds,
            curve.RampUpPctPerSecond,
            curve.RampDownPctPerSecond
        );
        (FilterSeconds, VRefPct, AutonomousVRefSeconds) = (
            curve.FilterSeconds,
            curve.VRefPct,
            curve.AutonomousVRefSeconds
        );
    }

    /// <summary>A control has named it, so it no longer changes.</summary>
    [JsonPropertyOrder(1)]
    public bool Referenced { get; }
}
