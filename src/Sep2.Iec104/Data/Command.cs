namespace Sep2.Iec104;

/// <summary>One command or set-point. Values are as in <see cref="PointValue"/>.</summary>
public readonly record struct Command(TypeId Type, ObjectAddress Address, double Value)
{
    /// <summary>The pulse kind QU (0 to 31) of a switching command, or QL (0 to 127) of a set-point.</summary>
    public byte Qualifier { get; init; }

    public DateTimeOffset? Time { get; init; }

    public static Command Switch(ObjectAddress address, bool on) => new(TypeId.C_SC_NA_1, address, on ? 1 : 0);

    public static Command Step(ObjectAddress address, bool higher) => new(TypeId.C_RC_NA_1, address, higher ? 2 : 1);

    public static Command SetPoint(ObjectAddress address, double value) => new(TypeId.C_SE_NC_1, address, value);

    public static Command Bitstring(ObjectAddress address, uint bits) => new(TypeId.C_BO_NA_1, address, bits);

    /// <summary>Whether the type can carry the value and the qualifier. NaN and infinity never pass.</summary>
    public bool IsValid =>
        Type.WithoutTimeTag() switch
        {
            TypeId.C_SC_NA_1 => Value is 0 or 1 && Qualifier < 32,
            TypeId.C_DC_NA_1 or TypeId.C_RC_NA_1 => Value is 1 or 2 && Qualifier < 32,
            TypeId.C_SE_NA_1 => Value is >= -1 and <= 1 && Qualifier < 128,
            TypeId.C_SE_NB_1 => double.IsInteger(Value)
                && Value is >= short.MinValue and <= short.MaxValue
                && Qualifier < 128,
            TypeId.C_SE_NC_1 => float.IsFinite((float)Value) && Qualifier < 128,
            TypeId.C_BO_NA_1 => double.IsInteger(Value) && Value is >= 0 and <= uint.MaxValue && Qualifier == 0,
            _ => false,
        };

    /// <summary>The same command with a time tag, which lets the station refuse it if it arrives late.</summary>
    public Command At(DateTimeOffset time) => this with { Type = Type.WithTimeTag(), Time = time };
}
