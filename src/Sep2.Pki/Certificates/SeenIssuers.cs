namespace Sep2.Pki;

/// <summary>
/// The CAs' certificates that peers have sent lately, in decoded form. A fleet sends the same few in every handshake.
/// Being here says nothing of whether a certificate is trusted.
/// </summary>
internal static class SeenIssuers
{
    private const int LargestBytes = 4096;

    // A newer certificate takes the slot of an older one.
    private static readonly Certificate?[] Seen = new Certificate[256];

    /// <returns>Null unless a CA's certificate has just these bytes.</returns>
    public static Certificate? Find(ReadOnlySpan<byte> der) =>
        Volatile.Read(ref Seen[SlotOf(der)]) is { } seen && seen.Der.Span.SequenceEqual(der) ? seen : null;

    /// <returns>The same certificate.</returns>
    public static Certificate Note(Certificate certificate)
    {
        if (certificate is { IsCa: true, Der.Length: <= LargestBytes })
        {
            Volatile.Write(ref Seen[SlotOf(certificate.Der.Span)], certificate);
        }

        return certificate;
    }

    private static int SlotOf(ReadOnlySpan<byte> der)
    {
        var hash = new HashCode();
        hash.AddBytes(der);
        return (int)((uint)hash.ToHashCode() % Seen.Length);
    }
}
