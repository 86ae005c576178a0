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
            values => values.Min()
        );

    /// <summary>The highest that any of them gives. A device can always exceed a setting.</summary>
    internal static Ratings GreatestRatings(this DeviceEntry entry) =>
        Merge(
            Reported(entry, ReportTopic.Settings),
            Reported(entry, ReportTopic.Capability),
            entry.Device.Ratings,
            values => values.Max()
        );

    /// <summary>Whether its registration or its name plate says how much the whole device can inject.</summary>
    internal static bool HasRatedOutput(this DeviceEntry entry) =>
        entry.Device.Ratings is { MaxW: > 0 } or { MaxVA: > 0 }
        || Reported(entry, ReportTopic.Capability) is { MaxW: > 0 } or { MaxVA: > 0 };

    /// <summary>What the device takes a percentage of: its own word where there is one.</summary>
    public static Ratings PercentBases(this DeviceEntry entry) => entry.Facts.Ratings;

    public static decimal InjectW(this Ratings ratings) =>
        (decimal)(new[] { ratings.MaxW, ratings.MaxDischargeW }.Min() ?? 0);

    /// <summary>Nothing is assumed to absorb power unless it is rated for that.</summary>
    public static decimal AbsorbW(this Ratings ratings) => (decimal)(ratings.MaxChargeW ?? 0);

    internal static Ratings PercentBases(Ratings? settings, Ratings? plate, Ratings? given) =>
        Merge(settings, plate, given, values => values.FirstOrDefault(value => value is not null));

    private static Ratings? Reported(DeviceEntry entry, ReportTopic topic) =>
        (entry.Report(topic)?.Facts as ReportedFacts.Abilities)?.Ratings;

    private static Ratings Merge(
        Ratings? settings,
        Ratings? plate,
        Ratings? given,
        Func<IEnumerable<double?>, double?> choose
    )
    {
        if (settings is null && plate is null)
        {
            return given ?? DeviceFacts.Unknown.Ratings;
        }

        // What a device reports has passed no range check.
        double? Of(Func<Ratings, double?> field) =>
            choose(
                new[] { settings, plate, given }
                    .OfType<Ratings>()
                    .Select(field)
                    .Select(value => value is { } known && Math.Abs(known) <= 1e12 ? Math.Abs(known) : (double?)null)
            );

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
