namespace Sep2.SunSpec;

/// <summary>Lays out the models of a simulated device, with scale factors that fit its ratings.</summary>
internal sealed class ImageBuilder(ImageOptions options)
{
    private const int Curves = 3;
    private const int GridSlots = 2;
    private const int PointsPerCurve = 10;

    private readonly List<ModelBlock> _blocks = [];
    private readonly DerRatings _ratings = options.Ratings;

    // With headroom for overload.
    private readonly int _power = Exponent(
        new[]
        {
            options.Ratings.MaxW,
            options.Ratings.MaxVA,
            options.Ratings.MaxChargeW,
            options.Ratings.MaxDischargeW,
        }.Max() * 1.5,
        0
    );

    public ModelSet Build()
    {
        var common = Add(1);
        common.SetText("Mn", options.Nameplate.Manufacturer);
        common.SetText("Md", options.Nameplate.Model);
        common.SetText("Vr", options.Nameplate.Version);
        common.SetText("SN", options.Nameplate.SerialNumber);
        (options.OlderModels ? (Action)AddOlderModels : Add700Models)();
        foreach (
            var model in CurveModel.All.Where(model =>
                model.Layout.Adopts != options.OlderModels && options.Modes.Contains(model.Mode)
            )
        )
        {
            AddSlots(model.Id).Set("Crv[1].VRef", 100);
        }

        foreach (
            var (_, id) in GridPoints.AdoptingModels.Where(model =>
                !options.OlderModels && options.Modes.Contains(model.Key)
            )
        )
        {
            AddSlots(id);
        }

        if (options.HasMeter)
        {
            Add(203);
        }

        return new(_blocks);
    }

    private static int Exponent(double? largest, int lowest) =>
        Math.Max(lowest, (int)Math.Ceiling(Math.Log10(Math.Max(largest ?? 0, 1) / short.MaxValue)));

    private void Add700Models()
    {
        Add(701, ("ACType", 2));
        Add(
            702,
            ("WMaxRtg", _ratings.MaxW),
            ("VAMaxRtg", _ratings.MaxVA),
            ("VarMaxInjRtg", _ratings.MaxVar),
            ("VarMaxAbsRtg", _ratings.MaxVarNeg),
            ("WChaRteMaxRtg", _ratings.MaxChargeW),
            ("WDisChaRteMaxRtg", _ratings.MaxDischargeW),
            ("VNomRtg", _ratings.NominalV)
        );
        var service = Add(703);
        Implement(
            service,
            DerMode.EnterService,
            "ES",
            ("ESVHi", 105),
            ("ESVLo", 91.7),
            ("ESHzHi", 50.1),
            ("ESHzLo", 49.5),
            ("ESDlyTms", 60)
        );
        service.Set("ES", options.Modes.Contains(DerMode.Connect) ? 1 : null);
        var controls = Add(704);
        Implement(controls, DerMode.MaxLimW, "WMaxLimPct", ("WMaxLimPct", 100), ("WMaxLimPctRvrt", 100));
        Implement(controls, DerMode.TargetW, "WSet");
        Implement(controls, DerMode.RampRate, "WRmp", ("WRmp", 100), ("WRmpRef", 1));
        Implement(controls, DerMode.TargetVar, "VarSet");
        Implement(controls, DerMode.PowerFactor, "PFWInj", ("PFWInj.PF", 1), ("PFWInjRvrt.PF", 1));
        if (_ratings.MaxWh is not null)
        {
            Add(713, ("WHRtg", _ratings.MaxWh));
        }
    }

    private void AddOlderModels()
    {
        Add(103);
        Add(
            120,
            ("DERTyp", _ratings.MaxWh is null ? 4 : 82),
            ("WRtg", _ratings.MaxW),
            ("VARtg", _ratings.MaxVA),
            ("VArRtgQ1", _ratings.MaxVar),
            ("VArRtgQ4", -_ratings.MaxVarNeg),
            ("WHRtg", _ratings.MaxWh),
            ("MaxChaRte", _ratings.MaxChargeW),
            ("MaxDisChaRte", _ratings.MaxDischargeW)
        );
        Add(121, ("WMax", _ratings.MaxW), ("VRef", _ratings.NominalV));
        Add(122);
        var controls = Add(123);
        Implement(controls, DerMode.Connect, "Conn", ("Conn", 1));
        Implement(controls, DerMode.MaxLimW, "WMaxLim", ("WMaxLimPct", 100));
        Implement(controls, DerMode.TargetVar, "VAr", ("VArAvalPct", null));
        Implement(controls, DerMode.PowerFactor, "OutPFSet", ("OutPFSet", 1));
        if (_ratings.MaxWh is not null)
        {
            var storage = Add(124, ("WChaMax", _ratings.MaxChargeW ?? _ratings.MaxW));
            Implement(storage, DerMode.TargetW, "InOutWRte", ("StorCtl_Mod", 0), ("OutWRte", 100), ("InWRte", 100));
        }
    }

