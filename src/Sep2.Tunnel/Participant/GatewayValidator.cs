using Sep2.Pki;

namespace Sep2.Tunnel;

/// <summary>An endpoint's whole judgement of a gateway: trusted, identifiable and, where it is pinned, the same.</summary>
internal sealed class GatewayValidator(ParticipantEndpoint endpoint) : ICertificateValidator
{
    public Verdict Validate(IReadOnlyList<Certificate> presented) =>
        endpoint.Gateways.Validate(presented) is var verdict && !verdict.IsTrusted ? verdict
        : SmPkiName.GatewayOf(presented[0]) is not { } id
            ? new(CertificateFault.WrongRole, $"the certificate {presented[0]} names no gateway")
        : endpoint.Pins?.Invoke(id) is { Count: > 0 } pins
        && new PinnedValidator(pins, endpoint.Clock).Validate(presented) is { IsTrusted: false } other
            ? other
        : verdict;
}
