namespace Sep2.Links;

/// <summary>What a device is to do now.</summary>
/// <param name="Defaults">What applies while no control does, and so what a lost link should lead to.</param>
public sealed record WantedModes(ModeSet Modes, ModeSet Defaults, Func<Key, Curve?> Curves)
{
    /// <summary>The draw that no limit may take from the device, whatever the rest of the site draws.</summary>
    public double? LawfulMinimumW { get; init; }

    /// <summary>What the rest of the site drew when that was last measured.</summary>
    internal double? LastOtherLoadW { get; init; }
}

/// <summary>Why a device does not follow a mode.</summary>
/// <param name="Unsupported">It lacks the means. Otherwise it refused the value, or a measurement is missing.</param>
public sealed record ModeFault(bool Unsupported, string Reason);
