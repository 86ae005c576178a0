using System.Net;
using Sep2.Csip;
using Sep2.Pki;
using Sep2.Tls;
using Sep2Server.Settings;

namespace Sep2Server.Serving;

/// <summary>What the server shows to 2030.5 clients, and whom it trusts among them.</summary>
internal sealed class DeviceTls : IDeviceTls
{
    private readonly Func<Both> _current;

    public DeviceTls(LiveTrust trust, PeerWatch watch, ServerSettings settings, TimeProvider clock)
    {
        var (pki, store) = (trust.Folder, trust[TrustPurpose.Devices]);
        _current = trust.Follow(
            "the server's certificate",
            [pki.CertificatePath("server"), pki.KeyPath("server")],
            () =>
            {
                var tls = new TlsSettings(pki.LoadServer(), TrustPurpose.Devices.Validator(store, clock), clock)
                {
                    Watch = watch,
                };
                return new Both(
                    tls,
                    tls with
                    {
                        ReadsInline = true,
                        Sessions = settings.Limits.Sessions > 0 ? new(settings.Limits.Sessions, clock) : null,
                    }
                );
            }
        );
        if (
            new[] { settings.Devices.Listen, settings.Devices.Proxy.Listen }.Any(listen =>
                listen is not null && !IPAddress.IsLoopback(listen.Address)
            )
        )
        {
            trust.WarnOfTestPki("Devices:Listen", () => Current.Credential, store);
        }
    }

    public TlsSettings Current => _current().Plain;

    /// <summary>For the devices' own port alone. Its sessions end with the server's certificate.</summary>
    public TlsSettings OfPort => _current().OfPort;

    private sealed record Both(TlsSettings Plain, TlsSettings OfPort);
}
