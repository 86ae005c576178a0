using System.Globalization;

namespace Sep2.Dnp3;

/// <summary>Names a master or an outstation on a link.</summary>
public readonly record struct LinkAddress(ushort Value)
{
    /// <summary>The addresses above this are reserved, or broadcasts.</summary>
    public const int MaxValue = 0xFFEF;

    internal bool IsBroadcast => Value >= 0xFFFD;

    /// <summary>After a broadcast to this address, the master must confirm the response that indicates it.</summary>
    internal bool IsBroadcastToConfirm => Value == 0xFFFE;

    public override string ToString() => Value.ToString(CultureInfo.InvariantCulture);
}
