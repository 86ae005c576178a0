namespace Sep2.Pki;

public enum SmPkiRole
{
    Gateway,
    Participant,
    Administrator,
    Manufacturer,
}

/// <summary>Reads an SM-PKI common name, <c>organisation.ROLE</c> with an optional further part.</summary>
public static class SmPkiName
{
    internal static SmPkiRole? RoleOf(Certificate certificate) =>
        Parts(certificate) is [_, var role, ..]
            ? role.ToUpperInvariant() switch
            {
                "SMGW" => SmPkiRole.Gateway,
                "EMT" => SmPkiRole.Participant,
                "GWA" => SmPkiRole.Administrator,
                "GWH" => SmPkiRole.Manufacturer,
                _ => null,
            }
            : null;

    /// <summary>A gateway's certificate has no alternative name, and its common name outlasts a renewal.</summary>
    public static GatewayId? GatewayOf(Certificate certificate) =>
        RoleOf(certificate) == SmPkiRole.Gateway && GatewayId.TryParse(Parts(certificate)[0], out var id) ? id : null;

    private static string[] Parts(Certificate certificate) => certificate.CommonName?.Split('.') ?? [];
}
