using Sep2.ClsEedi;

namespace Sep2.Links;

/// <summary>One of a control box's two limits, and the modes of which it is the lowest.</summary>
/// <param name="UseCase">The EEBUS use case that an appliance needs for it.</param>
internal sealed record LimitedFlow(Flow Flow, PowerFlow Limits, string UseCase, Mode[] Modes)
{
    // An inactive limit needs a value too. A box that wrongly applied this one would restrain no house.
    private const long UnratedW = 100_000;

    public static IReadOnlyList<LimitedFlow> All { get; } =
    [
        new(
            Flow.Consumption,
            PowerFlow.Draw,
            "lpc",
            [Mode.LoadLimW, Mode.ImpLimW, Mode.MaxLimWAbsorb, Mode.MaxLimPctWAbsorb]
        ),
        new(
            Flow.Production,
            PowerFlow.Injection,
            "lpp",
            [Mode.GenLimW, Mode.ExpLimW, Mode.MaxLimWInject, Mode.MaxLimWPct]
        ),
    ];

    public string Name => Flow == Flow.Consumption ? "consumption" : "production";

    /// <summary>Whole watts, rounded down, but never below the device's lawful minimum.</summary>
    public long Lawful(decimal watts, DeviceEntry entry)
    {
        var leastW = Flow == Flow.Consumption ? entry.Device.LawfulMinimumW ?? 0 : 0;
        return Math.Max((long)watts, (long)Math.Ceiling(leastW));
    }

    /// <summary>A house with loads alone has no appliance that could hold a production limit.</summary>
    public bool CanOccurAt(DeviceEntry entry) => Flow == Flow.Consumption || entry.PercentBases().MaxDischargeW != 0;

    /// <summary>The limit that lifts any earlier one.</summary>
    public Limit Inactive(DeviceEntry entry)
    {
        var ratings = entry.PercentBases();
        var ratedW = Flow == Flow.Consumption ? ratings.AbsorbW() : ratings.InjectW();
        return new(ratedW >= 1 ? (long)ratedW : UnratedW, IsActive: false);
    }
}
