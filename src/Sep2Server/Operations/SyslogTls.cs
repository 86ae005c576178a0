using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Sep2.Pki;
using Sep2.Tls;
using Sep2.Tunnel;
using Sep2Server.Commands;
using Sep2Server.Settings;

namespace Sep2Server.Operations;

/// <summary>TLS to the syslog server. It is the platform's, unless our key is in a PKCS#11 token, where only ours can sign.</summary>
internal sealed class SyslogTls
{
    private static readonly TimeSpan HandshakeTimeout = TimeSpan.FromMinutes(1);

    private readonly SslClientAuthenticationOptions? _platform;
    private readonly TlsSettings? _withToken;
    private readonly TimeProvider _clock;

    public SyslogTls(SyslogSettings settings, HostPort address, LiveTrust trust, TimeProvider clock)
    {
        _clock = clock;
        try
        {
            var policy = settings.Trust is null ? null : PlatformTls.Trusting(settings.Trust);
            if (settings is { Certificate: { } certificate, Key: { } key } && KeyReference.NamesToken(key))
            {
                trust.RefusePinInFolder(key);
                _withToken = new(Credential.Load(certificate, key), new HostValidator(address.Host, policy), clock)
                {
                    Ciphers = TlsCiphers.Gcm,
                    AllowsRsa = true,
                    AllowsTls13 = true,
                    HandshakeTimeout = HandshakeTimeout,
                    ServerName = address.Address is null ? address.Host : null,
                };
            }
            else
            {
                _platform = new()
                {
                    TargetHost = address.Host,
                    CertificateChainPolicy = policy,
                    ClientCertificateContext = ClientCertificateOf(settings),
                };
            }
        }
        catch (Exception cause) when (cause is CryptographicException or ArgumentException)
        {
            throw new CommandException(
                $"Audit:Syslog:Trust, Certificate and Key must be PEM files, and the last two belong together. {cause.Message}",
                cause
            );
        }
    }

    /// <param name="use">Gets the plaintext from the server, and that to it.</param>
    public async Task RunAsync(TcpClient connected, Func<Stream, Stream, Task> use, CancellationToken stop)
    {
        if (_withToken is null)
        {
            await using var stream = new SslStream(connected.GetStream());
            await stream.AuthenticateAsClientAsync(_platform!, stop).WaitAsync(HandshakeTimeout, _clock, stop);
            await use(stream, stream);
            return;
        }

        await using var connection = new SocketConnection(connected.Client);
        connection.Push(await TlsConnection.ConnectAsync(connection, _withToken, stop));
        await use(connection.Input.AsStream(leaveOpen: true), connection.Output.AsStream(leaveOpen: true));
    }

    private static SslStreamCertificateContext? ClientCertificateOf(SyslogSettings settings) =>
        settings.Certificate is { } certificate
            ? SslStreamCertificateContext.Create(
                X509Certificate2.CreateFromPemFile(certificate, settings.Key),
                PlatformTls.Read(certificate),
                offline: true
            )
            : null;
}
