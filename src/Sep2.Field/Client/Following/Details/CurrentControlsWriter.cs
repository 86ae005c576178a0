using Sep2.Fleet;
using Sep2.Links;
using Sep2.Schema;

namespace Sep2.Field;

/// <summary>Writes the modes that a device follows as CurrentDERControls.</summary>
internal static class CurrentControlsWriter
{
    // Curve points and power factors are written in thousandths.
    private const sbyte Thousandths = -3;

    public static CurrentDERControls Write(WantedModes applied, DateTimeOffset now)
    {
        var wire = new CurrentDERControls { UpdatedTime = now.ToUnixTimeSeconds() };
        foreach (var (mode, value) in applied.Modes.Settings)
        {
            // The lasting settings have no element here. They are in the DERSettings.
            if (WireModes.PropertyOf(typeof(CurrentDERControls), mode) is { } element)
            {
                var type = Nullable.GetUnderlyingType(element.PropertyType) ?? element.PropertyType;
                element.SetValue(
                    wire,
                    value is ModeValue.Follow(var curve)
                        ? CurveOf(applied.Curves(curve.Key), now)
                        : ElementOf(value, type)
                );
            }
        }

        return wire;
    }

    private static object? ElementOf(ModeValue value, Type type) =>
        value switch
        {
            ModeValue.Switch(var on) => on,
            ModeValue.Amount(var pct) when type == typeof(short) => (short)(pct * 100),
            ModeValue.Amount(var pct) when type == typeof(ushort) => (ushort)(pct * 100),
            ModeValue.Amount(var amount) => Scaled(amount, type),
            ModeValue.VarShare(var pct, var of) when type == typeof(FixedVar) => new FixedVar
            {
                RefType = RefTypeOf(of),
                Value = (short)(pct * 100),
            },
            ModeValue.VarShare(var pct, var of) => new UnsignedFixedVar
            {
                RefType = RefTypeOf(of),
                Value = (ushort)(pct * 100),
            },
            ModeValue.FixedPowerFactor(var pf, var excitation) => new PowerFactorWithExcitation
            {
                Displacement = (ushort)InThousandths(pf),
                Multiplier = Thousandths,
                Excitation = excitation == Excitation.Under,
            },
            ModeValue.Droop droop => new FreqDroopType
            {
                DBOF = (uint)InThousandths(droop.DeadbandOverHz),
                DBUF = (uint)InThousandths(droop.DeadbandUnderHz),
                KOF = (ushort)InThousandths(droop.KOver),
                KUF = (ushort)InThousandths(droop.KUnder),
                OpenLoopTms = (ushort)(droop.OpenLoopSeconds * 100),
            },
            _ => null,
        };

    private static byte RefTypeOf(VarBase of) =>
        of switch
        {
            VarBase.MaxW => 1,
            VarBase.MaxVar => 2,
            _ => 3,
        };

    private static int InThousandths(decimal value) => int.CreateSaturating(Math.Round(value * 1000));

    private static object Scaled(decimal amount, Type type)
    {
        var wire = Activator.CreateInstance(type)!;
        var (value, multiplier) = Wire.Fit((double)amount);
        var number = type.GetProperty(nameof(ActivePower.Value))!;
        number.SetValue(wire, Convert.ChangeType(value, number.PropertyType, null));
        type.GetProperty(nameof(ActivePower.Multiplier))!.SetValue(wire, multiplier);
        return wire;
    }

    private static DERCurve? CurveOf(Curve? curve, DateTimeOffset now)
    {
        if (curve is not { Points.IsEmpty: false } || ModeReader.CurveTypeOf(curve.Mode) is not { } type)
        {
            return null;
        }

        var wire = new DERCurve
        {
            MRID = Wire.MridOf($"{curve.Key}"),
            CreationTime = now.ToUnixTimeSeconds(),
            CurveType = type,
            XMultiplier = Thousandths,
            YMultiplier = Thousandths,
            YRefType = curve.Of switch
            {
                CurveBase.MaxW => 1,
                CurveBase.MaxVar => 2,
                CurveBase.AvailableVar => 3,
                CurveBase.AvailableW => 7,
                _ => CurveRules.YIsVoltage(curve.Mode) ? (byte)4 : (byte)0,
            },
        };
        wire.CurveData.AddRange(
            curve.Points.Select(point => new CurveData
            {
                Xvalue = InThousandths(point.X),
                Yvalue = InThousandths(point.Y),
            })
        );
        return wire;
    }
}
