namespace Sep2.Fleet;

/// <summary>The part of a group's totals that its members' ratings decide.</summary>
/// <param name="AbsorbDigest">Changes with the rating for drawing power of any one member.</param>
internal readonly record struct RatedSum(
    decimal InjectW,
    decimal AbsorbW,
    double MaxVar,
    RatedAmount Power,
    RatedAmount Energy,
    ulong AbsorbDigest
)
{
    /// <param name="battery">Null where the member's capacity is not known.</param>
    public static RatedSum Of(Ratings ratings, bool mayStoreEnergy, Battery? battery)
    {
        var (injectW, absorbW) = (ratings.InjectW(), ratings.AbsorbW());
        return new(
            injectW,
            absorbW,
            ratings.MaxVar ?? 0,
            RatedAmount.Of((double)Math.Max(injectW, absorbW)),
            mayStoreEnergy ? RatedAmount.Of(battery?.CapacityWh ?? 0) : default,
            new Fingerprint().With((double)absorbW).Bits
        );
    }

    public RatedSum Plus(in RatedSum other) =>
        new(
            InjectW + other.InjectW,
            AbsorbW + other.AbsorbW,
            MaxVar + other.MaxVar,
            Power.Plus(other.Power),
            Energy.Plus(other.Energy),
            AbsorbDigest + other.AbsorbDigest
        );

    public GroupRatings ToRatings() => new(Power.Members, InjectW, AbsorbW, MaxVar, AbsorbDigest);

    public Totals ToTotals(DateTimeOffset time, in MeasuredSum measured) =>
        new(
            time,
            Power.Members,
            measured.Online,
            (double)InjectW,
            (double)AbsorbW,
            measured.OnlineMaxW,
            measured.W.ToTotal(Power),
            measured.Var.ToTotal(Power)
        )
        {
            StoredWh = Energy.Members > 0 ? measured.StoredWh.ToTotal(Energy) : null,
            StorableWh = Energy.Members > 0 ? measured.StorableWh.ToTotal(Energy) : null,
        };
}

/// <summary>The members that a <see cref="Total"/> should cover, and what they are rated for.</summary>
internal readonly record struct RatedAmount(int Members, int Unrated, double Amount)
{
    public static RatedAmount Of(double rating) => new(1, rating == 0 ? 1 : 0, rating);

    public RatedAmount Plus(RatedAmount other) =>
        new(Members + other.Members, Unrated + other.Unrated, Amount + other.Amount);
}

/// <summary>What a group's enabled members are rated for, together.</summary>
/// <param name="AbsorbDigest">Changes with the rating for drawing power of any one member.</param>
public sealed record GroupRatings(int Members, decimal InjectW, decimal AbsorbW, double MaxVar, ulong AbsorbDigest)
{
    public static GroupRatings None { get; } = new(0, 0, 0, 0, 0);
}
