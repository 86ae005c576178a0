using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Sep2.Tunnel;
using Sep2Server.Commands;

namespace Sep2Server.Settings;

internal sealed class ClockSettings
{
    public HostPort? NtpServer { get; set; }

    public double MaxDriftSeconds { get; set; } = 1;

    public IEnumerable<string> Faults() => MaxDriftSeconds > 0 ? [] : ["Clock:MaxDriftSeconds is above 0."];
}

internal sealed class AuditSettings
{
    public SyslogSettings Syslog { get; } = new();
}

internal sealed class SyslogSettings
{
    public HostPort? Address { get; set; }

    /// <summary>A PEM file of the CAs that vouch for the server. Without it, the system's do.</summary>
    public string? Trust { get; set; }

    public string? Certificate { get; set; }

    public string? Key { get; set; }

    public SslClientAuthenticationOptions? LoadTls()
    {
        Sep2.Pki.KeyReference.RefuseToken("Audit:Syslog:Key", Key);
        try
        {
            return Address is not { } address
                ? null
                : new()
                {
                    TargetHost = address.Host,
                    CertificateChainPolicy = Trust is null ? null : PlatformTls.Trusting(Trust),
                    ClientCertificateContext = Certificate is null
                        ? null
                        : SslStreamCertificateContext.Create(
                            X509Certificate2.CreateFromPemFile(Certificate, Key),
                            PlatformTls.Read(Certificate),
                            offline: true
                        ),
                };
        }
        catch (Exception cause) when (cause is CryptographicException or ArgumentException)
        {
            throw new CommandException(
                $"Audit:Syslog:Trust, Certificate and Key must be PEM files, and the last two belong together. {cause.Message}",
                cause
            );
        }
    }
}
