using Sep2.Csip;
using Sep2.Fleet;

namespace Sep2Server.Discovery;

/// <summary>What DNS-SD says of one server in one domain. Multicast answers and the zone's records are both made from it.</summary>
/// <param name="Name">Ends the name of each instance, and tells this server from others.</param>
/// <param name="HttpPort">The port for plain HTTP, if there is one.</param>
internal sealed record Advertisement(
    DnsName Domain,
    string Name,
    DnsName Host,
    ushort HttpsPort,
    ushort? HttpPort,
    Profile Profile
)
{
    /// <summary>A label has 63 characters, of which <c>edev-</c>, an SFDI and a hyphen take 18.</summary>
    public const int LongestName = 45;

    /// <summary>The instance of the whole service, and one for each function set, since their paths differ.</summary>
    public IEnumerable<ServiceInstance> Instances =>
        DiscoveryPaths.Subtypes.Select(each => Instance(each.Subtype, each.Path)).Prepend(Instance(null, null));

    public static bool IsName(string name) => name.Length <= LongestName && DnsName.IsPlainLabel(name);

    /// <summary>The name that a client asks for to find all servers, or those with a subtype.</summary>
    public static DnsName ServiceIn(DnsName domain, string? subtype = null) =>
        subtype is null ? domain.Below("_smartenergy", "_tcp") : ServiceIn(domain).Below(subtype, "_sub");

    public ServiceInstance Instance(string? subtype, string? path)
    {
        var name = ServiceIn(Domain).Below($"{subtype ?? "sep2"}-{Name}");
        string[] entries =
        [
            "txtvers=1",
            $"dcap={DiscoveryPaths.DeviceCapability}",
            .. path is null ? [] : (string[])[$"path={path}"],
            $"https={HttpsPort}",
            $"level={DiscoveryPaths.LevelOf(Profile)}",
        ];
        return new(new(ServiceIn(Domain, subtype), name), new(name, Host, HttpPort ?? HttpsPort), new(name, entries));
    }
}

internal sealed record ServiceInstance(PtrRecord Pointer, SrvRecord Service, TxtRecord Text)
{
    public IEnumerable<DnsRecord> Records => [Pointer, Service, Text];
}
