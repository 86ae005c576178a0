using System.Net;
using System.Net.Sockets;

namespace Sep2.Csip;

/// <summary>Name resolution and dialling, which tests replace.</summary>
internal interface INetwork
{
    Task<IPAddress[]> ResolveAsync(string host, CancellationToken cancel);

    Task<Stream> DialAsync(IPEndPoint address, CancellationToken cancel);
}

/// <summary>Keeps notifications from becoming a client's way into the server's own networks.</summary>
internal sealed class Destinations(CsipOptions options, INetwork network)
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

    /// <summary>Refuses at once what could never be delivered.</summary>
    public void Require(string destination)
    {
        if (
            !Uri.TryCreate(destination, UriKind.Absolute, out var uri)
            || uri.Scheme != Uri.UriSchemeHttps
            || uri.UserInfo.Length > 0
            || destination.Any(char.IsControl)
        )
        {
            throw Refused.Value(
                "The notificationURI must be an absolute https URI without a user name. Notifications go out over mutual TLS."
            );
        }

        if (IPAddress.TryParse(uri.IdnHost, out var address) && !Allows(address))
        {
            throw Refused.Value(
                $"Notifications may not go to {address}. The operator can allow it in Notifications:AllowedNetworks."
            );
        }
    }

    /// <summary>Dials the very address that it has checked, so a name that changes in between gains nothing.</summary>
    public async Task<Stream> ConnectAsync(DnsEndPoint destination, CancellationToken cancel)
    {
        var resolved = IPAddress.TryParse(destination.Host, out var literal)
            ? [literal]
            : await network.ResolveAsync(destination.Host, cancel);
        Exception failure = new IOException(
            $"{destination.Host} is at {string.Join(", ", resolved.AsEnumerable())}, which is not public and not in Notifications:AllowedNetworks."
        );
        foreach (var address in resolved.Where(Allows))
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

    private bool Allows(IPAddress given)
    {
        var address = given.IsIPv4MappedToIPv6 ? given.MapToIPv4() : given;
        return options.NotificationNetworks.Any(allowed => allowed.Contains(address))
            || (
                (address.AddressFamily == AddressFamily.InterNetwork || GlobalUnicast.Contains(address))
                && !NotPublic.Any(range => range.Contains(address))
            );
    }
}

internal sealed class SystemNetwork : INetwork
{
    public Task<IPAddress[]> ResolveAsync(string host, CancellationToken cancel) =>
        Dns.GetHostAddressesAsync(host, cancel);

    public async Task<Stream> DialAsync(IPEndPoint address, CancellationToken cancel)
    {
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        try
        {
            await socket.ConnectAsync(address, cancel);
            return new NetworkStream(socket, ownsSocket: true);
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }
}
