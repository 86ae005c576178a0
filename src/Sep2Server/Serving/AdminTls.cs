using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Sep2.Pki;
using Sep2.Tls;
using Sep2Server.Settings;

namespace Sep2Server.Serving;

/// <summary>
/// HTTPS for the API and the console. The platform's TLS serves a key file, so any certificate will do that it takes.
/// It cannot sign in a PKCS#11 token, so our own TLS serves such a key.
/// </summary>
internal sealed class AdminTls
{
    private const string Name = "Admin:Certificate";

    private readonly Func<Identity> _current;

    private AdminTls(Func<Identity> current) => _current = current;

    /// <returns>Null where the port is plain HTTP.</returns>
    public static AdminTls? Of(AdminSettings admin, LiveTrust trust, TimeProvider clock)
    {
        if (admin is not { Certificate: { } certificate, Key: { } key })
        {
            return null;
        }

        trust.RefusePinInFolder(key);
        return new(
            trust.Follow(Name, [certificate, key], () =>
                KeyReference.NamesToken(key)
                    ? new Identity(null, InToken(certificate, key, clock))
                    : new Identity(InFile(certificate, key), null)
            )
        );
    }

    // Each connection chooses anew, since a key may be moved into a token while the server runs.
    public void Secure(ListenOptions port)
    {
        var log = port.ApplicationServices.GetRequiredService<ILoggerFactory>().CreateLogger("Sep2.Tls");
        ConnectionDelegate? plaintext = null;
        port.Use(platformTls =>
            connection =>
            {
                var identity = _current();
                connection.Features.Set(identity);
                return identity.InToken is { } tls
                    ? connection.RunForAnyClientAsync(tls, log, plaintext!)
                    : platformTls(connection);
            }
        );
        port.UseHttps(
            new TlsHandshakeCallbackOptions
            {
                OnConnection = handshake =>
                    new(
                        new SslServerAuthenticationOptions
                        {
                            ServerCertificateContext = handshake.Connection.Features.Get<Identity>()!.InFile,
                        }
                    ),
            }
        );
        port.Use(next => plaintext = next);
    }

    private static TlsSettings InToken(string certificate, string key, TimeProvider clock) =>
        new(Credential.Load(certificate, key), new PinnedValidator([], clock), clock)
        {
            Ciphers = TlsCiphers.Gcm,
            AllowsTls13 = true,
        };

    private static SslStreamCertificateContext InFile(string certificate, string key)
    {
        try
        {
            var chain = new X509Certificate2Collection();
            chain.ImportFromPemFile(certificate);
            return SslStreamCertificateContext.Create(
                X509Certificate2.CreateFromPemFile(certificate, key),
                chain,
                offline: true
            );
        }
        catch (Exception cause) when (cause is CryptographicException or ArgumentException or NotSupportedException)
        {
            throw new PkiException(
                $"Admin:Certificate and Admin:Key must be PEM files that belong together. {cause.Message}",
                cause
            );
        }
    }

    /// <summary>It has one of the two.</summary>
    private sealed record Identity(SslStreamCertificateContext? InFile, TlsSettings? InToken);
}
