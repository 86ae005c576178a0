using System.Numerics;

namespace Sep2.Fleet;

/// <summary>Members whose sums for one period are stored together, and are made again together.</summary>
/// <param name="LateBatch">The last batch that brought a late reading of a member, or 0.</param>
internal sealed record MemberBlock(string Name, ArraySegment<HistoryMember> Members, long LateBatch)
{
    /// <summary>Changes when a member comes or goes, or gets another rating, rate or meter.</summary>
    public ulong Fingerprint { get; } = FingerprintOf(Members);

    /// <summary>
    /// Leaves out the members without readings so far, so that a new one spoils no stored sum. Those with late readings get
    /// blocks of their own, so that a few that are always late do not keep spoiling all.
    /// </summary>
    /// <param name="members">In the order of their keys.</param>
    public static IEnumerable<MemberBlock> Divide(
        HistoryMember[] members,
        int period,
        Dictionary<Key, LateMark> late,
        int blockSize
    )
    {
        var start = HistoryGrid.StartOf(period);
        var (punctual, delayed) = (new List<HistoryMember>(), new List<HistoryMember>());
        var bits = BitsFor(members.Length, blockSize);
        foreach (var block in ByPrefix(members, bits))
        {
            punctual.Clear();
            foreach (var member in block)
            {
                if (member.MayHaveReadingsUpTo(start + HistoryGrid.PeriodTicks - 1))
                {
                    var isLate = late.TryGetValue(member.Key, out var mark) && mark.Ticks + member.ReachTicks >= start;
                    (isLate ? delayed : punctual).Add(member);
                }
            }

            if (punctual.Count > 0)
            {
                yield return new(
                    NameOf("punctual", block, bits),
                    punctual.Count == block.Count ? block : punctual.ToArray(),
                    0
                );
            }
        }

        bits = BitsFor(delayed.Count, blockSize);
        foreach (var block in ByPrefix([.. delayed], bits))
        {
            yield return new(NameOf("late", block, bits), block, block.Max(member => late[member.Key].Batch));
        }
    }

    private static int BitsFor(int members, int blockSize) =>
        BitOperations.Log2(BitOperations.RoundUpToPowerOf2((uint)((members + blockSize - 1) / blockSize)));

    private static string NameOf(string kind, ArraySegment<HistoryMember> block, int bits) =>
        $"{kind}-{bits}-{block[0].Key.Prefix(bits):x}";

    private static IEnumerable<ArraySegment<HistoryMember>> ByPrefix(HistoryMember[] members, int bits)
    {
        for (int first = 0, next = 1; first < members.Length; next++)
        {
            if (next == members.Length || members[next].Key.Prefix(bits) != members[first].Key.Prefix(bits))
            {
                yield return new(members, first, next - first);
                first = next;
            }
        }
    }

    private static ulong FingerprintOf(ArraySegment<HistoryMember> members)
    {
        var sum = 0UL;
        foreach (ref readonly var member in members.AsSpan())
        {
            sum += member.Fingerprint.Bits;
        }

        return sum;
    }
}
