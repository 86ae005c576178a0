namespace Sep2.SunSpec;

/// <summary>Where one model keeps a curve. Model 126 switches between stored curves; the others adopt one into the first.</summary>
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

    public bool Adopts => Id != 126;

    public string Enable => Adopts ? "Ena" : "ModEna";

    public static CurveModel? Find(DerMode mode, ModelSet models) =>
        All.FirstOrDefault(model => model.Mode == mode && models[model.Id]?[model.Enable] is not null);

    public string Prefix(int slot) => Adopts ? $"Crv[{slot}]." : $"curve[{slot}].";

    public int ActiveSlot(ModelBlock block) => Adopts ? 1 : (int)(block["ActCrv"] ?? 0);

    public Curve? Read(ModelBlock block, int slot)
    {
        var (count, reference) = (block[Prefix(slot) + "ActPt"], block[Prefix(slot) + "DeptRef"]);
        if (!(count <= block["NPt"]) || Bases.ElementAtOrDefault((int)(reference ?? -1)) is not { } basis)
        {
            return null;
        }

        var values = block.Points.ToDictionary(point => point.Name, block.ValueOf);
        double Value(int index, string axis) => values.GetValueOrDefault(PointName(slot, index, axis)) ?? double.NaN;
        var curve = new Curve(
            [.. Enumerable.Range(1, (int)count!).Select(i => new CurvePoint(Value(i, X), Value(i, Y)))],
            basis
        )
        {
            ResponseTime = block[ResponseName(slot)] is >= 0 and < int.MaxValue and var seconds
                ? TimeSpan.FromSeconds(seconds)
                : null,
        };
        return curve.IsValid ? curve : null;
    }

    /// <summary>The points that store a curve in a slot, in register order.</summary>
    public IEnumerable<(string Name, double Value)> Store(ModelBlock block, int slot, Curve curve)
    {
        List<(string Name, double Value)> values =
        [
            (Prefix(slot) + "ActPt", curve.Points.Count),
            (Prefix(slot) + "DeptRef", Array.IndexOf(Bases, curve.Base)),
        ];

        // Adopting replaces the whole active curve, so what we have no word for is carried over from it.
        string[] kept = Adopts ? ["Pri", "VRef", "VRefAutoEna", "VRefAutoTms"] : [];
        values.AddRange(
            kept.Where(name => block[Prefix(1) + name] is not null)
                .Select(name => (Prefix(slot) + name, block[Prefix(1) + name]!.Value))
        );
        if (block[ResponseName(Adopts ? 1 : slot)] is { } seconds)
        {
            values.Add(
                (
                    ResponseName(slot),
                    curve.ResponseTime?.TotalSeconds ?? block[ResponseName(ActiveSlot(block))] ?? seconds
                )
            );
        }

        values.AddRange(
            curve.Points.SelectMany(
                (point, i) => new[] { (PointName(slot, i + 1, X), point.X), (PointName(slot, i + 1, Y), point.Y) }
            )
        );
        return values.OrderBy(value => block.Find(value.Name)?.Offset);
    }

    private string ResponseName(int slot) => Prefix(slot) + (Adopts ? "RspTms" : "RmpTms");

    private string PointName(int slot, int index, string axis) =>
        Prefix(slot) + (Adopts ? $"Pt[{index}].{axis}" : $"{axis}{index}");
}
