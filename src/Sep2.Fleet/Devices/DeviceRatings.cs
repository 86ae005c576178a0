namespace Sep2.Fleet;

/// <summary>A device's ratings come from three places: its settings, its name plate, and its registration.</summary>
public static class DeviceRatings
{
    /// <summary>The lowest that any of them gives.</summary>
    public static Ratings LeastRatings(this DeviceEntry entry) =>
        Merge(
            Reported(entry, ReportTopic.Settings),
            Reported(entry, ReportTopic.Capability),
            entry.Device.Ratings,
            (one, other) => Math.Min(one, other)
        );

    /// <summary>The highest that any of them gives. A device can always exceed a setting.</summary>
    internal static Ratings GreatestRatings(this DeviceEntry entry) =>
        Merge(
            Reported(entry, ReportTopic.Settings),
            Reported(entry, ReportTopic.Capability),
            entry.Device.Ratings,
            (one, other) => Math.Max(one, other)
        );

    /// <summary>Whether its registration or its name plate says how much the whole device can inject.</summary>
    internal static bool HasRatedOutput(this DeviceEntry entry) =>
        entry.Device.Ratings is { MaxW: > 0 } or { MaxVA: > 0 }
        || Reported(entry, ReportTopic.Capability) is { MaxW: > 0 } or { MaxVA: > 0 };

    /// <summary>What the device takes a percentage of: its own word where there is one.</summary>
    public static Ratings PercentBases(this DeviceEntry entry) => entry.Facts.Ratings;

    public static decimal InjectW(this Ratings ratings) =>
        (decimal)(
            ratings.MaxW is null || ratings.MaxDischargeW < ratings.MaxW
                ? ratings.MaxDischargeW ?? 0
                : ratings.MaxW.Value
        );

    /// <summary>Nothing is assumed to absorb power unless it is rated for that.</summary>
    public static decimal AbsorbW(this Ratings ratings) => (decimal)(ratings.MaxChargeW ?? 0);

    internal static Ratings PercentBases(Ratings? settings, Ratings? plate, Ratings? given) =>
        Merge(settings, plate, given, (first, _) => first);

    private static Ratings? Reported(DeviceEntry entry, ReportTopic topic) =>
        (entry.Report(topic)?.Facts as ReportedFacts.Abilities)?.Ratings;

    /// <param name="choose">Picks one of two values, of which the first is from the source that is named first.</param>
    private static Ratings Merge(Ratings? settings, Ratings? plate, Ratings? given, Func<double, double, double> choose)
    {
        if (settings is null && plate is null)
        {
            return given ?? DeviceFacts.Unknown.Ratings;
        }

        // What a device reports has passed no range check.
        double? Of(Func<Ratings, double?> field)
        {
            double? chosen = null;
            foreach (var source in (ReadOnlySpan<Ratings?>)[settings, plate, given])
            {
                if (source is not null && field(source) is { } value && Math.Abs(value) is <= 1e12 and var size)
                {
                    chosen = chosen is { } before ? choose(before, size) : size;
                }
            }

            return chosen;
        }

        return new()
        {
            MaxW = Of(ratings => ratings.MaxW),
            MaxChargeW = Of(ratings => ratings.MaxChargeW),
            MaxDischargeW = Of(ratings => ratings.MaxDischargeW),
            MaxVA = Of(ratings => ratings.MaxVA),
            MaxVar = Of(ratings => ratings.MaxVar),
            MaxVarNeg = Of(ratings => ratings.MaxVarNeg),
            MaxWh = Of(ratings => ratings.MaxWh),
            NominalV = Of(ratings => ratings.NominalV),
        };
    }
}
