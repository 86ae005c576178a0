using System.Text.Json.Serialization;

namespace Sep2.Admin;

/// <param name="AsOf">The time up to which readings and the clock have been taken into account.</param>
internal sealed record ControlComplianceView(
    Id<Control> Control,
    DateTimeOffset AsOf,
    int DeviceCount,
    VerdictCounts Counts,
    IReadOnlyDictionary<string, int> Deliveries,
    long ExcessW,
    IReadOnlyList<CompliedShare> CompliedBy,
    IReadOnlyList<VerdictView> Items,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] string? Next
);

/// <param name="Counts">The devices, each by its worst verdict.</param>
/// <param name="Orders">Each order once for each device that it reached, as also in the deliveries and in the times.</param>
/// <param name="ExcessW">The sum over the devices, each with the order on which it did worst.</param>
internal sealed record GroupComplianceView(
    Id<Group> Group,
    DateTimeOffset From,
    DateTimeOffset To,
    int DeviceCount,
    VerdictCounts Counts,
    VerdictCounts Orders,
    IReadOnlyDictionary<string, int> Deliveries,
    long ExcessW,
    double ExcessWh,
    IReadOnlyList<CompliedShare> CompliedBy,
    IReadOnlyList<VerdictView> Items,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] string? Next
);

internal sealed record VerdictCounts(int Complies, int Violates, int Settling, int Unknown, int Overridden)
{
    public static VerdictCounts Of(Func<Verdict, int> countOf) =>
        new(
            countOf(Verdict.Complies),
            countOf(Verdict.Violates),
            countOf(Verdict.Settling),
            countOf(Verdict.Unknown),
            countOf(Verdict.Overridden)
        );
}

/// <summary>When a share of the devices had complied.</summary>
/// <param name="Seconds">After the start. Null while fewer have complied.</param>
/// <param name="Time">Absent for a period, whose orders start at different times.</param>
internal sealed record CompliedShare(
    int Pct,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] long? Seconds,
    DateTimeOffset? Time
)
{
    private static readonly int[] Shares = [50, 95, 100];

    public static List<CompliedShare> AllOf(ComplianceTally tally, DateTimeOffset? start) =>
        [
            .. Shares
                .Select(pct => (Pct: pct, Seconds: tally.SecondsUntilComplied(pct)))
                .Select(share => new CompliedShare(
                    share.Pct,
                    share.Seconds,
                    start + (share.Seconds * TimeSpan.FromSeconds(1))
                )),
        ];
}

internal sealed record VerdictView(
    Id<Device> Device,
    Verdict Verdict,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] double? AllowedW,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] double? MeasuredW,
    DateTimeOffset Since,
    VerdictReason? Reason,
    MeasuringPoint? Point,
    double ExcessW,
    double ExcessWh,
    double ViolatedSeconds,
    DateTimeOffset? FirstComplied,
    DeliveryState Delivery
)
{
    /// <summary>For a period: the order on which the device did worst.</summary>
    public Id<Control>? Control { get; init; }

    /// <summary>For a period: how many of the device's orders have each verdict.</summary>
    public VerdictCounts? Orders { get; init; }

    public static VerdictView Of(DeviceConduct conduct) =>
        Of(conduct.Worst) with
        {
            Control = conduct.WorstControl,
            Orders = VerdictCounts.Of(conduct.CountOf),
            ExcessWh = conduct.ExcessWh,
            ViolatedSeconds = conduct.ViolatedSeconds,
        };

    public static VerdictView Of(DeviceResult result)
    {
        var finding = result.Finding;
        return new(
            result.Device.Id,
            finding.Verdict,
            finding.AllowedW,
            finding.MeasuredW,
            finding.Since,
            finding.Reason,
            finding.Point,
            finding.ExcessW,
            finding.ExcessWh,
            finding.ViolatedSeconds,
            finding.FirstComplied,
            result.Delivery
        );
    }
}
