using Sep2.Pki;

namespace Sep2.Tunnel;

/// <summary>An endpoint's whole judgement of a gateway: trusted, identifiable and, where it is pinned, the same.</summary>
internal sealed class GatewayValidator(ParticipantEndpoint endpoint) : ICertificateValidator
{
    public CertificateVerdict Validate(IReadOnlyList<Certificate> presented)
    {
        var verdict = endpoint.Gateways.Validate(presented);
        if (!verdict.IsTrusted)
        {
            return verdict;
        }

        if (SmPkiName.GatewayOf(presented[0]) is not { } id)
        {
            return new(CertificateFault.WrongRole, $"the certificate {presented[0]} names no gateway");
        }

        if (
            endpoint.Pins?.Invoke(id) is { Count: > 0 } pins
            && new PinnedValidator(pins, endpoint.Clock).Validate(presented) is { IsTrusted: false } other
        )
        {
            return other;
        }

        return verdict;
    }
}
