using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Sep2.Csip;
using Sep2Server.Commands;
using Sep2Server.Serving;
using Sep2Server.Settings;

namespace Sep2Server.Discovery;

/// <summary>Answers multicast DNS on the interfaces that the settings name. Without any, it opens no socket.</summary>
internal sealed partial class DiscoveryService(
    ServerSettings settings,
    Listeners listeners,
    DeviceTls tls,
    DiscoveryPaths paths,
    IHostApplicationLifetime lifetime,
    TimeProvider clock,
    ILogger<DiscoveryService> log
) : BackgroundService
{
    private const string Setting = "Discovery:Interfaces";

    private static readonly TimeSpan BetweenAnnouncements = TimeSpan.FromSeconds(1);

    private readonly List<WatchedLink> _links = [];
    private readonly Dictionary<AddressFamily, Socket> _sockets = [];
    private readonly Dictionary<WatchedLink, Responder> _responders = [];

    public override Task StartAsync(CancellationToken cancellationToken)
    {
        foreach (var name in settings.Discovery.Interfaces.Distinct())
        {
            var link = new WatchedLink(NetworkLink.Require(name, Setting), settings.Devices.Listen.Address, clock);
            _links.Add(
                link.ServedAddresses().Any()
                    ? link
                    : throw new CommandException(
                        $"{Setting}: Devices:Listen takes no address of {name}, so clients there could not connect."
                    )
            );
            Join(link.Current);
        }

        return base.StartAsync(cancellationToken);
    }

    public override void Dispose()
    {
        foreach (var socket in _sockets.Values)
        {
            socket.Dispose();
        }

        base.Dispose();
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        if (_links.Count == 0)
        {
            return;
        }

        // Nobody is sent to a port before it is open.
        var started = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        using var registration = lifetime.ApplicationStarted.Register(started.SetResult);
        await started.Task.WaitAsync(stoppingToken);

        var advertisements = MulticastDomain.All.Select(Advertise).ToList();
        foreach (var link in _links)
        {
            _responders[link] = new(advertisements, link.ServedAddresses, paths.EndDeviceOf, clock);
            LogAnswering(log, link.Current.Name, advertisements[0].Name);
        }

        try
        {
            await Task.WhenAll(
                _sockets.Values.Select(socket => ServeAsync(socket, stoppingToken)).Append(AnnounceAsync(stoppingToken))
            );
        }
        finally
        {
            SendToAllGroups((responder, domain) => responder.Goodbye(domain));
        }
    }

    private static Socket Open(AddressFamily family)
    {
        var socket = new Socket(family, SocketType.Dgram, ProtocolType.Udp);
        var isIPv4 = family == AddressFamily.InterNetwork;

        // Another responder on this machine, such as Avahi, shares the port.
        socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.ReuseAddress, true);
        socket.SetSocketOption(
            isIPv4 ? SocketOptionLevel.IP : SocketOptionLevel.IPv6,
            SocketOptionName.PacketInformation,
            true
        );
        socket.Bind(new IPEndPoint(isIPv4 ? IPAddress.Any : IPAddress.IPv6Any, MulticastDomain.Port));
        return socket;
    }

    private void Join(NetworkLink link)
    {
        try
        {
            foreach (var family in link.Families)
            {
                var socket = _sockets.GetValueOrDefault(family) ?? (_sockets[family] = Open(family));
                foreach (var domain in MulticastDomain.All)
                {
                    link.Join(socket, domain.GroupFor(family).Address);
                }
            }
        }
        catch (SocketException failure)
        {
            throw new CommandException(
                $"{Setting}: cannot listen for multicast DNS on {link.Name}, UDP port {MulticastDomain.Port}: {failure.Message}.",
                failure
            );
        }
    }

    private Advertisement Advertise(MulticastDomain domain)
    {
        var name = settings.Discovery.Name ?? tls.Current.Credential.Certificate.Lfdi.Sfdi.ToString();
        var plain = listeners.All.FirstOrDefault(listener => listener.Setting == "Devices:Redirect:Listen");
        return new(
            domain.Name,
            name,
            domain.Name.Below($"sep2-{name}"),
            (ushort)listeners["Devices:Listen"].Address.Port,
            (ushort?)plain?.Address.Port,
            settings.Devices.Profile
        );
    }

    private async Task AnnounceAsync(CancellationToken stop)
    {
        SendToAllGroups((responder, domain) => responder.Announcement(domain));
        await Task.Delay(BetweenAnnouncements, clock, stop);
        SendToAllGroups((responder, domain) => responder.Announcement(domain));
    }

    private async Task ServeAsync(Socket socket, CancellationToken stop)
    {
        var datagram = new byte[DnsReader.LargestDatagram];
        while (true)
        {
            try
            {
                var received = await socket.ReceiveMessageFromAsync(datagram, socket.LocalEndPoint!, stop);
                Answer(
                    socket,
                    datagram.AsSpan(0, received.ReceivedBytes),
                    (IPEndPoint)received.RemoteEndPoint,
                    received.PacketInformation
                );
            }
            catch (Exception fault)
                when (fault is InvalidDataException or SocketException { SocketErrorCode: SocketError.ConnectionReset })
            {
                LogIgnored(log, fault.Message);
            }
        }
    }

    private void Answer(Socket socket, ReadOnlySpan<byte> datagram, IPEndPoint sender, IPPacketInformation arrival)
    {
        if (_links.Find(each => each.Current.Index == arrival.Interface) is not { } link)
        {
            return;
        }

        // Only a neighbour may ask by unicast. Otherwise a forged sender anywhere could aim our answers at a victim.
        var group = MulticastDomain
            .All.Select(domain => domain.GroupFor(socket.AddressFamily))
            .FirstOrDefault(each => each.Address.Equals(arrival.Address));
        if (group is null && !link.Current.IsNeighbour(sender.Address))
        {
            return;
        }

        var query = DnsReader.Read(datagram);
        var responder = _responders[link];
        lock (responder)
        {
            foreach (var reply in responder.Answer(query, sender, group))
            {
                Send(link.Current, socket, reply);
            }
        }
    }

    private void SendToAllGroups(Func<Responder, DnsName, DnsMessage> messageFor)
    {
        var datagrams =
            from link in _links
            from family in link.Current.Families.Where(_sockets.ContainsKey)
            from domain in MulticastDomain.All
            select (
                link.Current,
                _sockets[family],
                new DnsReply(messageFor(_responders[link], domain.Name), domain.GroupFor(family))
            );
        foreach (var (link, socket, reply) in datagrams)
        {
            Send(link, socket, reply);
        }
    }

    private void Send(NetworkLink link, Socket socket, DnsReply reply)
    {
        try
        {
            link.Send(socket, reply.Message, reply.Destination);
        }
        catch (SocketException failure)
        {
            LogUnsent(log, reply.Destination, link.Name, failure.Message);
        }
    }

    [LoggerMessage(
        8201,
        LogLevel.Information,
        "Discovery: answering DNS-SD on {Interface} as sep2-{Name}, in .site and .local"
    )]
    private static partial void LogAnswering(ILogger log, string @interface, string name);

    [LoggerMessage(8202, LogLevel.Debug, "Discovery: ignored a datagram, because {Cause}")]
    private static partial void LogIgnored(ILogger log, string cause);

    [LoggerMessage(8203, LogLevel.Information, "Discovery: cannot send to {Destination} on {Interface}: {Cause}")]
    private static partial void LogUnsent(ILogger log, IPEndPoint destination, string @interface, string cause);
}
