namespace Sep2.Tunnel;

/// <summary>How a controller asks its gateway for a tunnel under HKS3. Which way a given gateway expects is unconfirmed.</summary>
public abstract record HanVariant
{
    private HanVariant() { }

    /// <summary>SOCKS5 with TLS as the method.</summary>
    /// <param name="Methods">The method numbers on offer.</param>
    /// <param name="Framed">Whether the TLS bytes travel in the draft's frames.</param>
    public sealed record Socks(IReadOnlyList<byte> Methods, bool Framed, HostPort Destination) : HanVariant
    {
        /// <summary>The number in draft-ietf-aft-socks-ssl-00.</summary>
        public const byte DraftMethod = 0x86;

        /// <summary>The number that IANA registered.</summary>
        public const byte RegisteredMethod = 0x06;

        public const int MaxOptions = 255;

        /// <summary>Sent between the handshake and the request, and echoed by the gateway. They need frames.</summary>
        public ReadOnlyMemory<byte> Options { get; init; }

        public override string ToString() =>
            $"SOCKS method {string.Join(" or ", Methods.Select(method => $"0x{method:X2}"))}, {(Framed ? "framed" : "bare")}"
            + (Options.IsEmpty ? "" : $", options {Convert.ToHexString(Options.Span)}");
    }

    /// <summary>TLS without SOCKS. The server name chooses the proxy profile, and there is no reply.</summary>
    public sealed record Sni(string Profile) : HanVariant
    {
        public override string ToString() => $"SNI '{Profile}'";
    }
}
