using System.Text.Json.Serialization;

namespace Sep2.Fleet;

/// <summary>What a mode is set to, in engineering units. Decimal, so that 0.29 % is exactly 29 hundredths.</summary>
[JsonDerivedType(typeof(Switch), "switch")]
[JsonDerivedType(typeof(Amount), "amount")]
[JsonDerivedType(typeof(VarShare), "varShare")]
[JsonDerivedType(typeof(FixedPowerFactor), "powerFactor")]
[JsonDerivedType(typeof(Droop), "droop")]
[JsonDerivedType(typeof(Follow), "curve")]
public abstract record ModeValue
{
    private ModeValue() { }

    public sealed record Switch(bool On) : ModeValue
    {
        public override string ToString() => On ? "true" : "false";
    }

    public sealed record Amount(decimal Value) : ModeValue
    {
        public override string ToString() => $"{Value}";
    }

    /// <summary>Reactive power as a percentage. Positive flows towards the grid.</summary>
    public sealed record VarShare(decimal Pct, VarBase Of) : ModeValue
    {
        public override string ToString() => $"{Pct} of {Of}";
    }

    public sealed record FixedPowerFactor(decimal Pf, Excitation Excitation) : ModeValue
    {
        public override string ToString() => $"{Pf} {(Excitation == Excitation.Under ? "under" : "over")}-excited";
    }

    /// <param name="KOver">The per-unit change of frequency that changes the output by one per unit.</param>
    public sealed record Droop(
        decimal DeadbandOverHz,
        decimal DeadbandUnderHz,
        decimal KOver,
        decimal KUnder,
        decimal OpenLoopSeconds
    ) : ModeValue
    {
        public override string ToString() =>
            $"+{DeadbandOverHz}/-{DeadbandUnderHz} Hz, k {KOver}/{KUnder}, {OpenLoopSeconds} s";

        // Neither direction of rounding is the safe one for a droop, so finer values are refused.
        internal string? Fault()
        {
            decimal[] values = [DeadbandOverHz, DeadbandUnderHz, KOver, KUnder];
            if (values.Any(value => value is < 0 or > 10 || value != decimal.Round(value, 3)))
            {
                return "Dead bands and droops are from 0 to 10, with at most three decimals.";
            }

            return KOver == 0 || KUnder == 0
                ? "A droop is above 0."
                : Hundredths.Fault(OpenLoopSeconds, "openLoopSeconds");
        }
    }

    public sealed record Follow(Reference<Curve> Curve) : ModeValue
    {
        public override string ToString() => $"{Curve.Id}";
    }
}

public enum VarBase
{
    MaxW,
    MaxVar,
    AvailableVar,
}

public enum Excitation
{
    /// <summary>Injects reactive power.</summary>
    Over,

    /// <summary>Absorbs reactive power.</summary>
    Under,
}
