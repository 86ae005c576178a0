using Sep2.Dnp3;

namespace Sep2.Stations;

/// <summary>One point of a DNP3 station. An input whose value is a mode shows what is in force.</summary>
public sealed record Dnp3Point(PointDefinition Definition, string Value) : StationPoint(Value)
{
    public static IReadOnlyList<Dnp3Point> Defaults { get; } =
    [
        new(new(PointType.AnalogInput, 0), "w"),
        new(new(PointType.AnalogInput, 1), "var"),
        new(new(PointType.AnalogOutput, 0), "targetW"),
        new(new(PointType.AnalogOutput, 1), "maxLimWPct"),
        new(new(PointType.BinaryOutput, 0), "connect"),
    ];

    /// <summary>No two points of a station share it.</summary>
    public (PointType Type, ushort Index) Address => (Definition.Type, Definition.Index);

    internal bool IsOutput => Definition.Type is PointType.AnalogOutput or PointType.BinaryOutput;

    internal bool IsBinary => Definition.Type is PointType.BinaryInput or PointType.BinaryOutput;

    /// <summary>The type of a point that names none.</summary>
    public static PointType TypeOf(string value) =>
        (Defaults[0] with { Value = value }) switch
        {
            { IsSwitch: true } => PointType.BinaryOutput,
            { IsCommand: true } => PointType.AnalogOutput,
            _ => PointType.AnalogInput,
        };

    public override string? Fault() => base.Fault() ?? FaultOfType() ?? Definition.Fault();

    /// <summary>Its row in a point list, which loads again as a point map.</summary>
    public PointRow ToRow(LinkAddress outstation) =>
        new(
            $"{outstation}",
            $"{Definition.Index}",
            IsOutput ? "control" : "monitor",
            System.Text.Json.JsonNamingPolicy.KebabCaseLower.ConvertName($"{Definition.Type}"),
            Value,
            Device,
            Unit,
            Scale
        )
        {
            Further =
            [
                ("deadband", Deadband),
                ("class", Definition.Class),
                ("variation", Definition.Variation),
                ("eventVariation", Definition.EventVariation == 0 ? null : Definition.EventVariation),
            ],
        };

    private string? FaultOfType() =>
        Definition.Type switch
        {
            PointType.DoubleBitInput or PointType.FrozenCounter =>
                "Its Type is binary-input, binary-output, counter, analog-input or analog-output.",
            PointType.BinaryOutput when !IsSwitch => "A binary output's Value is connect or release.",

            // Some masters have only set-points to send, so a release takes those too.
            PointType.AnalogOutput when !IsCommand || Mode == Mode.Connect =>
                "An analog output's Value is a set-point, a limit or release.",
            PointType.Counter when Value != "wh" || Scale < 0 =>
                "A counter's Value is a Device's wh, with a positive Scale.",
            PointType.BinaryInput when Scale != 1 || Deadband is not null =>
                "A binary input has no Scale and no Deadband.",
            _ when IsRelease && !IsOutput => "A release is an output.",
            _ => null,
        };
}
