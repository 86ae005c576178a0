namespace Sep2.Dnp3;

/// <summary>The groups of objects that are not the values of points. Those are in <see cref="ObjectFormat"/>.</summary>
internal static class ObjectGroup
{
    public const byte BinaryCommand = 12;
    public const byte AnalogCommand = 41;
    public const byte Time = 50;
    public const byte CommonTime = 51;
    public const byte Delay = 52;
    public const byte Class = 60;
    public const byte Indications = 80;

    /// <summary>The variations 1 to 4 of <see cref="Class"/> are the classes 0 to 3.</summary>
    public static Classes ClassOf(ObjectHeader header) =>
        header is { Group: Class, Variation: >= 1 and <= 4 } ? (Classes)(1 << (header.Variation - 1)) : Classes.None;
}
