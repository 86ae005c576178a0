namespace Sep2.Dnp3;

/// <summary>Each type numbers its points from 0. The value of an output is its status.</summary>
public enum PointType
{
    BinaryInput,
    DoubleBitInput,
    BinaryOutput,
    Counter,
    FrozenCounter,
    AnalogInput,
    AnalogOutput,
}

/// <summary>The flags of a value. It is good only if it is <see cref="Online"/> and nothing else.</summary>
[Flags]
public enum PointQuality : byte
{
    Offline = 0,
    Online = 0x01,
    Restart = 0x02,
    CommLost = 0x04,
    RemoteForced = 0x08,
    LocalForced = 0x10,

    /// <summary>For a binary input this bit is the chatter filter, and for a counter the rollover.</summary>
    OverRange = 0x20,

    /// <summary>For a counter this bit is the discontinuity.</summary>
    ReferenceError = 0x40,
}

/// <param name="Value">A binary point is 0 or 1, and a double-bit input from 0 to 3.</param>
public readonly record struct PointValue(
    PointType Type,
    ushort Index,
    double Value,
    PointQuality Quality = PointQuality.Online,
    DateTimeOffset? Time = null
);

/// <summary>Class 0 is the present values. Each point's events are in one of the classes 1 to 3.</summary>
[Flags]
public enum Classes
{
    None = 0,
    Class0 = 1,
    Class1 = 2,
    Class2 = 4,
    Class3 = 8,
    Events = Class1 | Class2 | Class3,
    All = Class0 | Events,
}
