using System.Text.Json;
using static Sep2.Admin.CommonFormat;

namespace Sep2.Admin;

/// <summary>Turns a file in EPRI's Common File Format into the modes and curves of a default control.</summary>
/// <param name="ratings">Those of the device that the file is for, or null for a group.</param>
internal sealed class CommonFileReader(Table table, DecimalMark? mark, Ratings? ratings)
{
    private readonly Parameters _file = new(table, mark);
    private readonly List<ModeSetting> _values = [];
    private readonly List<Curve> _curves = [];
    private readonly List<Mode> _disabled = [];
    private decimal? _varScale;
    private decimal? _chargeScale;
    private bool _permitsService;

    /// <summary>The percentage of maxW that is one per unit of reactive power, which the file gives as a share of rated VA.</summary>
    private decimal VarScale => _varScale ??= FindVarScale();

    /// <summary>The share of maxW that is one per unit of charging power.</summary>
    private decimal ChargeScale => _chargeScale ??= FindChargeScale();

    /// <returns>Null where a row is wrong.</returns>
    public SettingsEdit? Read()
    {
        ReadEnterService();
        ReadSetPoints();
        ReadVoltVar();
        ReadWattVar();
        ReadVoltWatt();
        Array.ForEach(TripFunction.All, ReadTrips);
        ReadDroop();
        if (table.Problems.Count > 0)
        {
            return null;
        }

        table.Notes.AddRange(_file.NotesOnTheRest());
        Thresholds.Check(_file);
        if (table.Problems.Count > 0)
        {
            return null;
        }

        return _permitsService || _values.Count + _curves.Count + _disabled.Count > 0
            ? new(_values, _curves, _disabled, _permitsService)
            : throw table.Lacks("The file has no setting that the server knows.");
    }

    private static IEnumerable<string> NamesOf((string X, string Y)[] points) =>
        points.SelectMany(point => new[] { point.X, point.Y });

    private static decimal Rounded(decimal number, int decimals = CurveRules.MaxDecimals) =>
        Numbers.Trimmed(decimal.Round(number, decimals));

    private void ReadEnterService()
    {
        const string Permit = "ES_PERMIT_SERVICE";
        var permitted = _file.Switch(Permit);
        _permitsService = permitted == true;
        if (permitted == false)
        {
            Set(Permit, Mode.Energize, new ModeValue.Switch(false));
            table.Notes.Add($"{Permit} is DISABLED, so devices are told not to energize.");
        }

        foreach (var (name, mode, scale) in EnterService)
        {
            if (_file.Number(name) is { } number)
            {
                Set(name, mode, new ModeValue.Amount(Rounded(number * scale)));
            }
        }
    }

    private void ReadSetPoints()
    {
        if (Enabled("AP_LIMIT_ENABLE", Mode.MaxLimWPct, ["AP_LIMIT"]) is [var limit])
        {
            Set("AP_LIMIT", Mode.MaxLimWPct, new ModeValue.Amount(Rounded(limit * PerUnit)));
        }

        if (Enabled("CONST_Q_MODE_ENABLE", Mode.FixedVarPct, ["CONST_Q"]) is [var share])
        {
            Set("CONST_Q", Mode.FixedVarPct, new ModeValue.VarShare(Rounded(share * VarScale), VarBase.MaxW));
        }

        const string Direction = "CONST_PF_EXCITATION";
        if (Enabled("CONST_PF_MODE_ENABLE", Mode.FixedPFInjectW, ["CONST_PF"], Direction) is not [var factor])
        {
            return;
        }

        if (!_file.Has(Direction))
        {
            _file.Fault("CONST_PF", $"CONST_PF needs a value for {Direction} too.");
        }
        else if (_file.Choice(Direction, "INJ", "ABS") is { } injects)
        {
            Set(
                "CONST_PF",
                Mode.FixedPFInjectW,
                new ModeValue.FixedPowerFactor(factor, injects ? Excitation.Over : Excitation.Under)
            );
        }
    }

