namespace Sep2.SunSpec;

/// <summary>In SI units. Positive real and reactive power flows out towards the grid.</summary>
public sealed record Measurements
{
    public double? W { get; init; }

    public double? Var { get; init; }

    public double? VA { get; init; }

    /// <summary>From -1 to 1, with the sign of <see cref="W"/>.</summary>
    public double? PF { get; init; }

    public double? Hz { get; init; }

    /// <summary>Line to neutral. Older inverters have it only by phase.</summary>
    public double? V { get; init; }

    /// <summary>Line to line, as the mean of the phases.</summary>
    public double? LineV { get; init; }

    /// <summary>A magnitude.</summary>
    public double? A { get; init; }

    public double? ExportedWh { get; init; }

    public double? ImportedWh { get; init; }

    public double? ExportedVAh { get; init; }

    public double? ImportedVAh { get; init; }

    public double? ExportedVarh { get; init; }

    public double? ImportedVarh { get; init; }

    public PhaseMeasurements L1 { get; init; }

    public PhaseMeasurements L2 { get; init; }

    public PhaseMeasurements L3 { get; init; }

    /// <summary>The values of all phases together, in the form of one phase.</summary>
    public PhaseMeasurements Total() =>
        new(W, Var, V, A, VA, PF, LineV, ExportedWh, ImportedWh, ExportedVAh, ImportedVAh, ExportedVarh, ImportedVarh);

    internal static Measurements Of(PhaseMeasurements total) =>
        new()
        {
            W = total.W,
            Var = total.Var,
            VA = total.VA,
            PF = total.PF,
            V = total.V,
            LineV = total.LineV,
            A = total.A,
            ExportedWh = total.ExportedWh,
            ImportedWh = total.ImportedWh,
            ExportedVAh = total.ExportedVAh,
            ImportedVAh = total.ImportedVAh,
            ExportedVarh = total.ExportedVarh,
            ImportedVarh = total.ImportedVarh,
        };
}

/// <param name="LineV">From this phase to the next.</param>
public readonly record struct PhaseMeasurements(
    double? W = null,
    double? Var = null,
    double? V = null,
    double? A = null,
    double? VA = null,
    double? PF = null,
    double? LineV = null,
    double? ExportedWh = null,
    double? ImportedWh = null,
    double? ExportedVAh = null,
    double? ImportedVAh = null,
    double? ExportedVarh = null,
    double? ImportedVarh = null
)
{
    internal bool IsZero =>
        new[]
        {
            W,
            Var,
            V,
            A,
            VA,
            PF,
            LineV,
            ExportedWh,
            ImportedWh,
            ExportedVAh,
            ImportedVAh,
            ExportedVarh,
            ImportedVarh,
        }.All(value => value is null or 0);
}
