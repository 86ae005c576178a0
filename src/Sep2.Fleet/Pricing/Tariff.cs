namespace Sep2.Fleet;

/// <summary>
/// The prices of a group or of one site, with which it is deleted. It is one record that replaces its own future, so the
/// thousandth revision costs what the first did. In 2030.5 it is a TariffProfile.
/// </summary>
[StoredAs("tariff")]
public sealed record Tariff(Key Key, Id<Tariff> Id, Currency Currency, TariffTerms Terms) : LiveRecord
{
    public const int DefaultDecimals = 6;

    private static readonly TimeSpan Horizon = TimeSpan.FromHours(48);

    /// <summary>How often further prices come within the horizon.</summary>
    public static TimeSpan HorizonStep => TimeSpan.FromHours(1);

    public Reference<Group>? Group { get; init; }

    public Reference<Device>? Device { get; init; }

    /// <summary>The decimal places of its prices. Published intervals are scaled by it, so it never changes.</summary>
    public int Decimals { get; init; } = DefaultDecimals;

    /// <summary>Whether devices are asked for a Response to each interval.</summary>
    public bool AsksForResponses { get; init; } = true;

    /// <summary>Counts the changes to its terms.</summary>
    public ushort Version { get; init; }

    /// <summary>A component keeps its position for good, since that is its name in 2030.5.</summary>
    public ImmutableArray<PriceComponent> Components { get; init; } = [];

    /// <summary>Of the latest revision. See <see cref="PriceIssue"/>.</summary>
    public long CreationTime { get; init; }

    /// <summary>The north-bound source that keeps its prices. Null for the API.</summary>
    public string? Source { get; init; }

    /// <summary>A digest of the request that created it, by which a retry is recognised.</summary>
    public Key? Request { get; init; }

    /// <summary>Devices are told the intervals that start before this, in Unix seconds.</summary>
    public static long ServedUntil(DateTimeOffset now) =>
        (now.Floor(HorizonStep) + HorizonStep + Horizon).ToUnixTimeSeconds();

    /// <summary>The key of its group or its device.</summary>
    public Key Owner() => Group?.Key ?? Device!.Key;

    /// <summary>A price as the whole number that 2030.5 carries.</summary>
    public decimal Scaled(decimal amount) => amount / new decimal(1, 0, 0, isNegative: false, (byte)Decimals);

    /// <summary>Why it cannot have this price. 2030.5 carries one as 32 bits at the tariff's scale.</summary>
    public string? WhyNot(decimal amount)
    {
        var highest = new decimal(int.MaxValue, 0, 0, isNegative: false, (byte)Decimals);
        if (Math.Abs(amount) > highest)
        {
            return FormattableString.Invariant(
                $"{amount} is beyond the {highest} that {Decimals} decimals allow. Create the tariff with fewer decimals."
            );
        }

        return decimal.Round(amount, Decimals) == amount
            ? null
            : FormattableString.Invariant(
                $"{amount} has more than the tariff's {Decimals} decimals. Round it, or create the tariff with more decimals."
            );
    }

    /// <summary>What the Responses to one of its intervals are kept under.</summary>
    public EventIdentity IdentityOf(Key interval) =>
        new("price", interval, $"{Id}/{interval}", PriceInterval.EndOf(interval));

    public override string Path() => $"{(Group is null ? "device" : "group")}/{Owner()}/tariff/{Key}";

    public override IEnumerable<string> Claims() => [$"tariff/{Id}"];
}

/// <summary>What can change about a tariff, apart from its prices.</summary>
/// <param name="Primacy">A client that has several tariffs follows the one with the lowest.</param>
/// <param name="IsForecast">Its future prices are not guaranteed.</param>
public sealed record TariffTerms(string? Name, byte Primacy, string? Retailer, bool IsForecast);
