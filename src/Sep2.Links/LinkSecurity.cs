using Sep2.Pki;
using Sep2.Tls;

namespace Sep2.Links;

/// <summary>The TLS between the server and a device itself, whatever carries it.</summary>
internal sealed class LinkSecurity(LinkOptions options, DeviceIndex deviceIndex, TimeProvider clock)
{
    /// <returns>Null for a link without TLS.</returns>
    public TlsSettings? Of(Device? device) =>
        device?.Link.Tls is null
            ? null
            : TlsOf(device.Link.Protocol) with
            {
                Validator = ValidatorOf(device),
                Peer = $"the link of device '{device.Id}'",
            };

    // IEEE 2030.5 has TLS 1.2 and ECDSA alone.
    private TlsSettings TlsOf(LinkProtocol protocol)
    {
        var tls = options.DeviceTls();
        return protocol == LinkProtocol.Sep2
            ? tls
            : tls with
            {
                Credential = options.ShownToPlants?.Invoke() ?? tls.Credential,
                AllowsRsa = true,
                AllowsTls13 = options.AllowsTls13,
            };
    }

    private ICertificateValidator ValidatorOf(Device device) =>
        device.Link switch
        {
            { Tls.Certificate: { } pem } => new PinnedValidator([Certificate.ParsePem(pem)[0]], clock),

            // The 2030.5 server checks the LFDI itself, and binds a device that was registered by its SFDI.
            _ when device.Link.Protocol == LinkProtocol.Sep2 => options.DeviceTls().Validator,
            _ => new OneDevice(options.Plants, deviceIndex.Find(device.Key)?.Device ?? device, clock),
        };

    // Any plant of the PKI is trusted, so a chain alone would let one pose as another.
    private sealed class OneDevice(ICertificateValidator trusted, Device device, TimeProvider clock)
        : ICertificateValidator
    {
        public CertificateVerdict Validate(IReadOnlyList<Certificate> presented)
        {
            var verdict = trusted.Validate(presented);
            if (!verdict.IsTrusted)
            {
                return verdict with { Cause = $"in the trust store 'plants', {verdict.Cause}" };
            }

            if (device.AnswersTo(new(presented[0].Lfdi.ToString()), clock.GetUtcNow()))
            {
                return verdict;
            }

            return new(
                CertificateFault.NotPinned,
                $"the certificate has the LFDI {presented[0].Lfdi}, which is not that of device '{device.Id}'"
            );
        }
    }
}
