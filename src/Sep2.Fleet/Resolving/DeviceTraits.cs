namespace Sep2.Fleet;

/// <summary>What the resolver needs to know about one device and its link.</summary>
/// <param name="Carries">Whether the link can send a setting as it is.</param>
public sealed record DeviceTraits(Func<ModeSetting, bool> Carries, DeviceFacts Facts)
{
    internal static readonly Mode[] ReactiveModes =
    [
        Mode.TargetVar,
        Mode.FixedVarPct,
        Mode.FixedPFInjectW,
        Mode.FixedPFAbsorbW,
        Mode.VoltVar,
        Mode.WattVar,
    ];

    /// <summary>The device has one set-point for real power, and runs one reactive mode at a time.</summary>
    public bool RunsOneModeAtATime { get; init; }

    /// <summary>The set-point that the link sends while no order gives one, unless that is 0.</summary>
    public ModeSetting? ReleasedSetPoint { get; init; }

    /// <summary>Counts every limit and switch as carried. A share must keep even those that the device never hears of.</summary>
    internal bool KeepsEveryLimit { get; init; }

    internal Ratings Ratings => Facts.Ratings;

    /// <summary>The modes in which an envelope's limit can go out. A limit of 0 needs no rating, and so may take another.</summary>
    public IEnumerable<Mode> ModesOfEnvelope(Mode limit) =>
        new[] { limit.Set(0), limit.Set(limit.Max) }
            .SelectMany(setting => StandIns.ForEnvelope(LawfulMinimum.Raise(setting, Facts), this))
            .Select(form => form.Mode);

    internal bool CanSend(ModeSetting setting) => IsKeptForIt(setting) || Carries(setting);

    /// <summary>Whether the setting can be sent, and the device does not say that it lacks the mode.</summary>
    internal bool Follows(ModeSetting setting) =>
        IsKeptForIt(setting) || (Carries(setting) && Facts.Lists(setting.Mode));

    /// <summary>The mode that stands for all those that command the same thing on this device.</summary>
    internal Mode QuantityOf(Mode mode)
    {
        if (mode == Mode.FixedWPct || (RunsOneModeAtATime && mode == Mode.StorageTargetW))
        {
            return Mode.TargetW;
        }

        return RunsOneModeAtATime && ReactiveModes.Contains(mode) ? Mode.TargetVar : mode;
    }

    private bool IsKeptForIt(ModeSetting setting) => KeepsEveryLimit && setting.Mode.IsLimitOrSwitch;
}
