namespace Sep2.Field;

/// <summary>What a plant does by its own choice. A set-point from the server replaces that, and a limit bounds it.</summary>
internal sealed record PlantWishes
{
    /// <summary>What a battery does because of the price. Positive flows out towards the grid.</summary>
    public double? PricedW { get; init; }

    /// <summary>What a battery has been granted by a flow reservation. It goes before <see cref="PricedW"/>.</summary>
    public double? ReservedW { get; init; }

    /// <summary>The share of its usual draw that a load takes under load control.</summary>
    public double LoadShare { get; init; } = 1;

    /// <summary>The most that a load draws under load control.</summary>
    public double? MaxDrawW { get; init; }
}
