using static Sep2.Admin.CommonFormat;

namespace Sep2.Admin;

/// <summary>Writes a default control as specified settings in EPRI's Common File Format. Nothing is approximated.</summary>
/// <param name="ratings">What the percentages are shares of. A group has none.</param>
/// <param name="maxChargeVA">Where the device has reported it.</param>
internal sealed class CommonFileWriter(ModeSet modes, CurveIndex curves, Ratings ratings, double? maxChargeVA)
{
    private const int MaxCommentLength = 512;

    private readonly List<(string Name, object Value)> _settings = [];
    private readonly HashSet<Mode> _written = [];
    private readonly List<string> _remarks = [];

    public List<(string Name, object Value)> Rows()
    {
        WriteEnterService();
        WriteSetPoints();
        Function("QV_MODE_ENABLE", Mode.VoltVar, value => VoltVarOf(CurveOf(value)));
        Function("QP_MODE_ENABLE", Mode.WattVar, value => WattVarOf(CurveOf(value)));
        Function("PV_MODE_ENABLE", Mode.VoltWatt, value => VoltWattOf(CurveOf(value)));
        foreach (var trip in TripFunction.All)
        {
            Function(null, trip.Mode, value => TripsOf(trip, CurveOf(value)));
        }

        Function(null, Mode.FreqDroop, value =>
            value is ModeValue.Droop droop
                ?
                [
                    .. Droop.Zip(
                        new object[]
                        {
                            droop.DeadbandOverHz,
                            droop.DeadbandUnderHz,
                            droop.KOver,
                            droop.KUnder,
                            droop.OpenLoopSeconds,
                        }
                    ),
                ]
                : null
        );
        return [("MT_FILE_INFO_TYPE", "SS"), .. Comment(), .. NamePlate(), .. _settings];
    }

    private static string Word(bool on) => on ? "ENABLED" : "DISABLED";

    private static List<(string, object)> Rows(
        (string X, string Y)[] names,
        IEnumerable<(decimal X, decimal Y)> points
    ) =>
        [
            .. names
                .Zip(points)
                .SelectMany(point =>
                    new (string, object)[] { (point.First.X, point.Second.X), (point.First.Y, point.Second.Y) }
                ),
        ];

    // The format has a fixed number of points, so a shorter curve repeats its last.
    private static List<(string, object)>? Rows(
        (string X, string Y)[] names,
        IEnumerable<CurvePoint> points,
        decimal xScale,
        decimal yScale
    )
    {
        var given = points.ToList();
        var isRising = given.Zip(given.Skip(1)).All(segment => segment.First.X <= segment.Second.X);
        return given.Count > 0 && given.Count <= names.Length && isRising
            ? Rows(
                names,
                given
                    .Concat(Enumerable.Repeat(given[^1], names.Length))
                    .Select(point => (point.X * xScale, point.Y * yScale))
            )
            : null;
    }

    private static IEnumerable<(string, object)> Optional(string name, object? value) =>
        value is null ? [] : [(name, value)];

    private static List<(string, object)>? TripsOf(TripFunction trip, Curve curve) =>
        trip.StagesOf(curve) is { Count: 1 or 2 } stages
            ? Rows(
                trip.Names,
                new[] { stages[0], stages[^1] }.Select(stage => (stage.Seconds, stage.Level / trip.Scale))
            )
            : null;

    private void WriteEnterService()
    {
        Function(null, Mode.Energize, value => [("ES_PERMIT_SERVICE", Word(value is ModeValue.Switch(true)))]);
        foreach (var (name, mode, scale) in EnterService)
        {
            Function(null, mode, value => [(name, ((ModeValue.Amount)value).Value / scale)]);
        }
    }

    private void WriteSetPoints()
    {
        Function("AP_LIMIT_ENABLE", Mode.MaxLimWPct, value =>
            [("AP_LIMIT", ((ModeValue.Amount)value).Value / PerUnit)]
        );
        Function("CONST_PF_MODE_ENABLE", Mode.FixedPFInjectW, value =>
            value is ModeValue.FixedPowerFactor(var factor, var excitation)
                ? [("CONST_PF_EXCITATION", excitation == Excitation.Over ? "INJ" : "ABS"), ("CONST_PF", factor)]
                : null
        );
        Function("CONST_Q_MODE_ENABLE", Mode.FixedVarPct, value =>
            value is ModeValue.VarShare(var pct, var of and not VarBase.AvailableVar)
            && VarScale(of == VarBase.MaxW ? CurveBase.MaxW : CurveBase.MaxVar) is { } scale
                ? [("CONST_Q", pct * scale)]
                : null
        );
    }

    // 2030.5 stretches a curve by its reference voltage and IEEE 1547 shifts it, so the points take the stretch.
    private List<(string, object)>? VoltVarOf(Curve curve) =>
        VarScale(CurveRules.BaseOf(curve)) is { } scale
        && Rows(VoltVar, curve.Points, (curve.VRefPct ?? PerUnit) / PerUnit / PerUnit, scale) is { } points
            ?
            [
                ("QV_VREF", 1m),
                ("QV_VREF_AUTO_MODE", Word(curve.AutonomousVRefSeconds is not null)),
                .. Optional("QV_VREF_TIME", curve.AutonomousVRefSeconds),
                .. points,
                .. Optional("QV_OLRT", curve.OpenLoopSeconds),
            ]
            : null;

