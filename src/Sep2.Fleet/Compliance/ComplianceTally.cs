namespace Sep2.Fleet;

/// <summary>Counts over many results. A result can be taken out again, so a change to one costs the same in any fleet.</summary>
public sealed class ComplianceTally
{
    private readonly int[] _verdicts = new int[Enum.GetValues<Verdict>().Length];
    private readonly int[] _deliveries = new int[Enum.GetValues<DeliveryState>().Length];

    // How many first complied in each second after the start.
    private readonly SortedDictionary<long, int> _complied = [];

    public int Count => _verdicts.Sum();

    /// <summary>By how much those that violate are beyond what they are allowed, in whole watts each.</summary>
    public long ExcessW { get; private set; }

    public int CountOf(Verdict verdict) => _verdicts[(int)verdict];

    public int CountOf(DeliveryState state) => _deliveries[(int)state];

    /// <summary>How long after the start a share of the results had complied, leaving out the overridden ones.</summary>
    /// <returns>Null if so many have not complied.</returns>
    public long? SecondsUntilComplied(int pct)
    {
        var missing = (((long)Count - CountOf(Verdict.Overridden)) * pct + 99) / 100;
        foreach (var (second, count) in _complied)
        {
            missing -= count;
            if (missing <= 0)
            {
                return second;
            }
        }

        return null;
    }

    internal static ComplianceTally Unpack(byte[] content)
    {
        var tally = new ComplianceTally();
        using var reader = new BinaryReader(new MemoryStream(content));
        foreach (var counts in new[] { tally._verdicts, tally._deliveries })
        {
            for (int index = 0, length = reader.ReadByte(); index < length; index++)
            {
                counts[index] = reader.Read7BitEncodedInt();
            }
        }

        tally.ExcessW = reader.Read7BitEncodedInt64();
        for (var second = 0L; reader.BaseStream.Position < content.Length; )
        {
            second += reader.Read7BitEncodedInt64();
            tally._complied[second] = reader.Read7BitEncodedInt();
        }

        return tally;
    }

    internal byte[] Pack()
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        foreach (var counts in new[] { _verdicts, _deliveries })
        {
            writer.Write((byte)counts.Length);
            Array.ForEach(counts, writer.Write7BitEncodedInt);
        }

        writer.Write7BitEncodedInt64(ExcessW);
        var previous = 0L;
        foreach (var (second, count) in _complied)
        {
            writer.Write7BitEncodedInt64(second - previous);
            writer.Write7BitEncodedInt(count);
            previous = second;
        }

        return bytes.ToArray();
    }

    internal void Add(Control control, DeviceResult result) => Add(control, result, 1);

    internal void Remove(Control control, DeviceResult result) => Add(control, result, -1);

    private void Add(Control control, DeviceResult result, int times)
    {
        var finding = result.Finding;
        _verdicts[(int)finding.Verdict] += times;
        _deliveries[(int)result.Delivery] += times;
        ExcessW += times * (long)Math.Round(finding.ExcessW);
        if (finding.FirstComplied is not { } complied)
        {
            return;
        }

        var second = (long)Math.Ceiling((complied - Expectation.RunOf(control).Start).TotalSeconds);
        _complied[second] = _complied.GetValueOrDefault(second) + times;
        if (_complied[second] == 0)
        {
            _complied.Remove(second);
        }
    }
}
