namespace Sep2.Admin;

/// <summary>How the devices of a control have responded.</summary>
/// <param name="Worst">The worst first. It has the first <see cref="ControlPictures.MostListed"/> of each verdict and of each state.</param>
internal sealed record ControlPicture(ControlReport Report, IReadOnlyList<DeviceResult> Worst)
{
    /// <summary>The devices whose meter can be held against the order. The two sums below are over these.</summary>
    public int Compared { get; init; }

    public double? AllowedW { get; init; }

    /// <summary>Under a limit on one flow it counts only that flow, or the heat pumps would hide a plant that still generates.</summary>
    public double? MeasuredW { get; init; }

    /// <summary>What devices that have no verdict yet are beyond the order.</summary>
    public double UnjudgedExcessW { get; init; }

    /// <summary><see cref="MeasuredW"/> of each picture so far. The stored history has only the net power.</summary>
    public IReadOnlyList<double?[]> Trace { get; init; } = [];

    /// <summary>Over all devices that the order bounds, with or without a reading.</summary>
    public double? AllowedInAllW { get; init; }

    /// <summary>The power of the group or the fleet around the control's time. Empty for a control of one device.</summary>
    public IReadOnlyList<double?[]> Power { get; init; } = [];
}

internal sealed class ControlPictures(
    ControlCompliance compliance,
    GroupIndex groupIndex,
    GroupCharts charts,
    DeviceIndex deviceIndex,
    GroupTotals totals,
    TimeProvider clock
)
{
    public const int MostListed = 1000;

    private static readonly TimeSpan Margin = TimeSpan.FromMinutes(15);

    /// <summary>From the worst to the best.</summary>
    public static readonly Verdict[] Verdicts =
    [
        Verdict.Violates,
        Verdict.Unknown,
        Verdict.Settling,
        Verdict.Complies,
        Verdict.Overridden,
    ];

    private readonly OpenRecords<(LatestAnswer<ControlPicture> Answer, PowerTrace Trace)> _latest = new(() =>
        (new(clock), new())
    );

    /// <summary>A little more than the part of the control that has passed.</summary>
    public Interval WindowOf(Control control)
    {
        var now = clock.GetUtcNow().WholeSeconds();
        var start = Times.Min(control.Interval.Start, now);
        var end = Times.Max(start, Times.Min(control.Effective().End, now));
        return new(start - Margin, end + (end < now ? Margin : Margin / 5));
    }

    /// <returns>Null while the first picture of a large control is being made.</returns>
    public Task<ControlPicture?> OfAsync(Control control)
    {
        var (answer, trace) = _latest.Of(control.Key);
        return answer.GetAsync(() => DrawAsync(control, trace));
    }

    /// <returns>Null unless the control does nothing but limit real power in one direction.</returns>
    public static PowerFlow? LimitedFlowOf(Control control) =>
        control.Modes.Modes.Select(mode => mode.Limits).Distinct().ToList()
            is [PowerFlow.Injection or PowerFlow.Draw] flows
            ? flows[0]
            : null;

    private static double Along(PowerFlow? flow, double watts) =>
        flow switch
        {
            PowerFlow.Injection => Math.Max(0, watts),
            PowerFlow.Draw => Math.Min(0, watts),
            _ => watts,
        };

    /// <summary>How far a device without a verdict is beyond the order. One that cannot follow a limit counts in full.</summary>
    private static double UnjudgedExcessOf(Finding finding, PowerFlow? flow) =>
        finding is { Verdict: Verdict.Settling or Verdict.Unknown, MeasuredW: { } watts }
            ? flow switch
            {
                PowerFlow.Injection => Math.Max(0, watts - (finding.AllowedW ?? 0)),
                PowerFlow.Draw => Math.Max(0, (finding.AllowedW ?? 0) - watts),
                _ => Math.Abs(watts - (finding.AllowedW ?? watts)),
            }
            : 0;

    private static List<DeviceResult> WorstOf(List<DeviceResult> all, PowerFlow? flow)
    {
        var (byVerdict, byState) = (new int[Verdicts.Length], new int[Enum.GetValues<DeliveryState>().Length]);
        var worst = new List<DeviceResult>();
        foreach (
            var result in all.OrderByDescending(result => result.Finding.ExcessW)
                .ThenByDescending(result => UnjudgedExcessOf(result.Finding, flow))
                .ThenBy(result => Array.IndexOf(Verdicts, result.Finding.Verdict))
        )
        {
            var place = Math.Min(byVerdict[(int)result.Finding.Verdict]++, byState[(int)result.Delivery]++);
            if (place < MostListed)
            {
                worst.Add(result);
            }
        }

        return worst;
    }

    /// <summary>A verdict needs a reading from after the time to settle. Until that comes, the device still counts with its power.</summary>
    private DeviceResult WithPresentPower(DeviceResult result) =>
        result.Finding
            is { Verdict: Verdict.Settling or Verdict.Unknown, MeasuredW: null, Point: not MeasuringPoint.Site }
        && deviceIndex.Find(result.Device.Key) is { } entry
        && totals.FreshPowerOf(entry) is { } watts
            ? result with
            {
                Finding = result.Finding with { MeasuredW = watts },
            }
            : result;

    private async Task<ControlPicture> DrawAsync(Control control, PowerTrace trace)
    {
        var report = await compliance.OfAsync(control, null, CancellationToken.None);
        var (flow, isRunning) = (LimitedFlowOf(control), control.StatusAt(clock.GetUtcNow()) == ControlStatus.Active);
        var all = await report.Results.Select(result => isRunning ? WithPresentPower(result) : result).ToListAsync();
        var bounded = all.Select(result => result.Finding)
            .Where(finding => finding is { AllowedW: not null, Verdict: not Verdict.Overridden })
            .ToList();
        var compared = bounded.FindAll(finding => finding.MeasuredW is not null);
        var measuredW =
            compared.Count == 0 ? (double?)null : compared.Sum(finding => Along(flow, finding.MeasuredW!.Value));
        var group = control.IsForFleet() ? GroupTotals.Fleet : groupIndex.Tree.Find(control.Group?.Key)?.Key;
        return new(report with { Results = AsyncEnumerable.Empty<DeviceResult>() }, WorstOf(all, flow))
        {
            Compared = compared.Count,
            AllowedW = compared.Count == 0 ? null : compared.Sum(finding => finding.AllowedW),
            MeasuredW = measuredW,
            UnjudgedExcessW = compared.Sum(finding => UnjudgedExcessOf(finding, flow)),
            Trace = trace.With(report.AsOf, isRunning && flow is not null ? measuredW : null),
            AllowedInAllW = bounded.Count == 0 ? null : bounded.Sum(finding => finding.AllowedW),
            Power = control.Device is null && group is { } key ? await charts.PowerAsync(key, WindowOf(control)) : [],
        };
    }
}
