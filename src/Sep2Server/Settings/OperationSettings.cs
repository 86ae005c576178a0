using Sep2.Tunnel;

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
}
