namespace Sep2.Dnp3;

/// <summary>How a header says which objects it is about. The numbers are the bits of an index or a count.</summary>
internal enum Qualifier : byte
{
    Range8 = 0x00,
    Range16 = 0x01,
    All = 0x06,
    Count8 = 0x07,
    Count16 = 0x08,
    Count8Index8 = 0x17,
    Count16Index8 = 0x18,
    Count8Index16 = 0x27,
    Count16Index16 = 0x28,
}

/// <param name="Variation">In a read, 0 leaves the choice to the outstation.</param>
/// <param name="Start">The first index of a range, and otherwise 0.</param>
internal readonly record struct ObjectHeader(byte Group, byte Variation, Qualifier Qualifier, int Start, int Count)
{
    public bool IsAll => Qualifier == Qualifier.All;

    public bool IsCount => Qualifier is Qualifier.Count8 or Qualifier.Count16;

    /// <summary>The octets of the index that precedes each object, or 0.</summary>
    public int IndexSize => (int)Qualifier >> 4;

    public BadObjectsException Unknown() =>
        new(Indications.ObjectUnknown, $"the object {this} is not supported with this function");

    public BadObjectsException WrongQualifier() =>
        new(Indications.ParameterError, $"{this} does not take the qualifier 0x{(byte)Qualifier:X2} with that range");

    public override string ToString() => $"g{Group}v{Variation}";
}

/// <summary>The objects of a fragment cannot be used.</summary>
/// <param name="indication">How an outstation says so.</param>
internal sealed class BadObjectsException(Indications indication, string cause) : Exception(cause)
{
    public Indications Indication => indication;
}
