using System.Buffers.Binary;

namespace Sep2.Dnp3;

/// <summary>Reads one fragment of a response.</summary>
internal static class ResponseReader
{
    private const byte OctetString = 110;
    private const byte OctetStringEvent = 111;

    public static Response Read(ReadOnlySpan<byte> fragment)
    {
        var response = new Response
        {
            IsUnsolicited = fragment[1] == (byte)FunctionCode.UnsolicitedResponse,
            Indications = (Indications)BinaryPrimitives.ReadUInt16LittleEndian(fragment[2..]),
            Objects = fragment[FragmentControl.ResponseHeaderSize..].ToArray(),
        };
        try
        {
            ReadObjects(response);
        }
        catch (BadObjectsException fault)
        {
            response.Fault = fault.Message;
        }

        return response;
    }

    private static void ReadObjects(Response response)
    {
        long? commonTime = null;
        var reader = new ObjectReader(response.Objects);
        while (reader.HasMore)
        {
            var header = reader.ReadHeader();
            if (CommandCodec.SizeOf(header.Group, header.Variation) is { } commandSize)
            {
                reader.Take(header.Count * (header.IndexSize + commandSize));
            }
            else if (ObjectFormat.Find(header.Group, header.Variation) is { } format)
            {
                ReadValues(ref reader, header, format, commonTime, response.Values);
            }
            else if (header is { Group: ObjectGroup.CommonTime, Variation: 1 or 2, IsCount: true, Count: 1 })
            {
                commonTime = Timestamps.Read(reader.Take(Timestamps.Size));
            }
            else
            {
                reader.Take(header.Count * (header.IndexSize + SizeOfOther(header)));
                response.PassedOver = [.. response.PassedOver.Union([$"{header}"])];
            }
        }
    }

    private static void ReadValues(
        ref ObjectReader reader,
        ObjectHeader header,
        ObjectFormat format,
        long? commonTime,
        List<ReceivedValue> values
    )
    {
        var isPacked = format.Number == NumberKind.Packed;
        if (header.IsAll || (isPacked && header.IndexSize > 0))
        {
            throw header.WrongQualifier();
        }

        var bits = format.StateBits;
        var packed = reader.Take(isPacked ? ((header.Count * bits) + 7) / 8 : 0);
        values.EnsureCapacity(values.Count + Math.Min(header.Count, OutstationOptions.MaxFragmentSize));
        for (var ordinal = 0; ordinal < header.Count; ordinal++)
        {
            var index = reader.ReadIndex(header, ordinal);
            var point = isPacked
                ? new(format.Type, index, (packed[ordinal * bits / 8] >> (ordinal * bits % 8)) & ((1 << bits) - 1))
                : ValueCodec.Read(format, index, commonTime, reader.Take(format.Size));
            values.Add(new(point, format.Group, format.Variation, format.IsEvent));
        }
    }

    // DNP3 gives no lengths, so nothing after an unknown object can be read.
    private static int SizeOfOther(ObjectHeader header) =>
        (header.Group, header.Variation) switch
        {
            (13, 1) => 1,
            (13, 2) => 7,
            (43, 1 or 5) => 5,
            (43, 2) => 3,
            (43, 3 or 7) => 11,
            (43, 4 or 6) => 9,
            (43, 8) => 15,
            (ObjectGroup.Time, 1) => Timestamps.Size,
            (ObjectGroup.Time, 4) => 11,
            (ObjectGroup.Delay, 1 or 2) => 2,
            (OctetString or OctetStringEvent, var length) => length,
            _ => throw header.Unknown(),
        };
}
