namespace Sep2.Dnp3;

/// <summary>The internal indications (IIN) of a response. The first octet on the wire is the low one.</summary>
[Flags]
public enum Indications
{
    None = 0,
    Broadcast = 0x0001,
    Class1Events = 0x0002,
    Class2Events = 0x0004,
    Class3Events = 0x0008,
    NeedTime = 0x0010,
    LocalControl = 0x0020,
    DeviceTrouble = 0x0040,
    DeviceRestart = 0x0080,
    FunctionNotSupported = 0x0100,
    ObjectUnknown = 0x0200,
    ParameterError = 0x0400,
    EventBufferOverflow = 0x0800,
    AlreadyExecuting = 0x1000,
    ConfigurationCorrupt = 0x2000,
}
