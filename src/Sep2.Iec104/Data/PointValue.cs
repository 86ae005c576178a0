namespace Sep2.Iec104;

/// <summary>One value in the monitoring direction.</summary>
/// <param name="Value">
/// 0 or 1 for a single point; 1 (off) or 2 (on) for a double point, where 0 and 3 are indeterminate;
/// a fraction from -1 to 1 for a normalised value; otherwise the number or the 32 bits as sent.
/// </param>
public readonly record struct PointValue(
    TypeId Type,
    ObjectAddress Address,
    double Value,
    Quality Quality = Quality.Good,
    DateTimeOffset? Time = null
)
{
    /// <summary>A counter's sequence number, from 0 to 31.</summary>
    public byte Sequence { get; init; }

    /// <summary>The form that the standard asks for in the answer to an interrogation.</summary>
    public PointValue WithoutTime() => this with { Type = Type.WithoutTimeTag(), Time = null };
}
