using Sep2.Fleet;

namespace Sep2.Field;

/// <summary>What load control and reservations ask of the device, besides the DER controls. Only the device's side uses it.</summary>
internal sealed class OwnOrders
{
    private static readonly Mode[] SetPoints = [Mode.TargetW, Mode.StorageTargetW, Mode.FixedWPct];

    public ModeSet Limits { get; set; } = ModeSet.Empty;

    /// <summary>Positive flows out towards the grid.</summary>
    public ModeSetting? SetPoint { get; set; }

    /// <summary>Whether some modes limit the device at least as much as a limit does.</summary>
    public static bool Keep(ModeSet modes, ModeSetting limit) => modes.Find(limit.Mode)?.Number() <= limit.Number();

    /// <summary>Of two limits the lower applies. Any set-point of a control or a default goes before ours.</summary>
    public ModeSet AddedTo(ModeSet ordered)
    {
        if (Limits.IsEmpty && SetPoint is null)
        {
            return ordered;
        }

        var limited = Limits.Where(limit => !Keep(ordered, limit)).Over(ordered);
        return SetPoint is { } setPoint && !SetPoints.Any(ordered.Contains) ? limited.Over(new([setPoint])) : limited;
    }
}
