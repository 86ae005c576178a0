namespace Sep2.SunSpec;

/// <summary>One entry of a register map. The value in SI units is the register's number times the scale.</summary>
internal sealed record MappedPoint
{
    private static readonly string[] Types = ["int16", "uint16", "int32", "uint32", "int64", "uint64", "float32"];

    /// <summary>As on the wire, counted from zero.</summary>
    public required int Address { get; init; }

    public required string Type { get; init; }

    public double Scale { get; init; } = 1;

    public RegisterTable Table { get; init; }

    public bool LowWordFirst { get; init; }

    /// <summary>The register's number that means "no value".</summary>
    public double? Absent { get; init; }

    /// <summary>The register's numbers for a switch.</summary>
    public double On { get; init; } = 1;

    public double Off { get; init; }

    /// <summary>A register that takes 1 to bring the set-point into force and 0 to release it.</summary>
    public int? EnableAddress { get; init; }

    internal int Size => PointType.Of(Type).Size;

    internal IEnumerable<string> Faults(bool written)
    {
        if (!Types.Contains(Type))
        {
            return [$"its type must be one of {string.Join(", ", Types)}"];
        }

        (bool Holds, string Rule)[] rules =
        [
            (
                Address >= 0
                    && Address <= Frame.AddressSpace - Size
                    && EnableAddress is null or (>= 0 and < Frame.AddressSpace),
                "its registers must be from 0 to 65535"
            ),
            (double.IsFinite(Scale) && Scale != 0, "its scale must not be zero"),
            (On != Off, "on and off must differ"),
            (written || EnableAddress is null, "only a set-point or limit has an enableAddress"),
            (!written || Table == RegisterTable.Holding, "it is written, so it must be in the holding table"),
        ];
        return rules.Where(rule => !rule.Holds).Select(rule => rule.Rule);
    }

    internal double? Decode(ushort[] words)
    {
        var number = PointType.Of(Type).Decode(Ordered(words));

        // Dividing by ten is exact where multiplying by a tenth is not; adding zero turns -0 into 0.
        return !double.IsFinite(number) || number == Absent
            ? null
            : (Math.Abs(Scale) < 1 ? number / (1 / Scale) : number * Scale) + 0;
    }

    /// <summary>Null if the register cannot carry the value.</summary>
    internal ushort[]? Encode(double? value) =>
        (value / Scale ?? Absent) is { } number
        && PointType.Of(Type).Encode(number) is { } words
        && (value is null || Decode(Ordered(words)) is not null)
            ? Ordered(words)
            : null;

    internal double ValueOf(bool on) => (on ? On : Off) * Scale;

    internal bool? StateOf(double? value) =>
        value == ValueOf(true) ? true
        : value == ValueOf(false) ? false
        : null;

    private ushort[] Ordered(ushort[] words) => LowWordFirst ? [.. Enumerable.Reverse(words)] : words;
}
