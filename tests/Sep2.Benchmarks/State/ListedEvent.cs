using System.Globalization;

namespace Sep2.Benchmarks.State;

/// <summary>A DERControl, as far as a site acts on it.</summary>
/// <param name="Status">Its <c>currentStatus</c>.</param>
internal readonly record struct ListedEvent(UInt128 Mrid, long Created, int Status, long Start, long End, Limits Limits)
{
    private const int Active = 1;
    private const int Superseded = 4;

    public bool IsLive => Status <= Active;

    public bool IsSuperseded => Status == Superseded;

    /// <summary>Reads the events of a DERControlList, or of a Notification that holds one.</summary>
    /// <returns>How many there are.</returns>
    public static int ReadAll(ReadOnlySpan<byte> list, Span<ListedEvent> events)
    {
        var count = 0;
        while (list.IndexOf("</DERControl>"u8) is >= 0 and var end)
        {
            if (count == events.Length)
            {
                throw new FormatException($"The list has more than the {count} events that were asked for.");
            }

            events[count++] = Read(list[..end]);
            list = list[(end + 1)..];
        }

        return count;
    }

    public bool Overlaps(in ListedEvent other) => Start < other.End && other.Start < End;

    private static ListedEvent Read(ReadOnlySpan<byte> xml)
    {
        xml = xml.After("<mRID>"u8);
        var interval = xml.After("<interval>"u8);
        var start = interval.NumberAfter("<start>"u8);
        return new(
            UInt128.Parse(xml[..xml.IndexOf((byte)'<')], NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture),
            xml.NumberAfter("<creationTime>"u8),
            (int)xml.NumberAfter("<currentStatus>"u8),
            start,
            start + interval.NumberAfter("<duration>"u8),
            new(interval.WattsAfter("opModExpLimW>"u8), interval.WattsAfter("opModImpLimW>"u8))
        );
    }
}
