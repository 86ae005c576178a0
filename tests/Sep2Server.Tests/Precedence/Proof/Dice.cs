using static Sep2Server.Tests.Precedence.Proof.ModelMode;

namespace Sep2Server.Tests.Precedence.Proof;

/// <summary>The random choices of one sequence. Values are few and coarse, so that orders often collide.</summary>
internal sealed class Dice(int seed)
{
    private static readonly ModelMode[] OrdinaryModes =
    [
        TargetW,
        TargetW,
        TargetW,
        FixedWPct,
        FixedWPct,
        MaxLimWPct,
        MaxLimWPct,
        MaxLimWPct,
        GenLimW,
        LoadLimW,
        LoadLimW,
        ImpLimW,
        Connect,
    ];

    private static readonly ModelMode[] BindingModes =
    [
        MaxLimWPct,
        MaxLimWPct,
        GenLimW,
        LoadLimW,
        LoadLimW,
        ImpLimW,
        Connect,
    ];

    // Neighbouring seeds would begin with related numbers.
    private readonly Random _random = new(
        BitConverter.ToInt32(System.Security.Cryptography.SHA256.HashData(BitConverter.GetBytes(seed)))
    );

    public bool Chance(int percent) => _random.Next(100) < percent;

    public int Between(int least, int most) => _random.Next(least, most + 1);

    public int Ticks(int least, int most) => ModelFleet.Tick * Between(least, most);

    public T Pick<T>(params IReadOnlyList<T> choices) => choices[_random.Next(choices.Count)];

    public void Shuffle<T>(T[] items) => _random.Shuffle(items);

    public List<ModelSetting> OrdinarySettings() => [.. Some(OrdinaryModes).Select(Setting)];

    public List<ModelSetting> BindingSettings() =>
        [.. Some(BindingModes).Select(mode => mode == Connect ? new(mode, 0) : Setting(mode))];

    public ModelSetting Setting(ModelMode mode) =>
        new(
            mode,
            mode switch
            {
                { Effect: Effect.Switch } => Between(0, 1),
                { Effect: Effect.SetPoint, IsPercent: true } => 10 * Between(-10, 10),
                { Effect: Effect.SetPoint } => 5000 * Between(-6, 10),
                { Effect: Effect.DrawLimit } => Pick(0, 2000, 6000, 12_000, 22_000),
                { IsPercent: true } => Pick(0, 10, 20, 30, 45, 70, 100),
                _ => Pick(0, 8000, 16_000, 32_000),
            }
        );

    private List<ModelMode> Some(ModelMode[] modes) =>
        [.. Enumerable.Range(0, Pick(1, 1, 1, 2, 2, 3)).Select(_ => Pick(modes)).DistinctBy(mode => mode.Quantity)];
}
