using System.Buffers.Binary;
using System.Text;

namespace Sep2Server.Discovery;

/// <summary>Reads one datagram. Records of other types and classes are passed over.</summary>
internal ref struct DnsReader(ReadOnlySpan<byte> datagram)
{
    /// <summary>The most that multicast DNS allows (RFC 6762, section 17).</summary>
    public const int LargestDatagram = 9000;

    private readonly ReadOnlySpan<byte> _datagram = datagram;
    private int _position;

    /// <exception cref="InvalidDataException">It is cut short or malformed, or no ordinary query or response.</exception>
    public static DnsMessage Read(ReadOnlySpan<byte> datagram) => new DnsReader(datagram).Message();

    private DnsMessage Message()
    {
        var id = Word();
        var flags = Word();
        var (questions, answers, authorities, additional) = (Word(), Word(), Word(), Word());
        if ((flags & DnsBits.Opcode) != 0)
        {
            throw new InvalidDataException("its opcode is not that of a query");
        }

        return new()
        {
            Id = id,
            IsResponse = (flags & DnsBits.Response) != 0,
            WantsRecursion = (flags & DnsBits.Recursion) != 0,
            IsTruncated = (flags & DnsBits.Truncated) != 0,
            ResponseCode = flags & DnsBits.ResponseCode,
            Questions = Questions(questions),
            Answers = Records(answers),
            Additional = Records(authorities + additional),
        };
    }

    private List<DnsQuestion> Questions(int count)
    {
        var questions = new List<DnsQuestion>();
        for (var index = 0; index < count; index++)
        {
            var (name, type, dnsClass) = (Name(), (DnsType)Word(), Word());
            if ((dnsClass & ~DnsBits.ClassFlag) is DnsBits.InternetClass or DnsBits.AnyClass)
            {
                questions.Add(new(name, type, WantsUnicast: (dnsClass & DnsBits.ClassFlag) != 0));
            }
        }

        return questions;
    }

    private List<DnsRecord> Records(int count)
    {
        var records = new List<DnsRecord>();
        for (var index = 0; index < count; index++)
        {
            var (name, type, dnsClass) = (Name(), (DnsType)Word(), Word());
            var ttl = BinaryPrimitives.ReadUInt32BigEndian(Take(4));
            var length = Word();
            var start = _position;
            Take(length);

            // The data is read by a reader that ends where the data does, but can still reach the names before it.
            var data = new DnsReader(_datagram[.._position]) { _position = start };
            if ((dnsClass & ~DnsBits.ClassFlag) == DnsBits.InternetClass && data.Record(name, type) is { } record)
            {
                records.Add(record with { TtlSeconds = ttl, FlushesCache = (dnsClass & DnsBits.ClassFlag) != 0 });
            }
        }

        return records;
    }

    private DnsRecord? Record(DnsName name, DnsType type)
    {
        switch (type)
        {
            case DnsType.A or DnsType.Aaaa:
                return new AddressRecord(name, new(Take(type == DnsType.A ? 4 : 16)));
            case DnsType.Ptr:
                return new PtrRecord(name, Name());
            case DnsType.Srv:
                // Priority and weight come first. They choose among several hosts, and an instance has one.
                Take(4);
                var port = Word();
                return new SrvRecord(name, Name(), port);
            case DnsType.Txt:
                var entries = new List<string>();
                while (_position < _datagram.Length)
                {
                    entries.Add(Encoding.Latin1.GetString(Take(Take(1)[0])));
                }

                return new TxtRecord(name, entries);
            default:
                return null;
        }
    }

    private DnsName Name()
    {
        var labels = new List<string>();
        var length = 1;
        var pieceStart = _position;
        int? afterName = null;
        while (Take(1)[0] is > 0 and var size)
        {
            if (size <= DnsName.LongestLabel)
            {
                labels.Add(Encoding.Latin1.GetString(Take(size)));
                length += size + 1;
            }
            else
            {
                // A pointer must lead to before the piece that it ends, so pointers cannot form a loop.
                var target = ((size << 8) | Take(1)[0]) - DnsBits.Pointer;
                afterName ??= _position;
                _position =
                    target >= 0 && target < pieceStart
                        ? target
                        : throw new InvalidDataException("a name has a bad label or pointer");
                pieceStart = target;

                // A pointer counts towards the length, which bounds a chain of them too.
                length++;
            }

            if (length > DnsName.LongestOnTheWire)
            {
                throw new InvalidDataException($"a name is longer than {DnsName.LongestOnTheWire} bytes");
            }
        }

        _position = afterName ?? _position;
        return new(labels);
    }

    private ushort Word() => BinaryPrimitives.ReadUInt16BigEndian(Take(2));

    private ReadOnlySpan<byte> Take(int count)
    {
        if (count > _datagram.Length - _position)
        {
            throw new InvalidDataException("it is cut short");
        }

        _position += count;
        return _datagram[(_position - count).._position];
    }
}
