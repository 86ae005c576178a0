using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Text;
using Sep2.Pki;

namespace Sep2.Tunnel;

/// <summary>An IP address or a DNS name, and a port. Two are equal when they are spelled alike; names are not resolved.</summary>
public readonly record struct HostPort
{
    internal HostPort(string host, int port)
    {
        Host = IPAddress.TryParse(host, out var address) ? address.ToString() : host.ToLowerInvariant();
        Port = port;
    }

    public string Host { get; }

    public int Port { get; }

    /// <summary>Null for a name.</summary>
    public IPAddress? Address => IPAddress.TryParse(Host, out var address) ? address : null;

    public bool IsLoopback => Host == "localhost" || (Address is { } address && IPAddress.IsLoopback(address));

    public static HostPort Of(IPEndPoint endPoint) => new(endPoint.Address.ToString(), endPoint.Port);

    public static HostPort Of(DnsEndPoint endPoint) => new(endPoint.Host, endPoint.Port);

    /// <exception cref="FormatException">The text is not <c>HOST:PORT</c>.</exception>
    public static HostPort Parse(string text)
    {
        var trimmed = text.Trim();
        var colon = trimmed.LastIndexOf(':');
        var host = trimmed[..Math.Max(colon, 0)];
        return
            IsHost(host)
            && ushort.TryParse(trimmed.AsSpan(colon + 1), NumberStyles.None, CultureInfo.InvariantCulture, out var port)
            ? new(host.Trim('[', ']'), port)
            : throw new FormatException(
                $"'{PeerText.Printable(text, 80)}' is no address: give HOST:PORT, such as 192.0.2.7:1080, [::1]:1080 or emt.example.org:443."
            );
    }

    public override string ToString() =>
        Host.Contains(':', StringComparison.Ordinal) ? $"[{Host}]:{Port}" : $"{PeerText.Printable(Host, 255)}:{Port}";

    /// <exception cref="TunnelException">The host is a name, which nothing can listen on.</exception>
    public IPEndPoint ForListening() =>
        new(
            Host == "localhost"
                ? IPAddress.Loopback
                : Address
                    ?? throw new TunnelException(
                        CloseKind.Unreachable,
                        $"cannot listen on {this}: give an IP address of this machine, not a name"
                    ),
            Port
        );

    // IPAddress also takes "10.1" and the octal "010.0.0.1", which would name another host than the one meant.
    private static bool IsHost(string host)
    {
        if (host is ['[', .. var inner, ']'])
        {
            return IPAddress.TryParse(inner, out var v6) && v6.AddressFamily == AddressFamily.InterNetworkV6;
        }

        if (IPAddress.TryParse(host, out var v4))
        {
            return v4.AddressFamily == AddressFamily.InterNetwork && v4.ToString() == host;
        }

        return host.Length <= 255 && Ascii.IsValid(host) && Uri.CheckHostName(host) == UriHostNameType.Dns;
    }
}
