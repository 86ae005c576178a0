namespace Sep2.Admin;

/// <summary>Refuses voltages and frequencies at which a device would trip, or stay off, on a healthy grid.</summary>
internal static class Thresholds
{
    private const decimal MinHz = 40;
    private const decimal MaxHz = 70;

    public static void Check(Parameters file)
    {
        Require(file, ["OV1_TRIP_V", "OV2_TRIP_V", "ES_V_HIGH"], volts => volts > 1, "above 1 per unit");
        Require(file, ["UV1_TRIP_V", "UV2_TRIP_V", "ES_V_LOW"], volts => volts < 1, "below 1 per unit");

        string[] lows = ["UF1_TRIP_F", "UF2_TRIP_F", "ES_F_LOW"];
        string[] highs = ["OF1_TRIP_F", "OF2_TRIP_F", "ES_F_HIGH"];
        if (
            Require(file, [.. lows, .. highs], hertz => hertz is >= MinHz and <= MaxHz, $"from {MinHz} to {MaxHz} Hz")
            && highs.Where(file.Has).MinBy(file.Number) is { } lowest
        )
        {
            var high = file.Number(lowest);
            Require(file, lows, hertz => hertz < high, $"below the {high} Hz of {lowest}");
        }
    }

    /// <returns>Whether all that the file has keep to the rule.</returns>
    private static bool Require(Parameters file, string[] names, Func<decimal, bool> holds, string rule)
    {
        var wrong = Array.FindAll(names, name => file.Number(name) is { } number && !holds(number));
        foreach (var name in wrong)
        {
            file.Fault(name, $"{name} is {file.Number(name)}, but must be {rule}.");
        }

        return wrong.Length == 0;
    }
}
