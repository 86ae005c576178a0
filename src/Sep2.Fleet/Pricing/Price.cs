namespace Sep2.Fleet;

/// <param name="FromKWh">The consumption in the billing period above which the block applies.</param>
/// <param name="Amount">In the tariff's currency. A positive amount is a cost to the customer, also for export.</param>
public readonly record struct PriceBlock(uint FromKWh, decimal Amount);

/// <summary>What a kWh or a day costs. Most prices have one block.</summary>
public sealed record Price(ImmutableArray<PriceBlock> Blocks)
{
    /// <summary>2030.5 has no further block numbers.</summary>
    public const int MaxBlocks = 16;

    public static Price Flat(decimal amount) => new([new(0, amount)]);

    public bool Equals(Price? other) => other is not null && Blocks.AsSpan().SequenceEqual(other.Blocks.AsSpan());

    public override int GetHashCode() => Blocks.FirstOrDefault().GetHashCode();

    public override string ToString() =>
        string.Join("/", Blocks.Select(block => FormattableString.Invariant($"{block.Amount:G29}")));
}