    private void ReadVoltVar()
    {
        const string Enable = "QV_MODE_ENABLE";
        if (
            Enabled(Enable, Mode.VoltVar, NamesOf(VoltVar), "QV_OLRT", "QV_VREF", "QV_VREF_AUTO_MODE", "QV_VREF_TIME")
            is not { } numbers
        )
        {
            return;
        }

        var (shift, followingSeconds) = (0m, default(decimal?));
        if (_file.Switch("QV_VREF_AUTO_MODE") == true)
        {
            followingSeconds = _file.Numbers(["QV_VREF_TIME"], "QV_VREF_AUTO_MODE")?[0];
            _file.LeaveOut(["QV_VREF"], "The reference voltage follows the measured one");
        }
        else
        {
            shift = (_file.Number("QV_VREF") ?? 1) - 1;
            _file.LeaveOut(["QV_VREF_TIME"], "The reference voltage is fixed");
        }

        // IEEE 1547 shifts the curve by its reference voltage, and 2030.5 would stretch it.
        table.Notes.AddRange(
            shift == 0
                ? []
                : [$"The volt-var points were moved by {Rounded(shift * PerUnit)} % of the voltage, as QV_VREF says."]
        );
        Add(
            Enable,
            CurveOf(Mode.VoltVar, numbers, VarScale, shift) with
            {
                OpenLoopSeconds = _file.Number("QV_OLRT"),
                AutonomousVRefSeconds = followingSeconds,
            }
        );
    }

    private void ReadWattVar()
    {
        const string Enable = "QP_MODE_ENABLE";
        var names = NamesOf(
            NamesOf(WattVarLoad).Any(_file.Has) ? [.. WattVarLoad, .. WattVarGeneration] : WattVarGeneration
        );
        if (Enabled(Enable, Mode.WattVar, names) is { } numbers)
        {
            Add(Enable, CurveOf(Mode.WattVar, numbers, VarScale));
        }
    }

    private void ReadVoltWatt()
    {
        const string Enable = "PV_MODE_ENABLE";
        if (Enabled(Enable, Mode.VoltWatt, NamesOf(VoltWatt), "PV_OLRT") is { } numbers)
        {
            Add(Enable, CurveOf(Mode.VoltWatt, numbers, PerUnit) with { OpenLoopSeconds = _file.Number("PV_OLRT") });
        }
    }

    private void ReadTrips(TripFunction trip)
    {
        var names = NamesOf(trip.Names).ToList();
        if (names.Find(_file.Has) is not { } first || _file.Numbers(names, first) is not { } numbers)
        {
            return;
        }

        List<TripStage> stages =
        [
            .. numbers.Chunk(2).Select(stage => new TripStage(Rounded(stage[0]), Rounded(stage[1] * trip.Scale))),
        ];
        var effective = trip.Effective(stages);
        foreach (var (stage, (time, level)) in stages.Zip(trip.Names))
        {
            _file.LeaveOut(effective.Contains(stage) ? [] : [time, level], "The other stage always trips first");
        }

        Add(first, CurveOf(trip.Mode, trip.BoundaryOf(effective)));
    }

    // IEEE 1547 has no switch for droop, but OpenDER's files may.
    private void ReadDroop()
    {
        const string Enable = "PF_MODE_ENABLE";
        var cause = Array.Find([Enable, .. Droop], _file.Has);
        var numbers = cause switch
        {
            null => null,
            Enable => Enabled(Enable, Mode.FreqDroop, Droop),
            _ => _file.Numbers(Droop, cause),
        };
        if (numbers is [var over, var under, var kOver, var kUnder, var seconds])
        {
            Set(cause!, Mode.FreqDroop, new ModeValue.Droop(over, under, kOver, kUnder, seconds));
        }
    }

    /// <summary>The numbers of a function that the file switches on.</summary>
    /// <param name="others">Its further parameters.</param>
    private decimal[]? Enabled(string enable, Mode mode, IEnumerable<string> needed, params string[] others)
    {
        var all = needed.Concat(others).ToList();
        switch (_file.Switch(enable))
        {
            case true:
                return _file
                    .Numbers(needed, enable)
                    ?.Zip(needed, (number, name) => IsShareOfCharging(name, number) ? number * ChargeScale : number)
                    .ToArray();
            case false:
                _disabled.Add(mode);
                _file.LeaveOut(all, $"{enable} is DISABLED");
                return null;
            case null when !_file.Has(enable) && all.Find(_file.Has) is { } given:
                _file.Fault(given, $"The file does not say whether this applies. Add {enable} as ENABLED or DISABLED.");
                return null;
            default:
                return null;
        }
    }

