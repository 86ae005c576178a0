namespace Sep2.Iec104;

/// <summary>Packs values into as few ASDUs as their order allows. The order is never changed.</summary>
internal static class PointPacker
{
    public static List<Asdu> Pack(
        ReadOnlySpan<PointValue> points,
        Cause cause,
        CommonAddress station,
        byte originator,
        TimeZoneInfo zone
    )
    {
        List<Asdu> asdus = [];
        while (!points.IsEmpty)
        {
            var type = points[0].Type;
            if (!type.IsMonitoring())
            {
                throw new ArgumentException($"{type} at {points[0].Address} is no monitoring type.", nameof(points));
            }

            var size = type.ElementSize().GetValueOrDefault();
            var listed = Run(
                points,
                (Asdu.MaxSize - Asdu.HeaderSize) / (ObjectAddress.Size + size),
                consecutive: false
            );

            // The standard defines SQ=1 only for types without a time tag.
            var sequenced = type.HasTimeTag()
                ? 0
                : Run(points, (Asdu.MaxSize - Asdu.HeaderSize - ObjectAddress.Size) / size, consecutive: true);
            var sequence = sequenced > 1 && sequenced >= listed;
            var count = sequence ? sequenced : listed;

            var asdu = Asdu.Allocate(type, cause, station, originator, count, sequence);
            var codec = new PointCodec(type, zone);
            var rest = asdu.Bytes.AsSpan(Asdu.HeaderSize);
            for (var i = 0; i < count; i++)
            {
                if (i == 0 || !sequence)
                {
                    points[i].Address.Write(rest);
                    rest = rest[ObjectAddress.Size..];
                }

                codec.Write(rest[..size], points[i]);
                rest = rest[size..];
            }

            asdus.Add(asdu);
            points = points[count..];
        }

        return asdus;
    }

    private static int Run(ReadOnlySpan<PointValue> points, int room, bool consecutive)
    {
        var limit = Math.Min(points.Length, Math.Min(room, Asdu.MaxObjects));
        var count = 1;
        while (
            count < limit
            && points[count].Type == points[0].Type
            && (!consecutive || points[count].Address.Value == points[0].Address.Value + count)
        )
        {
            count++;
        }

        return count;
    }
}
