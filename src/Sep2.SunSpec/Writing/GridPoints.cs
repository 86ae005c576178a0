namespace Sep2.SunSpec;

/// <summary>Where a device keeps its grid settings, and what they are now. It has no I/O.</summary>
internal static class GridPoints
{
    public static IReadOnlyList<(string Name, Func<EnterService, double?> Value)> EnterService { get; } =
    [
        ("ESVHi", values => values.HighVoltPct),
        ("ESVLo", values => values.LowVoltPct),
        ("ESHzHi", values => values.HighHz),
        ("ESHzLo", values => values.LowHz),
        ("ESDlyTms", values => values.DelaySeconds),
        ("ESRndTms", values => values.RandomDelaySeconds),
        ("ESRmpTms", values => values.RampSeconds),
    ];

    public static IReadOnlyList<(string Name, Func<FrequencyDroop, double> Value)> Droop { get; } =
    [
        ("DbOf", droop => droop.DeadbandOverHz),
        ("DbUf", droop => droop.DeadbandUnderHz),
        ("KOf", droop => droop.KOver),
        ("KUf", droop => droop.KUnder),
        ("RspTms", droop => droop.OpenLoopSeconds),
    ];

    public static IReadOnlyList<(string Group, Func<TripCurves, TripCurve?> Curve)> TripCurves { get; } =
    [
        ("MustTrip", curves => curves.MustTrip),
        ("MayTrip", curves => curves.MayTrip),
        ("MomCess", curves => curves.MomentaryCessation),
    ];

    /// <summary>The modes whose values are adopted, with their models.</summary>
    public static IReadOnlyDictionary<DerMode, int> AdoptingModels { get; } =
        new Dictionary<DerMode, int>
        {
            [DerMode.LowVoltageTrip] = 707,
            [DerMode.HighVoltageTrip] = 708,
            [DerMode.LowFrequencyTrip] = 709,
            [DerMode.HighFrequencyTrip] = 710,
            [DerMode.FrequencyDroop] = 711,
        };

    /// <summary>Null if the device lacks the mode.</summary>
    public static ModelBlock? BlockOf(DerMode mode, ModelSet models)
    {
        if (AdoptingModels.TryGetValue(mode, out var id))
        {
            return models[id]?["Ena"] is null ? null : models[id];
        }

        ModelBlock?[] candidates = mode == DerMode.RampRate ? [models[704], models[121]] : [models[703]];
        return Array.Find(candidates, block =>
            block is not null && NamesOf(mode, block).Any(name => name != "WRmpRef" && block[name] is not null)
        );
    }

    /// <summary>The points of the enter-service values or of the ramp rate. The rate comes before its base.</summary>
    public static IEnumerable<string> NamesOf(DerMode mode, ModelBlock block)
    {
        if (mode == DerMode.EnterService)
        {
            return EnterService.Select(point => point.Name);
        }

        return block.Id == 704 ? ["WRmp", "WRmpRef"] : ["WGra"];
    }

    public static string LevelOf(ModelBlock trip) => trip.Id <= 708 ? "V" : "Hz";

    public static GridSettings Read(ModelSet models)
    {
        T? From<T>(DerMode mode, Func<ModelBlock, T?> read) =>
            BlockOf(mode, models) is { } block ? read(block) : default;
        return new()
        {
            LowVoltageTrip = From(DerMode.LowVoltageTrip, ReadTripCurves),
            HighVoltageTrip = From(DerMode.HighVoltageTrip, ReadTripCurves),
            LowFrequencyTrip = From(DerMode.LowFrequencyTrip, ReadTripCurves),
            HighFrequencyTrip = From(DerMode.HighFrequencyTrip, ReadTripCurves),
            FrequencyDroop = From(DerMode.FrequencyDroop, ReadDroop),
            EnterService = From(DerMode.EnterService, ReadEnterService),
            RampPctPerSecond = From(DerMode.RampRate, block => block[NamesOf(DerMode.RampRate, block).First()]),
        };
    }

    private static EnterService ReadEnterService(ModelBlock block)
    {
        var values = EnterService.Select(point => block[point.Name]).ToArray();
        return new(values[0], values[1], values[2], values[3], values[4], values[5], values[6]);
    }

    private static FrequencyDroop? ReadDroop(ModelBlock block) =>
        block["Ena"] == 1
        && Droop.Select(point => block["Ctl[1]." + point.Name]).ToArray()
            is [{ } over, { } under, { } kOver, { } kUnder, { } seconds]
            ? new(over, under, kOver, kUnder, seconds)
            : null;

    private static TripCurves ReadTripCurves(ModelBlock block)
    {
        var active = SlotLayout.Of(block.Id)!.ActiveValues(block);
        var curves = TripCurves.Select(curve => ReadTripCurve(block, curve.Group, active)).ToArray();
        return new(curves[0], curves[1], curves[2]);
    }

    private static TripCurve? ReadTripCurve(ModelBlock block, string group, Dictionary<string, double> active)
    {
        // Some devices give an optional curve a count of 0, and implement none of its points.
        var hasPoints = block.Points.Any(point =>
            point.Name.EndsWith($".{group}.Pt[1].Tms", StringComparison.Ordinal) && block.ValueOf(point) is not null
        );
        if (!active.ContainsKey($"{group}.ActPt") || !(hasPoints || group == "MustTrip"))
        {
            return null;
        }

        List<TripPoint> points = [];
        while (
            block["Ena"] == 1
            && active.TryGetValue($"{group}.Pt[{points.Count + 1}].Tms", out var seconds)
            && active.TryGetValue($"{group}.Pt[{points.Count + 1}].{LevelOf(block)}", out var level)
        )
        {
            points.Add(new(seconds, level));
        }

        return new(points);
    }
}
