using System.Net;

namespace Sep2Server.Discovery;

/// <summary>An interface whose addresses may change while the server runs, as they do under DHCP.</summary>
/// <param name="listening">The address of <c>Devices:Listen</c>.</param>
internal sealed class WatchedLink(NetworkLink link, IPAddress listening, TimeProvider clock)
{
    private static readonly TimeSpan Freshness = TimeSpan.FromSeconds(10);

    private readonly Lock _lock = new();
    private NetworkLink _link = link;
    private long _lookedUp = clock.GetTimestamp();

    public NetworkLink Current
    {
        get
        {
            lock (_lock)
            {
                if (clock.GetElapsedTime(_lookedUp) >= Freshness)
                {
                    _link = NetworkLink.Find(_link.Name) ?? _link with { Addresses = [] };
                    _lookedUp = clock.GetTimestamp();
                }

                return _link;
            }
        }
    }

    /// <summary>Those at which devices can connect. A link-local one comes last, since some clients take only the first.</summary>
    public IEnumerable<IPAddress> ServedAddresses() =>
        Current.Addresses.Select(own => own.Address).Where(IsServed).OrderBy(address => address.IsIPv6LinkLocal);

    // A listener on [::] takes IPv4 too.
    private bool IsServed(IPAddress address) =>
        listening.Equals(IPAddress.IPv6Any)
        || listening.Equals(address)
        || (listening.Equals(IPAddress.Any) && address.AddressFamily == listening.AddressFamily);
}
