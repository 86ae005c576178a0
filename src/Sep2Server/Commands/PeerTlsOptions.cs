using System.CommandLine;
using Sep2.Pki;
using Sep2.Tls;

namespace Sep2Server.Commands;

/// <summary>Mutual TLS towards a plant or station that a command dials.</summary>
internal sealed class PeerTlsOptions
{
    private readonly Option<string> _certificate = CommonOptions.Path(
        "--certificate",
        "FILE",
        "Our certificate. It turns on mutual TLS."
    );
    private readonly Option<string> _key = CommonOptions.Path("--key", "FILE", "The certificate's key.");
    private readonly Option<string> _trust = CommonOptions.Path(
        "--trust",
        "FILE",
        "Accept any station that these authorities vouch for."
    );
    private readonly Option<string> _peer = CommonOptions.Path(
        "--peer-certificate",
        "FILE",
        "Accept only the station with this certificate."
    );
    private readonly Option<bool> _noTls13 = new("--no-tls13") { Description = "Offer only TLS 1.2." };

    public Option[] All => [_certificate, _key, _trust, _peer, _noTls13];

    /// <summary>Null for plain TCP.</summary>
    public TlsSettings? Read(ParseResult parsed)
    {
        var clock = TimeProvider.System;
        TlsSettings Trusting(string own, string key, ICertificateValidator validator) =>
            new(Credential.LoadForTelecontrol(own, key), validator, clock)
            {
                AllowsRsa = true,
                AllowsTls13 = !parsed.GetValue(_noTls13),
            };
        return (
            parsed.GetValue(_certificate),
            parsed.GetValue(_key),
            parsed.GetValue(_trust),
            parsed.GetValue(_peer)
        ) switch
        {
            (null, null, null, null) => null,
            ({ } own, { } key, { } trust, null) => Trusting(
                own,
                key,
                new DeviceValidator(TrustStore.Load([trust]), clock) { AllowsRsa = true }
            ),
            ({ } own, { } key, null, { } peer) => Trusting(
                own,
                key,
                new PinnedValidator(Certificate.Load(peer), clock)
            ),
            _ => throw new CommandException(
                "TLS needs --certificate, --key, and one of --trust and --peer-certificate. Give all three or none."
            ),
        };
    }
}