    private List<(string, object)>? VoltWattOf(Curve curve) =>
        CurveRules.BaseOf(curve) == CurveBase.MaxW
        && WithChargingShares(Rows(VoltWatt, curve.Points, 1 / PerUnit, 1 / PerUnit)) is { } points
            ? [.. points, .. Optional("PV_OLRT", curve.OpenLoopSeconds)]
            : null;

    private List<(string, object)>? WattVarOf(Curve curve)
    {
        var (load, generation) = (
            curve.Points.Where(point => point.X < 0).ToList(),
            curve.Points.Where(point => point.X >= 0).ToList()
        );
        if (
            VarScale(CurveRules.BaseOf(curve)) is not { } scale
            || Rows(WattVarGeneration, generation, 1 / PerUnit, scale) is not { } rows
        )
        {
            return null;
        }

        // Without points of its own, the load side stays level with the first point.
        List<CurvePoint> loadSide = load.Count > 0 ? load : [generation[0] with { X = 0 }];
        Remark(curve.OpenLoopSeconds is not null, "the response time of wattVar");
        return WithChargingShares(Rows(WattVarLoad, loadSide, 1 / PerUnit, scale)) is { } loadRows
            ? [.. loadRows, .. rows]
            : null;
    }

    /// <summary>Turns charging powers from shares of maxW into shares of the charge rating. Null where one exceeds that.</summary>
    private List<(string, object)>? WithChargingShares(List<(string Name, object Value)>? rows)
    {
        var scale = ratings is { MaxW: >= 1 and var maxW, MaxChargeW: >= 1 and var maxChargeW }
            ? (decimal)(maxW / maxChargeW)
            : 1;
        List<(string Name, object Value)> scaled = [];
        foreach (var (name, value) in rows ?? [])
        {
            if (value is not decimal share || !IsShareOfCharging(name, share))
            {
                scaled.Add((name, value));
            }
            else if (decimal.Round(share * scale, 5) >= -1)
            {
                scaled.Add((name, Math.Max(share * scale, -1)));
            }
            else
            {
                return null;
            }
        }

        return rows is null ? null : scaled;
    }

    /// <summary>The share of rated VA that is one percent of the base. Null where that is not known.</summary>
    private decimal? VarScale(CurveBase? of)
    {
        var voltAmperes = ratings.MaxVA is >= 1 ? ratings.MaxVA : null;
        var isSymmetric = (ratings.MaxVarNeg ?? ratings.MaxVar) == ratings.MaxVar;
        return of switch
        {
            CurveBase.MaxW => (decimal)(ratings.MaxW / voltAmperes ?? 1) / PerUnit,
            CurveBase.MaxVar when isSymmetric => (decimal?)(ratings.MaxVar / voltAmperes) / PerUnit,
            _ => null,
        };
    }

    private Curve CurveOf(ModeValue value)
    {
        var curve = curves.Find(((ModeValue.Follow)value).Curve.Key)!;
        Remark(
            (curve.RampUpPctPerSecond ?? curve.RampDownPctPerSecond ?? curve.FilterSeconds) is not null,
            $"the ramps of {curve.Mode}"
        );
        return curve;
    }

    private void Remark(bool applies, string leftOut) => _remarks.AddRange(applies ? [leftOut] : []);

    /// <param name="enable">Its switch, if it has one. It is never DISABLED, which would remove the mode where the file is imported.</param>
    private void Function(string? enable, Mode mode, Func<ModeValue, List<(string, object)>?> rowsOf)
    {
        if (modes[mode] is not { } value || rowsOf(value) is not { } rows)
        {
            return;
        }

        _written.Add(mode);
        foreach (var (name, setting) in enable is null ? rows : rows.Prepend((enable, Word(true))))
        {
            _settings.Add(
                ($"{name}-SS", setting is decimal number ? Numbers.Trimmed(decimal.Round(number, 8)) : setting)
            );
        }
    }

    // OpenDER fails on a name that comes twice, so there is one comment.
    private IEnumerable<(string, object)> Comment()
    {
        List<string> leftOut = [.. modes.Modes.Except(_written).Select(mode => mode.Name), .. _remarks];
        var texts = Enumerable
            .Range(0, leftOut.Count)
            .Select(cut =>
                $"Left out, since they are not converted to this format: {string.Join(", ", leftOut.SkipLast(cut))}{(cut > 0 ? $" and {cut} more" : "")}."
            );
        return Optional("COMMENT", texts.FirstOrDefault(text => text.Length <= MaxCommentLength));
    }

    private IEnumerable<(string, object)> NamePlate() =>
        [
            .. Optional("NP_P_MAX", ratings.MaxW),
            .. Optional("NP_VA_MAX", ratings.MaxVA),
            .. Optional("NP_Q_MAX_INJ", ratings.MaxVar),
            .. Optional("NP_Q_MAX_ABS", ratings.MaxVarNeg ?? ratings.MaxVar),
            .. Optional("NP_P_MAX_CHARGE", ratings.MaxChargeW),
            // OpenDER fails on a name plate without this, so the least that it can be stands in.
            .. Optional(
                "NP_APPARENT_POWER_CHARGE_MAX",
                maxChargeVA ?? (ratings.MaxVA is null ? null : ratings.MaxChargeW ?? 0)
            ),
            .. Optional("NP_AC_V_NOM", ratings.NominalV),
        ];
}
