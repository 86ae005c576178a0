using System.Net;
using System.Net.Sockets;

namespace Sep2Server.Discovery;

/// <summary>A domain that is looked up by multicast, and its groups.</summary>
internal sealed record MulticastDomain(DnsName Name, IPAddress IPv4Group, IPAddress IPv6Group)
{
    public const int Port = 5353;

    /// <summary>The extended multicast DNS of IEEE 2030.5, which routers within a site may pass on.</summary>
    public static MulticastDomain Site { get; } =
        new(new(["site"]), IPAddress.Parse("239.255.255.251"), IPAddress.Parse("ff05::fb"));

    /// <summary>Ordinary multicast DNS, on one link.</summary>
    public static MulticastDomain Local { get; } =
        new(new(["local"]), IPAddress.Parse("224.0.0.251"), IPAddress.Parse("ff02::fb"));

    public static IReadOnlyList<MulticastDomain> All { get; } = [Site, Local];

    public IPEndPoint GroupFor(AddressFamily family) =>
        new(family == AddressFamily.InterNetwork ? IPv4Group : IPv6Group, Port);
}
