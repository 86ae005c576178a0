namespace Sep2Server.Tests.Precedence.Proof;

internal enum Effect
{
    SetPoint,
    InjectionLimit,
    DrawLimit,
    Switch,
}

/// <summary>A mode as the manual describes it. A switch has the value 0 or 1.</summary>
internal sealed record ModelMode(string Name, Effect Effect, bool IsPercent = false)
{
    public static readonly ModelMode TargetW = new("targetW", Effect.SetPoint);
    public static readonly ModelMode FixedWPct = new("fixedWPct", Effect.SetPoint, IsPercent: true);
    public static readonly ModelMode MaxLimWPct = new("maxLimWPct", Effect.InjectionLimit, IsPercent: true);
    public static readonly ModelMode GenLimW = new("genLimW", Effect.InjectionLimit);
    public static readonly ModelMode LoadLimW = new("loadLimW", Effect.DrawLimit);
    public static readonly ModelMode ImpLimW = new("impLimW", Effect.DrawLimit);
    public static readonly ModelMode Connect = new("connect", Effect.Switch);

    public static readonly ModelMode[] All = [TargetW, FixedWPct, MaxLimWPct, GenLimW, LoadLimW, ImpLimW, Connect];

    /// <summary>Modes of one quantity compete. Limits of different names do not.</summary>
    public string Quantity => Effect == Effect.SetPoint ? "set-point" : Name;
}

internal sealed record ModelSetting(ModelMode Mode, double Value);
