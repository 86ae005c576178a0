namespace Sep2.Fleet;

/// <summary>Splits totals of one direction. Batteries exceed their pace only for what nobody else can take.</summary>
internal sealed class PacedSplit(PlannedMember[] members, bool absorbs)
{
    private readonly Split _atPace = new(members.Length);
    private Split? _beyondPace;
    private long[]? _sums;

    /// <param name="total">A magnitude, as the shares are.</param>
    /// <returns>A share for each member, which is 0 for those that are settled. The next call overwrites them.</returns>
    public ReadOnlySpan<long> Of(long total, MemberInterval[] slots, bool keepsPace)
    {
        var roomW = 0L;
        var holdsBack = false;
        for (var index = 0; index < slots.Length; index++)
        {
            ref var slot = ref slots[index];
            var capW = CapOf(slot);
            var pacedW = keepsPace ? Math.Min(capW, slot.PaceW) : capW;
            _atPace.SetRoom(index, new(pacedW, members[index].Weight, slot.Merit));
            roomW += pacedW;
            holdsBack |= pacedW < capW;
        }

        var shares = _atPace.Of(total);
        return holdsBack && roomW < total ? TopUp(shares, total - roomW, slots) : shares;
    }

    private long CapOf(in MemberInterval slot) => slot.IsSettled ? 0 : slot.SustainedW(absorbs);

    /// <summary>Adds the rest pro rata by energy, so that the batteries run out together and as late as they can.</summary>
    private long[] TopUp(ReadOnlySpan<long> shares, long rest, MemberInterval[] slots)
    {
        _beyondPace ??= new(slots.Length);
        _sums ??= new long[slots.Length];
        for (var index = 0; index < slots.Length; index++)
        {
            ref var slot = ref slots[index];
            _beyondPace.SetRoom(index, new(CapOf(slot) - shares[index], slot.PacedWh, MemberInterval.NoMerit));
        }

        var extras = _beyondPace.Of(rest);
        for (var index = 0; index < slots.Length; index++)
        {
            _sums[index] = shares[index] + extras[index];
        }

        return _sums;
    }
}
