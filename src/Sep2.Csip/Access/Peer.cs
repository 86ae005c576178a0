using Sep2.Pki;

namespace Sep2.Csip;

/// <summary>Who is at the other end of a connection, as far as TLS has proved it.</summary>
/// <param name="certified">From a validated 2030.5 certificate.</param>
/// <param name="tunnel">The tunnel through which the connection came.</param>
public sealed class Peer(Lfdi? certified, TunnelRoute? tunnel)
{
    private readonly string _name = certified is { } lfdi
        ? $"lfdi:{lfdi}"
        : $"gateway:{tunnel?.Gateway}/{tunnel?.Endpoint}";

    internal Lfdi? Certified => certified;

    internal PeerId? Lfdi { get; } = certified is { } known ? new(known.ToString()) : null;

    internal TunnelRoute? Tunnel => tunnel;

    /// <summary>Its name in the log and the audit trail.</summary>
    public override string ToString() => _name;
}