    private ModelBlock AddSlots(int id)
    {
        static int SizeOf(PointGroup group) =>
            group.Size + group.Groups.Sum(child => (child.Count == "NPt" ? PointsPerCurve : 1) * SizeOf(child));

        var layout = SlotLayout.Of(id)!;
        var slots = GridPoints.AdoptingModels.Values.Contains(id) ? GridSlots : Curves;
        var block = Add(
            id,
            slots * SizeOf(ModelCatalog.Models[id].Groups[0]),
            [("NPt", PointsPerCurve), (layout.Count, slots)]
        );
        foreach (
            var point in block.Points.Where(point =>
                point.Type.Name != "sunssf" && point.Name != "NPt" && point.Name != layout.Count
            )
        )
        {
            block.WordsOf(point).Clear();
        }

        block.Set(layout.Adopts ? layout.Prefix(1) + "ReadOnly" : null, 1);
        return block;
    }

    /// <summary>Gives every point of a function a value: zero, unless one is named.</summary>
    private void Implement(ModelBlock block, DerMode mode, string prefix, params (string Name, double? Value)[] values)
    {
        if (options.Modes.Contains(mode))
        {
            var points = block
                .Points.Where(point =>
                    point.Name.StartsWith(prefix, StringComparison.Ordinal) && point.Type.Name != "sunssf"
                )
                .ToList();
            points.ForEach(point => block.WordsOf(point).Clear());
            Array.ForEach(values, value => block.Set(value.Name, value.Value));
        }
    }

    private ModelBlock Add(int id, params (string Name, double? Value)[] values) =>
        Add(id, ModelCatalog.Models[id].Groups.Sum(group => group.Size), values);

    private ModelBlock Add(int id, int groupsSize, (string Name, double? Value)[] values)
    {
        var address = _blocks is [.., var last]
            ? last.Address + last.Words.Length
            : options.Base + ModelCatalog.Marker.Length;
        var block = new ModelBlock(id, address, new ushort[ModelCatalog.Models[id].Size + groupsSize]);
        (block.Words[0], block.Words[1]) = ((ushort)id, (ushort)(block.Words.Length - ModelCatalog.HeaderSize));
        foreach (var point in block.Points)
        {
            (point.Type.Name == "sunssf" ? [(ushort)ScaleFactor(id, point.Name)] : point.Type.AbsentWords).CopyTo(
                block.WordsOf(point)
            );
        }

        Array.ForEach(values, value => block.Set(value.Name, value.Value));
        _blocks.Add(block);
        return block;
    }

    private int ScaleFactor(int id, string name) =>
        name[..^"_SF".Length] switch
        {
            "Db" or "K" => -3,
            _ when id == 703 || SlotLayout.Of(id) is not null => -2,
            "Tmp" => -1,
            "WH" or "WHRtg" when id != 103 => Exponent(_ratings.MaxWh, 0),
            "WH" or "TotWh" or "WSet" or "VarSet" => 0,
            "V" or "VRef" => Exponent(_ratings.NominalV * 1.5, -1),
            "W" or "VA" or "VAR" when id == 203 => _power + 1, // A site draws more than its DER gives.
            "A" => _power - (id == 203 ? 1 : 2),
            "PF" when id > 700 => -3,
            "OutPFSet" => -3,
            "PF"
            or "Hz"
            or "Pct"
            or "ChaState"
            or "WMaxLimPct"
            or "WSetPct"
            or "VarSetPct"
            or "VArPct"
            or "InOutWRte" => -2,
            _ => _power,
        };
}
