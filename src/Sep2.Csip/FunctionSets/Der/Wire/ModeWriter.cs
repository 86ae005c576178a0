using System.Collections.Concurrent;

namespace Sep2.Csip;

/// <summary>Puts modes into a DERControlBase or DefaultDERControl, and says which an edition cannot carry.</summary>
internal sealed class ModeWriter(CurveIndex curveIndex, Editions editions, CsipOptions options) : IModeCarrier
{
    private const int PfDecimals = 4;

    // A mode is named as its element, without "opMod" and with "Pct" on a percentage.
    private static readonly Dictionary<Mode, ResourceProperty> Elements = Mode
        .All.Where(mode => !mode.DefaultOnly)
        .ToDictionary(
            mode => mode,
            mode =>
                ResourceProperty.Of(
                    typeof(DERControlBase),
                    "OpMod" + (mode.Name.EndsWith("Pct", StringComparison.Ordinal) ? mode.Name[..^3] : mode.Name)
                )
        );

    private static readonly Dictionary<Mode, Edition[]> EditionsOfElement = Elements.ToDictionary(
        element => element.Key,
        element =>
            Array.FindAll(Enum.GetValues<Edition>(), edition =>
                SepXml.Supports(edition, typeof(DERControlBase), element.Value.Name)
            )
    );

    private static readonly ConcurrentDictionary<
        Type,
        (ResourceProperty Value, ResourceProperty Multiplier)
    > ScaledTypes = [];

    // All are in hundredths. Between two steps, each goes the way that asks less of the grid; a gradient of 0 is no limit.
    private static readonly Dictionary<Mode, (ResourceProperty Element, Func<decimal, decimal> Round)> Settings = new()
    {
        [Mode.GradWPct] = (Setting(nameof(DefaultDERControl.SetGradW)), Gradient),
        [Mode.SoftGradWPct] = (Setting(nameof(DefaultDERControl.SetSoftGradW)), Gradient),
        [Mode.EsDelaySeconds] = (Setting(nameof(DefaultDERControl.SetESDelay)), Math.Ceiling),
        [Mode.EsRandomDelaySeconds] = (Setting(nameof(DefaultDERControl.SetESRandomDelay)), Math.Ceiling),
        [Mode.EsRampSeconds] = (Setting(nameof(DefaultDERControl.SetESRampTms)), Math.Ceiling),
        [Mode.EsHighFreqHz] = (Setting(nameof(DefaultDERControl.SetESHighFreq)), Math.Floor),
        [Mode.EsLowFreqHz] = (Setting(nameof(DefaultDERControl.SetESLowFreq)), Math.Ceiling),
        [Mode.EsHighVoltPct] = (Setting(nameof(DefaultDERControl.SetESHighVolt)), Math.Floor),
        [Mode.EsLowVoltPct] = (Setting(nameof(DefaultDERControl.SetESLowVolt)), Math.Ceiling),
    };

    public LinkProtocol Protocol => LinkProtocol.Sep2;

    public string? WhyNot(DeviceEntry entry, ModeSetting setting)
    {
        var edition = editions.Of(entry);
        if (Carries(edition, setting))
        {
            return null;
        }

        var curve = setting.Value is ModeValue.Follow ? $" with curve '{setting.Value}'" : "";
        return $"The profile {Editions.ProfileOf(edition)} cannot carry {setting.Mode}{curve}.";
    }

    public bool Carries(Edition edition, ModeSetting setting) =>
        setting switch
        {
            // The draft has only 16 bits for these delays, in hundredths of a second.
            _ when edition == Edition.Sep204
                    && (setting.Mode == Mode.EsDelaySeconds || setting.Mode == Mode.EsRandomDelaySeconds)
                    && setting.Number() * 100 > ushort.MaxValue => false,
            { Mode.DefaultOnly: true } => SepXml.Supports(
                edition,
                typeof(DefaultDERControl),
                Settings[setting.Mode].Element.Name
            ),
            _ when edition.IsBefore2018() && (setting.Mode == Mode.FixedPFInjectW || setting.Mode == Mode.FixedWPct) =>
                true,
            _ => EditionsOfElement[setting.Mode].Contains(edition)
                && (
                    setting.Value is not ModeValue.Follow(var curve)
                    || CurveWriter.Carries(edition, curveIndex.Find(curve.Key)!)
                ),
        };

