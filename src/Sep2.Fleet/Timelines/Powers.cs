namespace Sep2.Fleet;

/// <summary>For devices that have one set-point and one limit, where the timeline has several modes for each.</summary>
public static class Powers
{
    /// <summary>An amount, or 0 or 1 for a switch.</summary>
    public static double Number(this ModeSetting setting) =>
        setting.Value switch
        {
            ModeValue.Amount amount => (double)amount.Value,
            ModeValue.Switch(var on) => on ? 1 : 0,
            _ => throw new ArgumentException($"{setting.Mode} is no number.", nameof(setting)),
        };

    /// <summary>Where both modes apply, a control beats a default, a plain control a share, and then <c>targetW</c> wins.</summary>
    /// <param name="bases">What percentages are shares of.</param>
    public static double? SetPointW(this IEnumerable<AppliedMode> modes, Ratings bases) =>
        modes
            .Where(applied => applied.Setting.Mode == Mode.TargetW || applied.Setting.Mode == Mode.FixedWPct)
            .MinBy(applied =>
                (applied.Control is null, applied.Control?.Schedule is not null, applied.Setting.Mode != Mode.TargetW)
            )
            ?.Setting
            is not { } setting
            ? null
        : setting.Mode == Mode.TargetW ? setting.Number()
        : setting.Number()
            / 100
            * (setting.Number() < 0 ? (double)bases.AbsorbW() : bases.MaxW ?? (double)bases.InjectW());

    /// <summary>The lowest limit on what it injects.</summary>
    public static double? LimitW(this IEnumerable<AppliedMode> modes, Ratings bases) =>
        (double?)
            modes
                .Where(applied => applied.Setting.Value is ModeValue.Amount)
                .Min(applied => PowerLimit.Of(applied.Setting, bases).InjectW);

    /// <summary>Why a percentage cannot be turned into watts, or null.</summary>
    public static string? WhyNoWatts(this ModeSetting setting, Ratings bases) =>
        setting.Mode != Mode.FixedWPct && setting.Mode != Mode.MaxLimWPct ? null
        : setting.Number() < 0
            ? bases.AbsorbW() > 0 ? null
                : $"A negative {setting.Mode} is a share of ratings.maxChargeW, and it has none."
        : bases.InjectW() > 0 ? null
        : $"{setting.Mode} is a share of ratings.maxW, and it has none.";
}
