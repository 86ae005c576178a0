namespace Sep2.Dnp3;

internal enum NumberKind
{
    /// <summary>The state is in the octet of the flags.</summary>
    State,

    /// <summary>The states of several points share an octet.</summary>
    Packed,
    Unsigned16,
    Unsigned32,
    Signed16,
    Signed32,
    Float32,
    Float64,
}

internal enum TimeKind
{
    None,
    Absolute,

    /// <summary>Milliseconds since the common time of occurrence that precedes the object.</summary>
    Relative,
}

/// <summary>How one group and variation carries the value of a point.</summary>
internal sealed record ObjectFormat(
    byte Group,
    byte Variation,
    NumberKind Number,
    TimeKind Time = TimeKind.None,
    bool HasFlags = true
)
{
    private static readonly (PointType Type, byte Static, byte Event)[] Groups =
    [
        (PointType.BinaryInput, 1, 2),
        (PointType.DoubleBitInput, 3, 4),
        (PointType.BinaryOutput, 10, 11),
        (PointType.Counter, 20, 22),
        (PointType.FrozenCounter, 21, 23),
        (PointType.AnalogInput, 30, 32),
        (PointType.AnalogOutput, 40, 42),
    ];

    private static readonly ObjectFormat[] All =
    [
        .. States(1),
        .. StateEvents(2),
        new(2, 3, NumberKind.State, TimeKind.Relative),
        .. States(3),
        .. StateEvents(4),
        new(4, 3, NumberKind.State, TimeKind.Relative),
        .. States(10),
        .. StateEvents(11),
        new(20, 1, NumberKind.Unsigned32),
        new(20, 2, NumberKind.Unsigned16),
        new(20, 5, NumberKind.Unsigned32, HasFlags: false),
        new(20, 6, NumberKind.Unsigned16, HasFlags: false),
        .. Counts(21),
        new(21, 9, NumberKind.Unsigned32, HasFlags: false),
        new(21, 10, NumberKind.Unsigned16, HasFlags: false),
        .. Counts(22),
        .. Counts(23),
        new(30, 1, NumberKind.Signed32),
        new(30, 2, NumberKind.Signed16),
        new(30, 3, NumberKind.Signed32, HasFlags: false),
        new(30, 4, NumberKind.Signed16, HasFlags: false),
        new(30, 5, NumberKind.Float32),
        new(30, 6, NumberKind.Float64),
        .. AnalogEvents(32),
        new(40, 1, NumberKind.Signed32),
        new(40, 2, NumberKind.Signed16),
        new(40, 3, NumberKind.Float32),
        new(40, 4, NumberKind.Float64),
        .. AnalogEvents(42),
    ];

    private static readonly ILookup<byte, ObjectFormat> ByGroup = All.ToLookup(format => format.Group);

    public PointType Type { get; } = KindOf(Group)!.Value.Type;

    public bool IsEvent { get; } = KindOf(Group)!.Value.IsEvent;

    /// <summary>Of one object, in octets. It is 0 for a packed format.</summary>
    public int Size { get; } =
        (HasFlags ? 1 : 0)
        + Numbers.SizeOf(Number)
        + Time switch
        {
            TimeKind.Absolute => Timestamps.Size,
            TimeKind.Relative => sizeof(ushort),
            _ => 0,
        };

    /// <summary>The bits of a binary point's state.</summary>
    public int StateBits => Type == PointType.DoubleBitInput ? 2 : 1;

    /// <summary>The variation that carries the same number together with its flags.</summary>
    public ObjectFormat WithFlags =>
        field ??= HasFlags ? this : ByGroup[Group].First(other => other.HasFlags && other.Number == UnpackedNumber);

    /// <summary>The event that carries the same number together with its time.</summary>
    public ObjectFormat TimedEvent =>
        Of(Type, isEvent: true).First(other => other.Time == TimeKind.Absolute && other.Number == UnpackedNumber);

    private NumberKind UnpackedNumber => Number == NumberKind.Packed ? NumberKind.State : Number;

    /// <returns>Null for a group that carries no values of points.</returns>
    public static (PointType Type, bool IsEvent)? KindOf(byte group)
    {
        foreach (var groups in Groups)
        {
            if (group == groups.Static || group == groups.Event)
            {
                return (groups.Type, group == groups.Event);
            }
        }

        return null;
    }

    public static byte GroupOf(PointType type, bool isEvent) =>
        isEvent ? Groups[(int)type].Event : Groups[(int)type].Static;

    public static IEnumerable<ObjectFormat> Of(PointType type, bool isEvent) => ByGroup[GroupOf(type, isEvent)];

    public static ObjectFormat? Find(byte group, int variation) =>
        ByGroup[group].FirstOrDefault(format => format.Variation == variation);

    public override string ToString() => $"g{Group}v{Variation}";

    private static ObjectFormat[] States(byte group) =>
        [new(group, 1, NumberKind.Packed, HasFlags: false), new(group, 2, NumberKind.State)];

    private static ObjectFormat[] StateEvents(byte group) =>
        [new(group, 1, NumberKind.State), new(group, 2, NumberKind.State, TimeKind.Absolute)];

    private static ObjectFormat[] Counts(byte group) =>
        [
            new(group, 1, NumberKind.Unsigned32),
            new(group, 2, NumberKind.Unsigned16),
            new(group, 5, NumberKind.Unsigned32, TimeKind.Absolute),
            new(group, 6, NumberKind.Unsigned16, TimeKind.Absolute),
        ];

    private static ObjectFormat[] AnalogEvents(byte group) =>
        [
            new(group, 1, NumberKind.Signed32),
            new(group, 2, NumberKind.Signed16),
            new(group, 3, NumberKind.Signed32, TimeKind.Absolute),
            new(group, 4, NumberKind.Signed16, TimeKind.Absolute),
            new(group, 5, NumberKind.Float32),
            new(group, 6, NumberKind.Float64),
            new(group, 7, NumberKind.Float32, TimeKind.Absolute),
            new(group, 8, NumberKind.Float64, TimeKind.Absolute),
        ];
}
