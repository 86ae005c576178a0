using System.Text;

namespace Sep2Server.Discovery;

/// <summary>Writes one datagram. A name that ends like an earlier one points to it.</summary>
internal sealed class DnsWriter
{
    private readonly List<byte> _bytes = [];
    private readonly Dictionary<DnsName, int> _nameOffsets = [];

    public static byte[] Write(DnsMessage message)
    {
        var writer = new DnsWriter();
        writer.Message(message);
        return [.. writer._bytes];
    }

    private static int ClassWith(bool flag) => DnsBits.InternetClass | (flag ? DnsBits.ClassFlag : 0);

    private void Message(DnsMessage message)
    {
        var kind = message.IsResponse ? DnsBits.Response | DnsBits.Authoritative : 0;
        Words(message.Id, kind | (message.WantsRecursion ? DnsBits.Recursion : 0));
        Words(message.Questions.Count, message.Answers.Count, 0, message.Additional.Count);
        foreach (var question in message.Questions)
        {
            Name(question.Name, mayPoint: true);
            Words((int)question.Type, ClassWith(question.WantsUnicast));
        }

        foreach (var record in message.Answers.Concat(message.Additional))
        {
            Name(record.Name, mayPoint: true);
            Words(
                (int)record.Type,
                ClassWith(record.FlushesCache),
                (int)(record.TtlSeconds >> 16),
                (int)record.TtlSeconds,
                0
            );
            var start = _bytes.Count;
            Data(record);
            var length = _bytes.Count - start;
            _bytes[start - 2] = (byte)(length >> 8);
            _bytes[start - 1] = (byte)length;
        }
    }

    private void Data(DnsRecord record)
    {
        switch (record)
        {
            case PtrRecord pointer:
                Name(pointer.Target, mayPoint: true);
                break;
            case SrvRecord service:
                // RFC 2782 forbids a pointer in the host's name, and an ordinary resolver may hold us to that.
                Words(0, 0, service.Port);
                Name(service.Host, mayPoint: false);
                break;
            case TxtRecord text:
                foreach (var entry in text.Entries)
                {
                    Counted(entry);
                }

                break;
            case AddressRecord address:
                _bytes.AddRange(address.Address.GetAddressBytes());
                break;
        }
    }

    private void Name(DnsName name, bool mayPoint)
    {
        foreach (var (index, label) in name.Labels.Index())
        {
            var rest = new DnsName([.. name.Labels.Skip(index)]);
            if (mayPoint && _nameOffsets.TryGetValue(rest, out var offset))
            {
                Words(DnsBits.Pointer | offset);
                return;
            }

            _nameOffsets.TryAdd(rest, _bytes.Count);
            Counted(label);
        }

        _bytes.Add(0);
    }

    private void Counted(string text)
    {
        _bytes.Add((byte)text.Length);
        _bytes.AddRange(Encoding.Latin1.GetBytes(text));
    }

    private void Words(params ReadOnlySpan<int> words)
    {
        foreach (var word in words)
        {
            _bytes.Add((byte)(word >> 8));
            _bytes.Add((byte)word);
        }
    }
}
