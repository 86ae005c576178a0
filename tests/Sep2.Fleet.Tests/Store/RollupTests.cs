namespace Sep2.Fleet.Tests.Store;

public sealed class RollupTests
{
    private static readonly DateTimeOffset Noon = new(2030, 1, 15, 12, 0, 0, TimeSpan.Zero);

    public static TheoryData<string, double?[], double?, Quality> Cases =>
        new()
        {
            // At minutes 0, 12 and 13 of a quarter of an hour.
            { "w", [-100, 200, 500], 0, Quality.Good },
            { "w", [null, 200, 500], 400, Quality.Questionable },
            { "w", [null, null, null], null, Quality.Bad },
            { "max", [-100, 500, 200], 500, Quality.Good },
            { "min", [100, null, 200], 100, Quality.Questionable },
            { "pf", [0.99, -0.99, null], -0.99, Quality.Good },
            { "counter", [5, 6, 7], 7, Quality.Good },
            { "energy", [5, 6, 7], 18, Quality.Questionable },
            { "energy", [5, null, 7], null, Quality.Bad },
        };

    [Theory]
    [MemberData(nameof(Cases))]
    public void Each_kind_of_series_has_its_own_summary_and_a_gap_is_never_zero(
        string kind,
        double?[] values,
        double? expected,
        Quality quality
    )
    {
        Series series = kind switch
        {
            "max" => new(Quantity.W, Statistic: Statistic.Maximum),
            "min" => new(Quantity.W, Statistic: Statistic.Minimum),
            "pf" => new(Quantity.Pf),
            "counter" => new(Quantity.Wh, Accumulation: Accumulation.Counter),
            "energy" => new(Quantity.Wh, Accumulation: Accumulation.Interval),
            _ => new(Quantity.W),
        };
        var readings = values.Zip([0, 12, 13], (value, minute) =>
            new Reading(
                Noon.AddMinutes(minute),
                TimeSpan.FromMinutes(kind == "energy" ? 1 : 0),
                value,
                value is null ? Quality.Bad : Quality.Good
            )
        );

        var rolledUp = Assert.Single(Rollup.Of(series, readings, TimeSpan.FromMinutes(15)));

        Assert.Equal((expected, quality), (rolledUp.Value, rolledUp.Quality));
    }
}
