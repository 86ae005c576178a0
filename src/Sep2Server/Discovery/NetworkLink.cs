using System.Net;
using System.Net.NetworkInformation;
using System.Net.Sockets;
using Sep2Server.Commands;

namespace Sep2Server.Discovery;

/// <summary>A network interface, as it was when it was looked up.</summary>
internal sealed record NetworkLink(
    string Name,
    int Index,
    IReadOnlyList<(IPAddress Address, int PrefixLength)> Addresses
)
{
    private const int MostHops = 255;

    /// <returns>Null if the machine has no such interface.</returns>
    public static NetworkLink? Find(string name)
    {
        if (Array.Find(NetworkInterface.GetAllNetworkInterfaces(), each => each.Name == name) is not { } found)
        {
            return null;
        }

        var properties = found.GetIPProperties();
        var index = found.Supports(NetworkInterfaceComponent.IPv4)
            ? properties.GetIPv4Properties().Index
            : properties.GetIPv6Properties().Index;
        return new(name, index, [.. properties.UnicastAddresses.Select(own => (own.Address, own.PrefixLength))]);
    }

    /// <param name="source">The setting or option that names it.</param>
    public static NetworkLink Require(string name, string source)
    {
        var known = NetworkInterface.GetAllNetworkInterfaces().Select(each => each.Name);
        return Find(name) switch
        {
            null => throw new CommandException(
                $"{source}: there is no interface {name}. Choose among {string.Join(", ", known)}."
            ),
            { Addresses: [] } => throw new CommandException($"{source}: the interface {name} has no address."),
            var link => link,
        };
    }

    public IEnumerable<AddressFamily> Families => Addresses.Select(own => own.Address.AddressFamily).Distinct();

    /// <summary>Whether an address lies in one of this interface's subnets.</summary>
    public bool IsNeighbour(IPAddress peer) =>
        Addresses.Any(own =>
            own.Address.AddressFamily == peer.AddressFamily
            && new IPNetwork(new(own.Address.GetAddressBytes()), own.PrefixLength).Contains(peer)
        );

    public void Join(Socket socket, IPAddress group)
    {
        object membership =
            group.AddressFamily == AddressFamily.InterNetwork
                ? new MulticastOption(group, Index)
                : new IPv6MulticastOption(group, Index);
        socket.SetSocketOption(LevelOf(socket), SocketOptionName.AddMembership, membership);
    }

    /// <summary>A datagram for a group leaves by this interface, whatever the routing table says.</summary>
    public void Send(Socket socket, DnsMessage message, IPEndPoint destination)
    {
        // For IPv4 the option takes the index in network order, in the place of an address.
        var index = socket.AddressFamily == AddressFamily.InterNetwork ? IPAddress.HostToNetworkOrder(Index) : Index;
        lock (socket)
        {
            socket.SetSocketOption(LevelOf(socket), SocketOptionName.MulticastInterface, index);
            socket.SetSocketOption(LevelOf(socket), SocketOptionName.MulticastTimeToLive, MostHops);
            socket.Ttl = MostHops;
            socket.SendTo(DnsWriter.Write(message), destination);
        }
    }

    private static SocketOptionLevel LevelOf(Socket socket) =>
        socket.AddressFamily == AddressFamily.InterNetwork ? SocketOptionLevel.IP : SocketOptionLevel.IPv6;
}