    private decimal FindVarScale()
    {
        var (watts, voltAmperes, whose) =
            ratings is { MaxW: > 0 and var maxW, MaxVA: > 0 and var maxVA }
                ? ((decimal?)maxW, (decimal?)maxVA, "the device's")
            : _file.Has("NP_P_MAX") && _file.Has("NP_VA_MAX")
                ? (_file.Number("NP_P_MAX"), _file.Number("NP_VA_MAX"), "the file's")
            : (null, null, "");
        const string Bases = "Reactive power is a share of rated VA in the file, and of maxW here.";
        if (watts is not >= 1 || voltAmperes is not >= 1)
        {
            table.Notes.Add($"{Bases} Without NP_P_MAX and NP_VA_MAX, the two were taken to be equal.");
            return PerUnit;
        }

        table.Notes.Add($"{Bases} It was converted by {whose} {voltAmperes} VA and {watts} W.");
        return PerUnit * Ratio(voltAmperes.Value, watts.Value);
    }

    private decimal FindChargeScale()
    {
        var (watts, charging, whose) =
            ratings is { MaxW: > 0 and var maxW, MaxChargeW: > 0 and var maxChargeW }
                ? ((decimal?)maxW, (decimal?)maxChargeW, "the device's")
            : _file.Has("NP_P_MAX") && _file.Has("NP_P_MAX_CHARGE")
                ? (_file.Number("NP_P_MAX"), _file.Number("NP_P_MAX_CHARGE"), "the file's")
            : (null, null, "");
        const string Bases = "Charging power is a share of the charge rating in the file, and of maxW here.";
        if (watts is not >= 1 || charging is not >= 1)
        {
            table.Notes.Add($"{Bases} Without NP_P_MAX and NP_P_MAX_CHARGE above 0, the two were taken to be equal.");
            return 1;
        }

        table.Notes.Add($"{Bases} It was converted by {whose} {charging} W of charging and {watts} W.");
        return Ratio(charging.Value, watts.Value);
    }

    // A ratio beyond this makes every share but 0 too large, and must not overflow on the way there.
    private static decimal Ratio(decimal rating, decimal watts) => Math.Min(rating / watts, 1e6m);

    private static Curve CurveOf(Mode mode, decimal[] numbers, decimal yScale, decimal shift = 0) =>
        CurveOf(
            mode,
            numbers
                .Chunk(2)
                .Select(point => new CurvePoint(Rounded((point[0] + shift) * PerUnit), Rounded(point[1] * yScale)))
        );

    // A curve with fewer points than the format has repeats some in the file.
    private static Curve CurveOf(Mode mode, IEnumerable<CurvePoint> points) =>
        new(Key.New(), default, mode, [.. points.Distinct()]);

    private void Add(string cause, Curve curve)
    {
        try
        {
            CurveRules.Validate(curve);
        }
        catch (FleetException refusal)
        {
            _file.Fault(
                cause,
                $"The {curve.Mode} curve has a wrong {refusal.Field}. {refusal.Message} The file's voltages and powers are per unit."
            );
            return;
        }

        if (curve.Points.Zip(curve.Points.Skip(1)).Any(segment => segment.Second.X < segment.First.X))
        {
            _file.Fault(cause, $"The points of the {curve.Mode} curve do not rise with their numbers.");
            return;
        }

        var shape = new
        {
            curve.Points,
            curve.OpenLoopSeconds,
            curve.AutonomousVRefSeconds,
        };
        var digest = Bodies.Digest(JsonSerializer.SerializeToNode(shape, ApiJson.Options));
        _curves.Add(curve with { Id = Id.Parse<Curve>($"{curve.Mode}-{digest}") });
    }

    private void Set(string cause, Mode mode, ModeValue value)
    {
        if (mode.Refuses(value) is { } reason)
        {
            _file.Fault(cause, $"{cause} cannot be ordered. {reason}");
        }
        else
        {
            _values.Add(new(mode, value));
        }
    }
}
