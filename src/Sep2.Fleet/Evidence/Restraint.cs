namespace Sep2.Fleet;

public enum RestraintType
{
    /// <summary>A limit on the draw, such as a dimming under §14a EnWG.</summary>
    DrawLimit,

    /// <summary>A limit on the feed-in, such as a reduction under §9 EEG.</summary>
    FeedInLimit,

    Disconnection,
}

/// <summary>How far some settings hold a device's real power back.</summary>
/// <param name="LimitW">A magnitude. Null for a percentage of a rating that is unknown.</param>
/// <param name="RatingW">What the device could do in that direction. Null if that is unknown, and for a disconnection.</param>
internal sealed record Restraint(RestraintType Type, double? LimitW, double? RatingW)
{
    /// <summary>The share of the rating that is withheld.</summary>
    public double? ReductionPct => Type == RestraintType.Disconnection ? 100 : 100 * (1 - (LimitW / RatingW));

    /// <summary>The tightest of each type. A limit at or above the rating restrains nothing.</summary>
    public static IEnumerable<Restraint> Of(IEnumerable<ModeSetting> settings, DeviceFacts facts) =>
        settings
            .Select(setting => Of(LawfulMinimum.Raise(setting, facts), facts.Ratings))
            .OfType<Restraint>()
            .GroupBy(restraint => restraint.Type)
            .Select(alike => alike.MinBy(restraint => restraint.LimitW ?? double.MaxValue)!);

    /// <summary>The rating in one direction, as a magnitude. Null if it is unknown.</summary>
    public static double? RatingOf(Ratings ratings, RestraintType type) =>
        (type == RestraintType.DrawLimit ? ratings.AbsorbW() : ratings.InjectW()) is > 0 and var rating
            ? (double)rating
            : null;

    private static Restraint? Of(ModeSetting setting, Ratings ratings)
    {
        if (Mode.OffSwitches.Contains(setting.Mode) && setting.Number() == 0)
        {
            return new(RestraintType.Disconnection, 0, null);
        }

        if (setting.Mode.Limits is not (PowerFlow.Draw or PowerFlow.Injection))
        {
            return null;
        }

        var type = setting.Mode.Limits == PowerFlow.Draw ? RestraintType.DrawLimit : RestraintType.FeedInLimit;
        var limit = new Restraint(type, (double?)setting.Absolute(ratings), RatingOf(ratings, type));
        var isWhole = limit.LimitW >= limit.RatingW || (setting.Mode.IsPercentOfRating && setting.Number() >= 100);
        return isWhole ? null : limit;
    }
}
