namespace Sep2.Iec61850;

/// <summary>How a device holds a number: in which leaf, and in which unit.</summary>
/// <param name="Path">From the data object to the leaf.</param>
internal sealed record ScaledValue(string Path, MmsType Type, double Factor = 1, double Offset = 0)
{
    /// <summary>A limit is never rounded away from zero.</summary>
    public bool IsLimit { get; init; }

    /// <summary>Null if the object holds no number at <paramref name="attribute"/>, such as <c>mag</c> or <c>setVal</c>.</summary>
    /// <param name="unitsFrom">Further objects that may state the unit, where this one does not.</param>
    public static async Task<ScaledValue?> FindAsync(
        IedClient client,
        IedModel model,
        ObjectName dataObject,
        string attribute,
        IEnumerable<ObjectName> unitsFrom,
        CancellationToken cancel
    )
    {
        var path = new[] { $"{attribute}$f", $"{attribute}$i", attribute }.FirstOrDefault(path =>
            model.TypeOf(dataObject / path)?.Zero.Number is not null
        );
        if (path is null)
        {
            return null;
        }

        // A unit that exists but cannot be read fails the whole: a guess could be off by a thousand.
        var configuration = dataObject.Under("CF");
        var multiplier = await FirstAsync(
            unitsFrom.Prepend(dataObject).Select(source => source.Under("CF") / "units$multiplier")
        );
        var (factor, offset) = (1.0, 0.0);
        if (path.EndsWith("$i", StringComparison.Ordinal))
        {
            factor =
                await FirstAsync([configuration / "sVC$scaleFactor", configuration / "magSVC$scaleFactor"]) is { } scale
                && scale != 0
                    ? scale
                    : 1;
            offset = await FirstAsync([configuration / "sVC$offset", configuration / "magSVC$offset"]) ?? 0;
        }

        var unit = Math.Pow(10, multiplier ?? 0);
        return new(path, model.TypeOf(dataObject / path)!, factor * unit, offset * unit);

        async Task<double?> FirstAsync(IEnumerable<ObjectName> names) =>
            names.Where(model.Has).ToList() is [var name, ..] ? (await client.ReadAsync(name, cancel)).Number : null;
    }

    public double? Decode(MmsValue? value) =>
        (value?.Number * Factor) + Offset is { } number && double.IsFinite(number) ? number : null;

    public MmsValue Encode(double number) => TryEncode(number) ?? throw Misfit(number);

    public MmsValue? TryEncode(double number) =>
        Type.FromNumber(Steps(number)) is var value && double.IsFinite(number) && Type.Check(value) is null
            ? value
            : null;

    /// <summary>The number, or the next step away from zero if rounding would take its magnitude below the least.</summary>
    public double KeptAtLeast(double number, double? least)
    {
        var isTooLow =
            Type.Kind != MmsKind.FloatingPoint && Math.Abs(Decode(TryEncode(number)) ?? number) < least * (1 - 1e-6);
        return isTooLow ? Decode(Encode(number))!.Value + (Math.Sign(number) * Math.Abs(Factor)) : number;
    }

    public RefusedException Misfit(double number) => new($"{number} does not fit the device's {Type}");

    private double Steps(double number)
    {
        // A scale factor has 32 bits, so a whole number of steps may come out a little short.
        var steps = (number - Offset) / Factor;
        var isExact =
            Type.Kind == MmsKind.FloatingPoint || Math.Abs(steps - Math.Round(steps)) <= Math.Abs(steps) * 1e-7;
        if (!IsLimit || isExact)
        {
            return steps;
        }

        var fewerStepsAreNearerZero = (Factor > 0) == (number >= 0);
        return fewerStepsAreNearerZero ? Math.Floor(steps) : Math.Ceiling(steps);
    }
}
