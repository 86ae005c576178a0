using System.Net;
using System.Net.Sockets;

namespace Sep2.Outbound;

/// <summary>Keeps notifications and webhooks from becoming a client's way into the server's own networks.</summary>
/// <param name="allowedNetworks">Where they may go, besides public addresses.</param>
public sealed class Destinations(IReadOnlyList<IPNetwork> allowedNetworks, INetwork network)
{
    private static readonly IPNetwork GlobalUnicast = IPNetwork.Parse("2000::/3");

    // IANA's special-purpose ranges. Those of IPv6 include the ones that embed an IPv4 address.
    private static readonly IPNetwork[] NotPublic =
    [
        .. """
            0.0.0.0/8 10.0.0.0/8 100.64.0.0/10 127.0.0.0/8 169.254.0.0/16 172.16.0.0/12 192.0.0.0/24 192.0.2.0/24 192.88.99.0/24 192.168.0.0/16
            198.18.0.0/15 198.51.100.0/24 203.0.113.0/24 224.0.0.0/3 2001::/23 2001:db8::/32 2002::/16 3fff::/20
            """.Split().Select(range => IPNetwork.Parse(range)),
    ];

    /// <summary>The address that the URI gives in place of a name, if it would never be dialled.</summary>
    public IPAddress? BarredAddressOf(Uri uri) =>
        IPAddress.TryParse(uri.IdnHost, out var address) && !Allows(address, uri.Scheme == Uri.UriSchemeHttps)
            ? address
            : null;

    /// <summary>Dials the very address that it has checked, so a name that changes in between gains nothing.</summary>
    /// <param name="isEncrypted">Plain text goes only to the allowed networks, and never to a public address.</param>
    public async Task<Stream> ConnectAsync(DnsEndPoint destination, bool isEncrypted, CancellationToken cancel)
    {
        var resolved = IPAddress.TryParse(destination.Host, out var literal)
            ? [literal]
            : await network.ResolveAsync(destination.Host, cancel);
        var place = $"{destination.Host} is at {string.Join(", ", resolved.AsEnumerable())}";
        Exception failure = new IOException(
            isEncrypted
                ? $"{place}, which is not public and not in Notifications:AllowedNetworks."
                : $"{place}, and plain http goes only to Notifications:AllowedNetworks."
        );
        foreach (var address in resolved.Where(address => Allows(address, isEncrypted)))
        {
            try
            {
                return await network.DialAsync(new(address, destination.Port), cancel);
            }
            catch (SocketException unreachable)
            {
                failure = unreachable;
            }
        }

        throw failure;
    }

    private static bool IsPublic(IPAddress address) =>
        (address.AddressFamily == AddressFamily.InterNetwork || GlobalUnicast.Contains(address))
        && !NotPublic.Any(range => range.Contains(address));

    private bool Allows(IPAddress given, bool isEncrypted)
    {
        var address = given.IsIPv4MappedToIPv6 ? given.MapToIPv4() : given;
        return allowedNetworks.Any(allowed => allowed.Contains(address)) || (isEncrypted && IsPublic(address));
    }
}
