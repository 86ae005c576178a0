namespace Sep2.Fleet;

/// <summary>One limit of a test, with all that its result depends on.</summary>
/// <param name="Timeline">The device's desired states during the step, with their losses.</param>
internal sealed record LimitStep(
    Control Control,
    Finding Finding,
    IReadOnlyList<DesiredState> Timeline,
    Ratings Ratings,
    ComplianceRules Rules
)
{
    public ModeSetting Limit => Control.Modes.Settings.Single();

    public double LimitW => (double)Limit.Number();

    /// <summary>The most power that still counts as keeping the limit.</summary>
    public double KeptUpToW => LimitW + Rules.ToleranceW(Ratings, LimitW);

    /// <summary>A device that gets a limit for the site as one for the DER is judged at the DER.</summary>
    public MeasuringPoint Point => Finding.Point ?? Limit.Mode.Meter;

    /// <summary>Whether the site would have kept the limit even without this step.</summary>
    public bool IsHeldByAnotherOrder(TestMeter meter) =>
        Timeline.SelectMany(OtherSettingsIn).Any(setting => KeepsLimit(setting, meter));

    private IEnumerable<ModeSetting> OtherSettingsIn(DesiredState state)
    {
        bool IsOther(Order order) => order.Control?.Key != Control.Key;

        return
        [
            .. state.Applied.Where(applied => IsOther(applied.Order)).Select(applied => applied.Setting),
            .. state.Bound.Where(bound => IsOther(bound.Binding)).SelectMany(bound => bound.Binding.Modes.Settings),
            .. state.Losses.Where(loss => loss.Winner is { } winner && !IsOther(winner)).Select(loss => loss.Setting),
        ];
    }

    private bool KeepsLimit(ModeSetting other, TestMeter meter)
    {
        if (other.Mode.IsRealSetPoint)
        {
            return other.Absolute(Ratings) is { } watts && meter.Along((double)watts) <= KeptUpToW;
        }

        return other.IsOff || (other.Mode.Limits == Limit.Mode.Limits && (double?)other.Absolute(Ratings) <= KeptUpToW);
    }
}