    /// <param name="program">The URI under which the curves are.</param>
    public DERControlBase BaseOf(ModeSet modes, Edition edition, string program)
    {
        var wire = new DERControlBase();
        foreach (var (mode, value) in modes.Settings)
        {
            if (Elements.TryGetValue(mode, out var element))
            {
                element.Set(wire, Convert(value, element.Type, program));
            }
        }

        if (edition.IsBefore2018() && wire.OpModFixedPFInjectW is { } pf)
        {
            wire.OpModFixedPF = new()
            {
                Displacement = (short)(
                    pf.Excitation == options.UnderExcitedIsPositive ? pf.Displacement : -pf.Displacement
                ),
                Multiplier = pf.Multiplier,
            };
        }

        // 2013 has one set-point for storage and another for generators, which cannot charge.
        wire.OpModFixedFlow = wire.OpModFixedW;
        wire.OpModFixedW2013 = wire.OpModFixedW >= 0 ? (ushort)wire.OpModFixedW : null;
        return wire;
    }

    public DefaultDERControl DefaultOf(ModeSet modes, Edition edition, string program)
    {
        var wire = new DefaultDERControl { DERControlBase = BaseOf(modes, edition, program) };
        foreach (var (mode, value) in modes.Settings.Where(setting => setting.Mode.DefaultOnly))
        {
            var (element, round) = Settings[mode];
            element.Set(
                wire,
                System.Convert.ChangeType(round(((ModeValue.Amount)value).Value * 100), element.Type, null)
            );
        }

        return wire;
    }

    private static ResourceProperty Setting(string name) => ResourceProperty.Of(typeof(DefaultDERControl), name);

    private static decimal Gradient(decimal hundredths) => hundredths == 0 ? 0 : Math.Max(1, Math.Floor(hundredths));

    private static byte RefType(VarBase of) =>
        of switch
        {
            VarBase.MaxW => 1,
            VarBase.MaxVar => 2,
            _ => 3,
        };

    // Casts from decimal cut towards zero, which is the safe side of a limit and of a set-point.
    private static object Convert(ModeValue value, Type type, string program) =>
        value switch
        {
            ModeValue.Switch(var on) => on,
            ModeValue.Amount(var pct) when type == typeof(short) => (short)(pct * 100),
            ModeValue.Amount(var pct) when type == typeof(ushort) => (ushort)(pct * 100),
            ModeValue.Amount(var amount) => Scale(amount, type),
            ModeValue.VarShare(var pct, var of) when type == typeof(FixedVar) => new FixedVar
            {
                RefType = RefType(of),
                Value = (short)(pct * 100),
            },
            ModeValue.VarShare(var pct, var of) => new UnsignedFixedVar
            {
                RefType = RefType(of),
                Value = (ushort)(pct * 100),
            },
            ModeValue.FixedPowerFactor factor => PowerFactorOf(factor),
            ModeValue.Droop droop => new FreqDroopType
            {
                DBOF = (uint)(droop.DeadbandOverHz * 1000),
                DBUF = (uint)(droop.DeadbandUnderHz * 1000),
                KOF = (ushort)(droop.KOver * 1000),
                KUF = (ushort)(droop.KUnder * 1000),
                OpenLoopTms = (ushort)(droop.OpenLoopSeconds * 100),
            },
            ModeValue.Follow(var curve) => new DERCurveLink { Href = $"{program}/dc/{curve.Key}" },
            _ => throw new ArgumentException($"{value} has no form on the wire.", nameof(value)),
        };

    private static PowerFactorWithExcitation PowerFactorOf(ModeValue.FixedPowerFactor factor)
    {
        var (displacement, multiplier) = WireValues.Fit(
            decimal.Round(factor.Pf, PfDecimals, MidpointRounding.ToPositiveInfinity),
            short.MaxValue
        );
        return new()
        {
            Displacement = (ushort)displacement,
            Multiplier = multiplier,
            Excitation = factor.Excitation == Excitation.Under,
        };
    }

    private static object Scale(decimal amount, Type type)
    {
        // A day of envelopes has millions of these, which are too many to set by name.
        if (type == typeof(ActivePower))
        {
            var (watts, powerOfTen) = WireValues.Fit(amount, short.MaxValue);
            return new ActivePower { Value = (short)watts, Multiplier = powerOfTen };
        }

        var wire = Activator.CreateInstance(type)!;
        var (number, power) = ScaledTypes.GetOrAdd(type, static type =>
            (
                ResourceProperty.Of(type, nameof(ActivePower.Value)),
                ResourceProperty.Of(type, nameof(ActivePower.Multiplier))
            )
        );
        var (value, multiplier) = WireValues.Fit(
            amount,
            number.Type == typeof(short) ? short.MaxValue : ushort.MaxValue
        );
        number.Set(wire, System.Convert.ChangeType(value, number.Type, null));
        power.Set(wire, multiplier);
        return wire;
    }
}
