using System.Net;
using System.Net.Sockets;

namespace Sep2Server.Discovery;

/// <summary>A DNS query or response (RFC 1035), with the records that service discovery needs.</summary>
internal sealed record DnsMessage
{
    public ushort Id { get; init; }

    public bool IsResponse { get; init; }

    /// <summary>An ordinary DNS server needs this to look beyond its own zones.</summary>
    public bool WantsRecursion { get; init; }

    public bool IsTruncated { get; init; }

    /// <summary>0 is success, and 3 says that the name does not exist.</summary>
    public int ResponseCode { get; init; }

    public IReadOnlyList<DnsQuestion> Questions { get; init; } = [];

    public IReadOnlyList<DnsRecord> Answers { get; init; } = [];

    public IReadOnlyList<DnsRecord> Additional { get; init; } = [];
}

/// <summary>The bits of a message's second word, and the words of a class.</summary>
internal static class DnsBits
{
    public const int Response = 0x8000;
    public const int Opcode = 0x7800;
    public const int Authoritative = 0x0400;
    public const int Truncated = 0x0200;
    public const int Recursion = 0x0100;
    public const int ResponseCode = 0x000F;

    public const int InternetClass = 1;
    public const int AnyClass = 255;

    /// <summary>In multicast DNS, the top bit of a class is QU in a question and "flush the cache" in a record.</summary>
    public const int ClassFlag = 0x8000;

    /// <summary>The top two bits of a label's length mark a pointer to an earlier name.</summary>
    public const int Pointer = 0xC000;
}

internal enum DnsType : ushort
{
    A = 1,
    Ptr = 12,
    Txt = 16,
    Aaaa = 28,
    Srv = 33,
    Any = 255,
}

/// <param name="WantsUnicast">The QU bit of multicast DNS.</param>
internal sealed record DnsQuestion(DnsName Name, DnsType Type, bool WantsUnicast = false)
{
    public bool IsAnsweredBy(DnsRecord record) =>
        record.Name.Equals(Name) && (Type == DnsType.Any || Type == record.Type);
}

internal abstract record DnsRecord(DnsName Name, DnsType Type)
{
    /// <summary>What RFC 6762 advises for a record that names a host.</summary>
    public const uint UsualTtlSeconds = 120;

    public uint TtlSeconds { get; init; } = UsualTtlSeconds;

    /// <summary>Whether it replaces what a multicast cache holds under its name and type.</summary>
    public bool FlushesCache { get; init; }
}

internal sealed record PtrRecord(DnsName Name, DnsName Target) : DnsRecord(Name, DnsType.Ptr);

internal sealed record SrvRecord(DnsName Name, DnsName Host, ushort Port) : DnsRecord(Name, DnsType.Srv);

/// <param name="Entries">Each is <c>key=value</c>, or a key alone.</param>
internal sealed record TxtRecord(DnsName Name, IReadOnlyList<string> Entries) : DnsRecord(Name, DnsType.Txt)
{
    /// <returns>Null if the key is absent, and an empty text if it has no value.</returns>
    public string? this[string key] =>
        Entries
            .Select(entry => entry.Split('=', 2))
            .FirstOrDefault(pair => pair[0].Equals(key, StringComparison.OrdinalIgnoreCase)) switch
        {
            null => null,
            [_, var value] => value,
            _ => "",
        };
}

internal sealed record AddressRecord(DnsName Name, IPAddress Address)
    : DnsRecord(Name, Address.AddressFamily == AddressFamily.InterNetwork ? DnsType.A : DnsType.Aaaa);
