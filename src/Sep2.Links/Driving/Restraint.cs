namespace Sep2.Links;

/// <summary>Tells which commands restrain a plant. Only those may leave before the duty to release them is on disk.</summary>
internal static class Restraint
{
    /// <summary>Whether the setting restrains a plant in some state.</summary>
    public static bool IsPossible(ModeSetting setting) =>
        setting.Value is ModeValue.Switch(false) || setting.Mode.Limits is not null || setting.Mode.IsRealSetPoint;

    /// <summary>Whether a set-point lies between zero and where the plant was. Where that is unknown, only zero does.</summary>
    public static bool IsTowardsZero(double value, double? before) =>
        value >= Math.Min(0, before ?? 0) && value <= Math.Max(0, before ?? 0);
}
