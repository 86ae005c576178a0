namespace Sep2.Fleet;

/// <summary>
/// A characteristic that a device follows by itself, in engineering units. Once a control has named it, it never
/// changes, because devices keep it under its identity.
/// </summary>
[StoredAs("curve")]
public sealed record Curve(Key Key, Id<Curve> Id, Mode Mode, ImmutableArray<CurvePoint> Points) : LiveRecord
{
    public string? Description { get; init; }

    /// <summary>What a percentage on the y axis is a share of, where the mode leaves a choice.</summary>
    public CurveBase? Of { get; init; }

    public decimal? OpenLoopSeconds { get; init; }

    public decimal? RampUpPctPerSecond { get; init; }

    public decimal? RampDownPctPerSecond { get; init; }

    public decimal? FilterSeconds { get; init; }

    /// <summary>Scales the voltages of a volt-var curve.</summary>
    public decimal? VRefPct { get; init; }

    /// <summary>Where set, a volt-var curve's reference follows the measured voltage with this time constant.</summary>
    public decimal? AutonomousVRefSeconds { get; init; }

    public bool Referenced { get; init; }

    public Stamp Created { get; init; }

    /// <inheritdoc cref="Group.Request"/>
    public Key? Request { get; init; }

    /// <summary>Whether a device would follow both alike.</summary>
    public bool HasShapeOf(Curve other) => Points.SequenceEqual(other.Points) && Behaviour() == other.Behaviour();

    public override string Path() => $"curve/{Key}";

    public override IEnumerable<string> Claims() => [$"curve/{Id}"];

    public override StoredRecord At(Stamp commit) => this with { Changed = commit, Created = Created.Or(commit) };

    private (Mode, CurveBase?, decimal?, decimal?, decimal?, decimal?, decimal, decimal?) Behaviour() =>
        (
            Mode,
            CurveRules.BaseOf(this),
            OpenLoopSeconds,
            RampUpPctPerSecond,
            RampDownPctPerSecond,
            FilterSeconds,
            VRefPct ?? 100,
            AutonomousVRefSeconds
        );
}

/// <param name="Excitation">Only where <paramref name="Y"/> is a power factor.</param>
public readonly record struct CurvePoint(decimal X, decimal Y, Excitation? Excitation = null);

public enum CurveBase
{
    MaxW,
    MaxVar,
    AvailableVar,
    AvailableW,
}
