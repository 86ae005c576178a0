using Sep2.Iec61850;

namespace Sep2.Stations;

/// <summary>Shows a group's totals in MMXU1 and its ratings in DRCT1. Only a change is passed on, so a time stamp is that of the last one.</summary>
internal sealed class Iec61850Monitor(Plant plant, Iec61850StationOptions options, PlantServer server)
{
    private const int VirtualOrMixed = 1;

    private readonly Dictionary<Measurand, Measurement> _measured = [];
    private readonly Dictionary<DrctSetting, double> _set = [];

    /// <returns>The rating.</returns>
    public decimal ShowRatings(double? wMax)
    {
        var (members, ratedW, _, maxVar, _) = plant.Ratings;
        (DrctSetting, double)[] values =
        [
            (DrctSetting.DERNum, members),
            (DrctSetting.DERTyp, VirtualOrMixed),
            (DrctSetting.MaxWLim, (double)ratedW),
            (DrctSetting.MaxVArLim, maxVar),
            (DrctSetting.WMax, wMax ?? (double)ratedW),
        ];
        foreach (var (setting, value) in values.Where(item => _set.GetValueOrDefault(item.Item1) != item.Item2))
        {
            server.Set(setting, _set[setting] = value);
        }

        return ratedW;
    }

    public async Task ShowTotalsAsync() => Show(await plant.TotalsAsync());

    public void Show(Totals? totals)
    {
        var (w, var) = (Of(Measurand.W, totals?.W), Of(Measurand.Var, totals?.Var));
        var (va, quality) = (double.Hypot(w.Value, var.Value), w.Quality > var.Quality ? w.Quality : var.Quality);
        Measurement[] all =
        [
            w,
            var,
            Total(Measurand.VA, va, quality),
            Total(Measurand.PF, w.Value / va, va == 0 ? MeasuredQuality.Invalid : quality),
        ];
        if (Array.FindAll(all, value => value != _measured.GetValueOrDefault(value.Measurand)) is [_, ..] changed)
        {
            Array.ForEach(changed, value => _measured[value.Measurand] = value);
            server.Measure(changed);
        }
    }

    public IEnumerable<PointRow> Rows()
    {
        PointRow Row(string address, bool monitored, string cdc, string value, string unit, int scale = 1) =>
            new(
                options.Model.IedName + options.Model.LogicalDevice,
                address,
                monitored ? "monitor" : "control",
                cdc,
                value,
                null,
                unit,
                scale
            );
        return
        [
            Row("MMXU1.TotW", true, "MV", "w", "W", options.Sign),
            Row("MMXU1.TotVAr", true, "MV", "var", "var", options.Sign),
            Row("MMXU1.TotVA", true, "MV", "va", "VA"),
            Row("MMXU1.TotPF", true, "MV", "pf", "", options.Sign),
            Row("DRCT1.DERNum", true, "ING", "members", ""),
            Row("DRCT1.MaxWLim", true, "ASG", "maxW", "W"),
            Row("DRCT1.MaxVArLim", true, "ASG", "maxVar", "var"),
            Row("DRCT1.WMax", false, "ASG", "limit", "W"),
            .. options
                .Model.SchedulesOf(ScheduleKind.SetPoint)
                .Select(node => Row(node.Name, false, "FSCH", "targetW", "W", options.Sign)),
            .. options
                .Model.SchedulesOf(ScheduleKind.Limit)
                .Select(node => Row(node.Name, false, "FSCH", "limit", "W")),
            .. options
                .Model.SchedulesOf(ScheduleKind.OnOff)
                .Select(node => Row(node.Name, false, "FSCH", "connect", "")),
            .. options
                .Model.SchedulesOf(ScheduleKind.LoadLimit)
                .Select(node =>
                    Row(node.Name, false, "FSCH", "loadLimit", "W", options.Model.LoadLimitIsNegative ? -1 : 1)
                ),
        ];
    }

    private static Measurement Total(Measurand measurand, double value, MeasuredQuality quality) =>
        new(measurand, MeasuredPhase.Total, quality == MeasuredQuality.Invalid ? 0 : (float)value + 0.0, quality, null);

    // An IED's value stays until the next, so one that no member vouches for any more must be marked.
    private Measurement Of(Measurand measurand, Total? total) =>
        Total(
            measurand,
            options.Sign * (total?.Value ?? 0),
            total switch
            {
                null or { Value: null } or { Fresh: 0 } => MeasuredQuality.Invalid,
                { Quality: Quality.Good } => MeasuredQuality.Good,
                { Quality: Quality.Estimated } => MeasuredQuality.Substituted,
                _ => MeasuredQuality.Questionable,
            }
        );
}
