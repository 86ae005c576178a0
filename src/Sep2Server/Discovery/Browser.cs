using System.Globalization;
using System.Net;
using System.Net.Sockets;

namespace Sep2Server.Discovery;

/// <summary>A server that was found.</summary>
/// <param name="Url">Its DeviceCapability, or null if its records do not say where that is.</param>
/// <param name="Path">Where the function set that was asked for starts.</param>
internal sealed record FoundServer(
    string Instance,
    string? Url,
    string? Path,
    string? Level,
    string? Host,
    IReadOnlyList<string> Addresses
);

/// <summary>Puts the answers to one search together, and says what is still to be asked. It does no I/O.</summary>
internal sealed class Browser(DnsName service)
{
    public const int MostRecords = 2000;

    private const int DefaultHttpsPort = 443;

    private readonly List<DnsRecord> _records = [];
    private readonly HashSet<DnsQuestion> _asked = [];

    /// <summary>Whether an answer was truncated, or more records came than are kept.</summary>
    public bool IsIncomplete { get; private set; }

    public IEnumerable<FoundServer> Found =>
        Instances.Select(Describe).OrderBy(found => found.Instance, StringComparer.Ordinal);

    private IEnumerable<DnsName> Instances => Named<PtrRecord>(service).Select(pointer => pointer.Target).Distinct();

    public void Take(DnsMessage response)
    {
        var records = response.Answers.Concat(response.Additional).Where(record => record.TtlSeconds > 0).ToList();
        IsIncomplete |= response.IsTruncated || _records.Count + records.Count > MostRecords;
        _records.AddRange(records.Take(MostRecords - _records.Count));
    }

    /// <summary>Each question is given once. An ordinary DNS server sends only the records that it is asked for.</summary>
    public List<DnsQuestion> NextQuestions()
    {
        var instances = Instances.ToList();
        var hostsWithoutAddress = instances
            .SelectMany(Named<SrvRecord>)
            .Select(record => record.Host)
            .Where(host => !Named<AddressRecord>(host).Any());
        List<DnsQuestion> wanted =
        [
            .. instances.SelectMany(instance => Questions(instance, DnsType.Srv, DnsType.Txt)),
            .. hostsWithoutAddress.SelectMany(host => Questions(host, DnsType.A, DnsType.Aaaa)),
        ];
        return
        [
            .. wanted
                .Where(question => !_records.Exists(question.IsAnsweredBy))
                .Prepend(new(service, DnsType.Ptr))
                .Where(_asked.Add),
        ];

        static IEnumerable<DnsQuestion> Questions(DnsName name, params DnsType[] types) =>
            types.Select(type => new DnsQuestion(name, type));
    }

    /// <summary>Without the key <c>https</c> a server speaks plain HTTP, at the port of its SRV record.</summary>
    private static string? UrlOf(string host, SrvRecord service, TxtRecord text) =>
        (text["dcap"], text["https"]) switch
        {
            (not ['/', ..], _) => null,
            (var dcap, null) => $"http://{host}:{service.Port}{dcap}",
            (var dcap, "") => $"https://{host}:{DefaultHttpsPort}{dcap}",
            var (dcap, https) => ushort.TryParse(https, CultureInfo.InvariantCulture, out var port)
                ? $"https://{host}:{port}{dcap}"
                : null,
        };

    private IEnumerable<T> Named<T>(DnsName name)
        where T : DnsRecord => _records.OfType<T>().Where(record => record.Name.Equals(name));

    private FoundServer Describe(DnsName instance)
    {
        var text = Named<TxtRecord>(instance).FirstOrDefault();
        if (Named<SrvRecord>(instance).FirstOrDefault() is not { } location || text is null)
        {
            return new($"{instance}", null, null, null, null, []);
        }

        // A link-local address is of no use in a URL without its interface.
        List<IPAddress> addresses =
        [
            .. Named<AddressRecord>(location.Host)
                .Select(record => record.Address)
                .Distinct()
                .OrderBy(address => address.IsIPv6LinkLocal)
                .ThenBy(address => address.AddressFamily),
        ];
        var isMulticastName = MulticastDomain.All.Any(domain =>
            domain.Name.Equals(new([.. location.Host.Labels.TakeLast(1)]))
        );
        var host = addresses switch
        {
            [{ AddressFamily: AddressFamily.InterNetwork } first, ..] when isMulticastName => $"{first}",
            [var first, ..] when isMulticastName => $"[{first}]",
            _ => $"{location.Host}",
        };
        return new(
            $"{instance}",
            UrlOf(host, location, text),
            text["path"],
            text["level"],
            $"{location.Host}",
            [.. addresses.Select(address => $"{address}")]
        );
    }
}
