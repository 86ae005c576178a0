using System.Net;
using System.Text.RegularExpressions;

namespace Sep2Server.Discovery;

internal sealed record DnsReply(DnsMessage Message, IPEndPoint Destination);

/// <summary>Decides what to answer on one interface, and to whom (RFC 6762 and 6763). It does no I/O.</summary>
/// <param name="endDevicePath">Finds the EndDevice that has an SFDI, which is given in twelve digits.</param>
internal sealed partial class Responder(
    IReadOnlyList<Advertisement> advertisements,
    Func<IEnumerable<IPAddress>> ownAddresses,
    Func<string, string?> endDevicePath,
    TimeProvider clock
)
{
    /// <summary>An answer is larger than its question, so a flood of questions must not become a larger flood.</summary>
    public const int MostRepliesPerSecond = 100;

    /// <summary>An ordinary resolver hears of no changes, so it must not keep an answer for long.</summary>
    private const uint ResolverTtlSeconds = 10;

    private static readonly TimeSpan Second = TimeSpan.FromSeconds(1);

    private readonly Dictionary<(DnsQuestion Question, IPEndPoint Group), long> _lastMulticast = [];
    private long _countedSince = clock.GetTimestamp();
    private int _replies;

    /// <summary>Each question gets a datagram of its own, since EPRI's client reads only a datagram's first answer.</summary>
    /// <param name="group">The group that the query was sent to, or null if it came by unicast.</param>
    public List<DnsReply> Answer(DnsMessage query, IPEndPoint sender, IPEndPoint? group)
    {
        var replies = new List<DnsReply>();
        foreach (var question in query.IsResponse ? [] : query.Questions)
        {
            if (!HasRoom() || Look(question, query.Answers) is not { } message)
            {
                continue;
            }

            if (sender.Port != MulticastDomain.Port)
            {
                replies.Add(new(ForResolver(message, query, question), sender));
            }
            else if (group is null || question.WantsUnicast)
            {
                replies.Add(new(ForCaches(message) with { Id = query.Id }, sender));
            }
            else if (MayMulticast(question, group))
            {
                replies.Add(new(ForCaches(message), group));
            }
            else
            {
                continue;
            }

            _replies++;
        }

        return replies;
    }

    /// <summary>What the server says unasked when it starts.</summary>
    public DnsMessage Announcement(DnsName domain)
    {
        var own = In(domain);
        return ForCaches(
            new() { IsResponse = true, Answers = [.. own.Instances.First().Records, .. AddressesOf(own)] }
        );
    }

    /// <summary>A record with no time to live takes itself out of every cache.</summary>
    public DnsMessage Goodbye(DnsName domain) =>
        new()
        {
            IsResponse = true,
            Answers = [.. In(domain).Instances.Select(each => each.Pointer with { TtlSeconds = 0 })],
        };

    /// <summary>Every record but a pointer is this server's alone.</summary>
    private static DnsMessage ForCaches(DnsMessage message) =>
        Each(message, record => record with { FlushesCache = record is not PtrRecord });

    /// <summary>A query from any other port than 5353 is an ordinary resolver's (RFC 6762, section 6.7).</summary>
    private static DnsMessage ForResolver(DnsMessage message, DnsMessage query, DnsQuestion question) =>
        Each(message, record => record with { TtlSeconds = ResolverTtlSeconds }) with
        {
            Id = query.Id,
            Questions = [question],
        };

    private static DnsMessage Each(DnsMessage message, Func<DnsRecord, DnsRecord> change) =>
        message with
        {
            Answers = [.. message.Answers.Select(change)],
            Additional = [.. message.Additional.Select(change)],
        };

    /// <summary>A client lists the pointers that it holds, and those with half their life left need no answer.</summary>
    private static bool IsKnown(DnsRecord record, IReadOnlyList<DnsRecord> known) =>
        record is PtrRecord ours
        && known
            .OfType<PtrRecord>()
            .Any(held =>
                held.Name.Equals(ours.Name) && held.Target.Equals(ours.Target) && held.TtlSeconds >= ours.TtlSeconds / 2
            );

    [GeneratedRegex("^edev-([0-9]{12})", RegexOptions.IgnoreCase)]
    private static partial Regex DeviceSubtype();

    private Advertisement In(DnsName domain) => advertisements.Single(each => each.Domain.Equals(domain));

    private IEnumerable<DnsRecord> AddressesOf(Advertisement own) =>
        ownAddresses().Select(address => new AddressRecord(own.Host, address));

    /// <returns>Null if we have nothing to say.</returns>
    private DnsMessage? Look(DnsQuestion question, IReadOnlyList<DnsRecord> known)
    {
        var domain = new DnsName([.. question.Name.Labels.TakeLast(1)]);
        if (advertisements.FirstOrDefault(each => each.Domain.Equals(domain)) is not { } own)
        {
            return null;
        }

        var addresses = AddressesOf(own).ToList();
        List<DnsRecord> records =
        [
            .. own.Instances.Concat(DeviceInstance(own, question.Name)).SelectMany(instance => instance.Records),
            new PtrRecord(domain.Below("_services", "_dns-sd", "_udp"), Advertisement.ServiceIn(domain)),
            .. addresses,
        ];
        var answers = records.FindAll(record => question.IsAnsweredBy(record) && !IsKnown(record, known));

        // With these in the same datagram, the client can connect without asking again.
        var instances = answers
            .Select(record => record is PtrRecord pointer ? pointer.Target : record.Name)
            .ToHashSet();
        var details = records
            .Where(record => record is SrvRecord or TxtRecord && instances.Contains(record.Name))
            .Except(answers)
            .ToList();
        var namesHost = answers.Concat(details).Any(record => record is SrvRecord or AddressRecord);
        return answers.Count == 0 || addresses.Count == 0
            ? null
            : new()
            {
                IsResponse = true,
                Answers = answers,
                Additional = [.. details, .. namesHost ? addresses.Except(answers) : []],
            };
    }

    /// <summary>A device finds its own server by the subtype <c>edev-</c> and its SFDI.</summary>
    private IEnumerable<ServiceInstance> DeviceInstance(Advertisement own, DnsName asked) =>
        DeviceSubtype().Match(asked.Labels[0]) is { Success: true } match
        && endDevicePath(match.Groups[1].Value) is { } path
            ? [own.Instance($"edev-{match.Groups[1].Value}", path)]
            : [];

    private bool HasRoom()
    {
        if (clock.GetElapsedTime(_countedSince) >= Second)
        {
            _countedSince = clock.GetTimestamp();
            _replies = 0;
            foreach (var (key, _) in _lastMulticast.Where(sent => clock.GetElapsedTime(sent.Value) >= Second).ToList())
            {
                _lastMulticast.Remove(key);
            }
        }

        return _replies < MostRepliesPerSecond;
    }

    /// <summary>Everybody heard the answer that went to the group within the last second (RFC 6762, section 6).</summary>
    private bool MayMulticast(DnsQuestion question, IPEndPoint group)
    {
        if (_lastMulticast.TryGetValue((question, group), out var sent) && clock.GetElapsedTime(sent) < Second)
        {
            return false;
        }

        _lastMulticast[(question, group)] = clock.GetTimestamp();
        return true;
    }
}
