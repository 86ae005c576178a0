using System.Reflection;
using System.Text;
using Sep2.Fleet;
using Sep2.Schema;

namespace Sep2;

/// <summary>
/// Reads the modes of a DERControlBase or a CurrentDERControls. It is compiled into the 2030.5 server and into the client,
/// since those share no project that knows both the wire and the fleet.
/// </summary>
internal static class WireModes
{
    /// <summary>The property of a wire class that holds a mode. It is named as the mode, with "OpMod" and without "Pct".</summary>
    public static PropertyInfo? PropertyOf(Type wire, Mode mode, string suffix = "") =>
        wire.GetProperty(
            $"OpMod{(mode.Name.EndsWith("Pct", StringComparison.Ordinal) ? mode.Name[..^3] : mode.Name)}{suffix}",
            BindingFlags.Public | BindingFlags.Instance | BindingFlags.IgnoreCase
        );

    /// <summary>Each mode with its element, which is null where it is absent.</summary>
    public static IEnumerable<(Mode Mode, object? Value)> ElementsOf<T>(T wire, bool withDisabled = false)
        where T : class =>
        Properties<T>
            .All.Where(found => withDisabled || found.Disabled?.GetValue(wire) is not true)
            .Select(found => (found.Mode, found.Element.GetValue(wire)));

    /// <summary>A curve's key is that of its href.</summary>
    /// <exception cref="InvalidDataException">A value is out of range.</exception>
    public static ModeSet Read(IEnumerable<(Mode Mode, object? Value)> elements)
    {
        var settings = elements
            .Where(element => element.Value is not null)
            .Select(element => new ModeSetting(element.Mode, ValueOf(element.Value!)))
            .ToList();
        return
            settings.Select(setting => setting.Mode.Refuses(setting.Value)).OfType<string>().FirstOrDefault()
                is { } fault
            ? throw new InvalidDataException(fault)
            : new(settings);
    }

    /// <exception cref="InvalidDataException">The multiplier is out of range.</exception>
    public static decimal Scaled(long value, sbyte multiplier) =>
        multiplier is >= -9 and <= 9
            ? value * (decimal)Math.Pow(10, multiplier)
            : throw new InvalidDataException($"The multiplier {multiplier} is not from -9 to 9.");

    private static Key KeyOf(Link link) => Key.DerivedFrom(Encoding.UTF8.GetBytes(link.Href));

    private static ModeValue ValueOf(object wire) =>
        wire switch
        {
            bool on => new ModeValue.Switch(on),
            short hundredths => new ModeValue.Amount(hundredths / 100m),
            ushort hundredths => new ModeValue.Amount(hundredths / 100m),
            FixedVar share => new ModeValue.VarShare(share.Value / 100m, BaseOf(share.RefType)),
            UnsignedFixedVar share => new ModeValue.VarShare(share.Value / 100m, BaseOf(share.RefType)),
            PowerFactorWithExcitation pf => new ModeValue.FixedPowerFactor(
                Scaled(pf.Displacement, pf.Multiplier),
                pf.Excitation ? Excitation.Under : Excitation.Over
            ),
            FreqDroopType droop => new ModeValue.Droop(
                droop.DBOF / 1000m,
                droop.DBUF / 1000m,
                droop.KOF / 1000m,
                droop.KUF / 1000m,
                droop.OpenLoopTms / 100m
            ),
            Link link => new ModeValue.Follow(new(KeyOf(link), Id.From<Curve>(KeyOf(link)))),

            // Before 2018 the power factor has a sign in place of the excitation.
            _ when NumberIn(wire, "Displacement") is { } signed => new ModeValue.FixedPowerFactor(
                Math.Abs(signed),
                signed > 0 ? Excitation.Under : Excitation.Over
            ),
            _ => new ModeValue.Amount(NumberIn(wire, nameof(ActivePower.Value))!.Value),
        };

    private static decimal? NumberIn(object wire, string name) =>
        wire.GetType().GetProperty(name)?.GetValue(wire) is { } value
            ? Scaled(
                Convert.ToInt64(value, null),
                (sbyte)wire.GetType().GetProperty(nameof(ActivePower.Multiplier))!.GetValue(wire)!
            )
            : null;

    // The SDG&E trial's server sent 0, and meant the power rating.
    private static VarBase BaseOf(byte refType) =>
        refType switch
        {
            0 or 1 => VarBase.MaxW,
            2 => VarBase.MaxVar,
            3 => VarBase.AvailableVar,
            _ => throw new InvalidDataException($"The refType {refType} is no base for reactive power."),
        };

    private static class Properties<T>
    {
        public static readonly (Mode Mode, PropertyInfo Element, PropertyInfo? Disabled)[] All =
        [
            .. from mode in Mode.All
            let element = PropertyOf(typeof(T), mode)
            where element is not null
            select (mode, element, PropertyOf(typeof(T), mode, "Disabled")),
        ];
    }
}
