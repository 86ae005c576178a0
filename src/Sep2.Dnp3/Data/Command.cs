namespace Sep2.Dnp3;

/// <summary>The kinds of command. The numbers of the analog ones are their variations in group 41.</summary>
public enum CommandKind
{
    Analog32 = 1,
    Analog16 = 2,
    AnalogFloat = 3,
    AnalogDouble = 4,

    /// <summary>Latch on is 1, and latch off is 0.</summary>
    Latch,

    /// <summary>A pulse on the close relay is 1, and one on the trip relay is 0.</summary>
    CloseOrTrip,

    /// <summary>A pulse that names no relay, and so no state. Its value is 1.</summary>
    Pulse,
}

/// <summary>A command to one output.</summary>
public readonly record struct Command(CommandKind Kind, ushort Index, double Value)
{
    public PointType Type => Kind <= CommandKind.AnalogDouble ? PointType.AnalogOutput : PointType.BinaryOutput;

    /// <summary>Whether its kind can carry its value.</summary>
    public bool IsValid =>
        Kind switch
        {
            CommandKind.Latch or CommandKind.CloseOrTrip => Value is 0 or 1,
            CommandKind.Pulse => Value is 1,
            CommandKind.Analog16 or CommandKind.Analog32 when !double.IsInteger(Value) => false,
            _ => Numbers.Fits(CommandCodec.NumberOf(Kind), Value),
        };

    public override string ToString() =>
        $"{Value} at {(Type == PointType.AnalogOutput ? "analog" : "binary")} output {Index}";
}

/// <summary>What an outstation answers to a command.</summary>
public enum CommandStatus : byte
{
    Success = 0,
    Timeout = 1,
    NoSelect = 2,
    FormatError = 3,
    NotSupported = 4,
    AlreadyActive = 5,
    HardwareError = 6,
    Local = 7,
    TooManyOperations = 8,
    NotAuthorized = 9,
    AutomationInhibit = 10,
    ProcessingLimited = 11,
    OutOfRange = 12,
    DownstreamLocal = 13,
    AlreadyComplete = 14,
    Blocked = 15,
    Cancelled = 16,
    BlockedByOtherMaster = 17,
    DownstreamFailure = 18,
    NonParticipating = 126,
}
