namespace Sep2.Fleet;

/// <summary>A device's ratings come from three places: its settings, its name plate, and its registration.</summary>
public static class DeviceRatings
{
    /// <summary>The lowest that any of them gives.</summary>
    public static Ratings LeastRatings(this DeviceEntry entry) => Merge(entry, values => values.Min());

    /// <summary>What the device takes a percentage of: its own word where there is one.</summary>
    public static Ratings PercentBases(this DeviceEntry entry) =>
        Merge(entry, values => values.FirstOrDefault(value => value is not null));

    public static decimal InjectW(this Ratings ratings) =>
        (decimal)(new[] { ratings.MaxW, ratings.MaxDischargeW }.Min() ?? 0);

    /// <summary>Nothing is assumed to absorb power unless it is rated for that.</summary>
    public static decimal AbsorbW(this Ratings ratings) => (decimal)(ratings.MaxChargeW ?? 0);

    private static Ratings Merge(DeviceEntry entry, Func<IEnumerable<double?>, double?> choose)
    {
        Ratings? Reported(ReportTopic topic) => (entry.Report(topic)?.Facts as ReportedFacts.Abilities)?.Ratings;

        var (settings, plate, given) = (
            Reported(ReportTopic.Settings),
            Reported(ReportTopic.Capability),
            entry.Device.Ratings
        );
        if (settings is null && plate is null)
        {
            return given ?? new();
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
