namespace Sep2.Dnp3;

/// <summary>The first octet of an application fragment.</summary>
internal readonly record struct FragmentControl(byte Octet)
{
    /// <summary>The control octet and the function.</summary>
    public const int RequestHeaderSize = 2;

    /// <summary>A response also has the indications.</summary>
    public const int ResponseHeaderSize = 4;

    public bool IsFirst => (Octet & 0x80) != 0;

    public bool IsFinal => (Octet & 0x40) != 0;

    public bool NeedsConfirmation => (Octet & 0x20) != 0;

    public bool IsUnsolicited => (Octet & 0x10) != 0;

    public int Sequence => Octet & 0x0F;

    public int NextSequence => (Octet + 1) & 0x0F;

    public static FragmentControl Of(
        int sequence,
        bool isFirst = true,
        bool isFinal = true,
        bool needsConfirmation = false,
        bool isUnsolicited = false
    ) =>
        new(
            (byte)(
                (isFirst ? 0x80 : 0)
                | (isFinal ? 0x40 : 0)
                | (needsConfirmation ? 0x20 : 0)
                | (isUnsolicited ? 0x10 : 0)
                | (sequence & 0x0F)
            )
        );
}
