using System.Net;
using System.Security.Authentication;

namespace Sep2.OpenAdr;

/// <summary>Makes the connections to a VTN.</summary>
internal class VtnTransport
{
    public virtual HttpMessageHandler HandlerFor(VtnAccess access) =>
        new SocketsHttpHandler
        {
            // A redirect could take the client secret to a host that nobody has named.
            AllowAutoRedirect = false,
            UseCookies = false,
            UseProxy = !access.Url.IsLoopback,
            AutomaticDecompression = DecompressionMethods.GZip,
            PooledConnectionLifetime = TimeSpan.FromMinutes(10),
            SslOptions =
            {
                CertificateChainPolicy = access.Trust,
#pragma warning disable CA5398 // The standard demands TLS 1.2 or later, whatever the system allows.
                EnabledSslProtocols = SslProtocols.Tls12 | SslProtocols.Tls13,
#pragma warning restore CA5398
            },
        };
}
