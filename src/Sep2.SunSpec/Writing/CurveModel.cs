namespace Sep2.SunSpec;

/// <summary>Where one model keeps a curve. It has no I/O.</summary>
/// <param name="Bases">By their number in <c>DeptRef</c>.</param>
internal sealed record CurveModel(DerMode Mode, int Id, string X, string Y, CurveBase?[] Bases)
{
    private static readonly CurveBase?[] Reactive =
    [
        CurveBase.MaxW,
        CurveBase.MaxVar,
        CurveBase.AvailableVar,
        CurveBase.MaxVA,
    ];

    public static IReadOnlyList<CurveModel> All { get; } =
    [
        new(DerMode.VoltVar, 705, "V", "Var", Reactive),
        new(DerMode.VoltWatt, 706, "V", "W", [CurveBase.MaxW, CurveBase.AvailableW]),
        new(DerMode.WattVar, 712, "W", "Var", Reactive),
        new(DerMode.VoltVar, 126, "V", "VAr", [null, CurveBase.MaxW, CurveBase.MaxVar, CurveBase.AvailableVar]),
    ];

    public SlotLayout Layout => SlotLayout.Of(Id)!;

    private string ResponseTime => Layout.Adopts ? "RspTms" : "RmpTms";

    public static CurveModel? Find(DerMode mode, ModelSet models) =>
        All.FirstOrDefault(model => model.Mode == mode && models[model.Id]?[model.Layout.Enable] is not null);

    /// <summary>Null if the slot holds no sound curve.</summary>
    public Curve? Read(ModelBlock block, int slot)
    {
        var values = Layout.Values(block, slot);
        double Value(string name) => values.GetValueOrDefault(name, double.NaN);
        TimeSpan? Time(string name) =>
            Value(name) is >= 0 and < int.MaxValue and var seconds ? TimeSpan.FromSeconds(seconds) : null;
        if (
            !(Value("ActPt") <= block["NPt"])
            || Bases.ElementAtOrDefault((int)values.GetValueOrDefault("DeptRef", -1)) is not { } basis
        )
        {
            return null;
        }

        var points = Enumerable
            .Range(1, (int)Value("ActPt"))
            .Select(i => new CurvePoint(Value(PointName(i, X)), Value(PointName(i, Y))));
        var curve = new Curve([.. points], basis)
        {
            ResponseTime = Time(ResponseTime),
            VRefPct = Value("VRef") is > 50 and < 150 and not 100 and var reference ? reference : null,
            AutonomousVRef = Value("VRefAutoEna") == 1 ? Time("VRefAutoTms") : null,
        };
        return curve.IsValid ? curve : null;
    }

    public void Plan(WritePlan plan, ModelBlock block, Curve? curve, OwnSettings? own, Reversion? reversion)
    {
        var slots = new SlotPlanner(plan, block);
        if (curve is null)
        {
            slots.Release(own);
            return;
        }

        var baseline = slots.Baseline(own);
        plan.Fault ??= FindFault(block, curve, baseline);
        if (plan.Fault is null)
        {
            slots.Set(ValuesOf(block, curve, baseline), reversion);
        }
    }

    private string? FindFault(ModelBlock block, Curve curve, Dictionary<string, double> baseline)
    {
        if (!(curve.Points.Count <= block["NPt"]))
        {
            return $"The device takes curves of up to {block["NPt"] ?? 0} points, not {curve.Points.Count}.";
        }

        if (curve.AutonomousVRef is not null && !baseline.ContainsKey("VRefAutoEna"))
        {
            return $"The reference voltage of model {block.Id} cannot follow the measured one.";
        }

        return Bases.Contains(curve.Base) ? null : $"Model {block.Id} has no curve in percent of {curve.Base}.";
    }

    private Dictionary<string, double> ValuesOf(ModelBlock block, Curve curve, Dictionary<string, double> baseline)
    {
        Dictionary<string, double> values = new()
        {
            ["ActPt"] = curve.Points.Count,
            ["DeptRef"] = Array.IndexOf(Bases, curve.Base),
        };

        // Adopting replaces the whole active curve, so what an order has no word for is carried over.
        (string Name, double? Ordered)[] settings =
        [
            ("Pri", null),
            ("VRef", curve.VRefPct ?? 100),
            ("VRefAutoEna", curve.AutonomousVRef is null ? 0 : 1),
            ("VRefAutoTms", curve.AutonomousVRef?.TotalSeconds),
            (ResponseTime, curve.ResponseTime?.TotalSeconds),
        ];
        foreach (var (name, ordered) in settings)
        {
            if ((baseline.TryGetValue(name, out var kept) ? kept : block[Layout.Prefix(1) + name]) is { } own)
            {
                values[name] = ordered ?? own;
            }
        }

        foreach (var (index, point) in (values.ContainsKey("VRef") ? curve.Points : curve.ScaledPoints()).Index())
        {
            (values[PointName(index + 1, X)], values[PointName(index + 1, Y)]) = (point.X, point.Y);
        }

        return values;
    }

    private string PointName(int index, string axis) => Layout.Adopts ? $"Pt[{index}].{axis}" : $"{axis}{index}";
}
