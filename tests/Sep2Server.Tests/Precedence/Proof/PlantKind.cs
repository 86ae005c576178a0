using static Sep2Server.Tests.Precedence.Proof.ModelMode;

namespace Sep2Server.Tests.Precedence.Proof;

/// <param name="Carried">The modes that the manual says reach it in an ordinary control.</param>
/// <param name="FreeRunningW">What it may do without a set-point.</param>
internal sealed record PlantKind(
    string Name,
    ModelMode[] Carried,
    double[] FreeRunningW,
    Func<ModelDevice, ProofServer, ProofPlant> Create
)
{
    private static readonly double[] Rests = [0];
    private static readonly double[] RestsOrGenerates = [0, 100_000, 100_000];
    private static readonly double[] Anything = [0, 100_000, 100_000, -40_000];

    private static readonly ModelMode[] Of2018 = [TargetW, FixedWPct, MaxLimWPct, Connect];
    private static readonly ModelMode[] Of2023 = [.. Of2018, LoadLimW, ImpLimW];

    /// <summary>It has no limit on injection in watts. The 2023 edition has one of its own.</summary>
    public bool TakesEnvelopeAsPercent => !Carried.Contains(GenLimW) && Carried != Of2023;

    public static PlantKind[] Linked { get; } =
    [
        new("104 with points", [TargetW, MaxLimWPct, LoadLimW, ImpLimW, Connect], Anything, (device, server) =>
            new Iec104Plant(device, server, takesSchedule: false)
        ),
        new("104 with a schedule", [TargetW, FixedWPct], Rests, (device, server) =>
            new Iec104Plant(device, server, takesSchedule: true)
        ),
        new("61850", All, Anything, (device, server) => new Iec61850Plant(device, server)),
        new("SunSpec", All, RestsOrGenerates, (device, server) => new SunSpecPlant(device, server)),
    ];

    public static PlantKind[] Translated { get; } =
    [Ours("csip", Of2018), Ours("csip-aus-1.2", All), Ours("csip-2023", Of2023)];

    public static PlantKind[] Plain { get; } =
    [
        Theirs("csip", Of2018, dropsEvents: true),
        Theirs("csip-aus-1.2", All, dropsEvents: true),
        Theirs("sep-2013", [FixedWPct], dropsEvents: true),
        Theirs("csip-2023", Of2023, dropsEvents: false),
        Theirs("csip-2023", Of2023, dropsEvents: true),
        Theirs("csip-aus-1.2", All, dropsEvents: false),
    ];

    private static PlantKind Ours(string profile, ModelMode[] carried) =>
        new($"our client on {profile}", carried, RestsOrGenerates, (device, server) =>
            new TranslatorPlant(device, server, profile)
        );

    private static PlantKind Theirs(string profile, ModelMode[] carried, bool dropsEvents) =>
        new($"a client that {(dropsEvents ? "drops" : "resumes")} on {profile}", carried, Anything, (device, server) =>
            new PlainClientPlant(device, server, profile, dropsEvents)
        );
}
