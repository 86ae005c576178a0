using Sep2.Fleet;
using Sep2.Schema;

namespace Sep2.Field;

/// <summary>Reads a DERControlBase of any edition into the fleet's modes.</summary>
internal static class ModeReader
{
    // In the order of their curveType, which starts at 1, and at 4 in the draft.
    private static readonly Mode[] TripTypes =
    [
        .. Translation.TripModes.OrderBy(mode => mode.Name, StringComparer.Ordinal),
    ];
    private static readonly Mode[] DraftTripTypes =
    [
        Mode.LvrtMomentaryCessation,
        Mode.LvrtMustTrip,
        Mode.HvrtMomentaryCessation,
        Mode.HvrtMustTrip,
        Mode.LfrtMustTrip,
        Mode.HfrtMustTrip,
    ];

    /// <summary>A curve's key is that of its href.</summary>
    /// <exception cref="InvalidDataException">A value is out of range.</exception>
    public static ModeSet Read(DERControlBase wire) =>
        WireModes.Read([
            .. WireModes.ElementsOf(wire),
            (Mode.FixedWPct, (object?)wire.OpModFixedFlow ?? wire.OpModFixedW2013),
            (Mode.FixedPFInjectW, wire.OpModFixedPF),
        ]);

    /// <summary>The ramp rates and the conditions for entering service, which only a default control has. All are in hundredths.</summary>
    /// <param name="complain">Told of each value that is out of range, and left out.</param>
    public static ModeSet SettingsOf(DefaultDERControl wire, Action<string> complain)
    {
        (Mode Mode, decimal? Hundredths)[] given =
        [
            (Mode.GradWPct, wire.SetGradW),
            (Mode.SoftGradWPct, wire.SetSoftGradW),
            (Mode.EsDelaySeconds, wire.SetESDelay),
            (Mode.EsRandomDelaySeconds, wire.SetESRandomDelay),
            (Mode.EsRampSeconds, wire.SetESRampTms),
            (Mode.EsHighFreqHz, wire.SetESHighFreq),
            (Mode.EsLowFreqHz, wire.SetESLowFreq),
            (Mode.EsHighVoltPct, wire.SetESHighVolt),
            (Mode.EsLowVoltPct, wire.SetESLowVolt),
        ];
        List<ModeSetting> settings = [];
        foreach (var (mode, hundredths) in given.Where(setting => setting.Hundredths is not null))
        {
            var setting = mode.Set(hundredths!.Value / 100);
            if (mode.Refuses(setting.Value) is { } fault)
            {
                complain($"Not following a setting of the default control. {fault}");
            }
            else
            {
                settings.Add(setting);
            }
        }

        return new(settings);
    }

    public static IEnumerable<(Mode Mode, string Href)> CurvesOf(DERControlBase wire) =>
        from element in WireModes.ElementsOf(wire, withDisabled: true)
        where element.Value is Link
        select (element.Mode, ((Link)element.Value!).Href);

    /// <summary>A mode's <c>curveType</c> since 2018, or null if no device of ours follows such a curve.</summary>
    public static byte? CurveTypeOf(Mode mode) =>
        mode.Name switch
        {
            "voltVar" => 11,
            "voltWatt" => 12,
            "wattVar" => 14,
            _ => TripTypes.Contains(mode) ? (byte)(Array.IndexOf(TripTypes, mode) + 1) : null,
        };

    /// <exception cref="InvalidDataException">It is no sound curve for the mode.</exception>
    /// <param name="complain">Told of an unsound trip curve. That is left without points, so that the modes beside it still apply.</param>
    public static Curve Read(DERCurve wire, Mode mode, string href, Edition edition, Action<string>? complain = null)
    {
        // The other curves are never followed, so what they hold does no harm.
        var type = (mode.Name, edition.IsBefore2018()) switch
        {
            ("voltVar", var old) => old ? 0 : 11,
            ("voltWatt", var old) => old ? 3 : 12,
            ("wattVar", var old) => old ? 10 : 14,
            _ => (int?)null,
        };
        var curve = new Curve(
            Wire.KeyOf(href),
            Id.From<Curve>(Wire.KeyOf(href)),
            mode,
            [
                .. wire.CurveData.Select(point => new CurvePoint(
                    Wire.Scaled(point.Xvalue, wire.XMultiplier),
                    Wire.Scaled(point.Yvalue, wire.YMultiplier)
                )),
            ]
        )
        {
            Of = wire.YRefType switch
            {
                1 => CurveBase.MaxW,
                2 => CurveBase.MaxVar,
                3 => CurveBase.AvailableVar,
                7 => CurveBase.AvailableW,
                _ => null,
            },
            OpenLoopSeconds = wire.OpenLoopTms / 100m,
            VRefPct = wire.VRef > 0 ? wire.VRef / 100m : null,
            AutonomousVRefSeconds =
                wire.AutonomousVRefEnable == true ? (wire.AutonomousVRefTimeConstant ?? 0) / 100m : null,
        };
        if (Translation.TripModes.Contains(mode) && FaultOfTripCurve(curve, wire.CurveType, edition) is { } fault)
        {
            complain?.Invoke($"Not following the {mode} curve. {fault}");
            return curve with { Points = [] };
        }

        return type is null ? curve
            : wire.CurveType != type
                ? throw new InvalidDataException($"The {mode} curve has curveType {wire.CurveType}, not {type}.")
            : curve.Of is null && wire.YRefType != 0
                ? throw new InvalidDataException(
                    $"The {mode} curve has yRefType {wire.YRefType}, which is not followed."
                )
            : curve.Points.Any(point => Math.Abs(point.Y) > 100 || Math.Abs(point.X) > 200)
                ? throw new InvalidDataException($"The {mode} curve has a point that is no percentage.")
            : curve;
    }

    // A boundary of another kind, or in other units, would trip an inverter on a healthy grid.
    private static string? FaultOfTripCurve(Curve curve, byte type, Edition edition)
    {
        var expected = edition.IsBefore2018()
            ? Array.IndexOf(DraftTripTypes, curve.Mode) + 4
            : Array.IndexOf(TripTypes, curve.Mode) + 1;
        if (type != expected)
        {
            return $"It has curveType {type}, not {expected}.";
        }

        var highest = CurveRules.YIsVoltage(curve.Mode) ? 200 : 100;
        return curve.Points.Any(point => point.X < 0 || point.Y < 0 || point.Y > highest)
            ? $"It has a point that is not in seconds and {CurveRules.UnitsOf(curve.Mode).Y}."
            : null;
    }
}
