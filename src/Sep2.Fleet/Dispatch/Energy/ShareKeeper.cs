namespace Sep2.Fleet;

/// <summary>Keeps an interval's stored shares where new ones would differ by no more than rounding.</summary>
/// <remarks>Each plan starts from another charge, so it never arrives at quite the same watts as the one before.</remarks>
internal sealed class ShareKeeper(Member[] members, ShareRequest request)
{
    /// <summary>As a part of a member's rating.</summary>
    private const double Tolerance = 0.005;

    private readonly long[] _amounts = new long[members.Length];

    /// <summary>Puts the stored shares into the settled slots, either for all members or for none.</summary>
    public void KeepIfClose(Slot[] slots, DateTimeOffset time, double targetW)
    {
        var plannedW = 0.0;
        var storedW = 0.0;
        var onlyBatteriesDiffer = true;
        for (var index = 0; index < members.Length; index++)
        {
            ref var slot = ref slots[index];
            var member = members[index];
            var amount = IsFree(member, slot) ? CloseAmountOf(member, slot, time) : slot.Amount;
            if (amount is null)
            {
                return;
            }

            _amounts[index] = amount.Value;
            plannedW += slot.Watts;
            storedW += amount == slot.Amount ? slot.Watts : member.Scale.WattsOf(amount.Value);
            onlyBatteriesDiffer &= amount == slot.Amount || member.Budget is not null;
        }

        // A target that can be met is met to the watt, so the smallest change of a set-point gets through.
        var isSameTotal = Math.Abs(storedW - plannedW) < 0.5;
        var areBothShort = Math.Abs(targetW - plannedW) >= 0.5 && (targetW - plannedW) * (targetW - storedW) >= 0;
        if (isSameTotal || (areBothShort && onlyBatteriesDiffer))
        {
            Keep(slots);
        }
    }

    private static bool IsFree(Member member, in Slot slot) =>
        member.Mode is not null && !slot.IsBound && !slot.IsAbsent;

    /// <returns>The amount of the stored share, or null unless that can stand in for the planned one.</returns>
    private long? CloseAmountOf(Member member, in Slot slot, DateTimeOffset time)
    {
        if (request.StoredW(member.Entry, time) is not { } stored)
        {
            return null;
        }

        var storedW = (double)stored;
        var isClose = Math.Abs(storedW - slot.Watts) <= (slot.Amount == 0 ? 0 : Tolerance * member.Weight);
        var isAllowed = storedW <= slot.InjectW && -storedW <= slot.AbsorbW;
        return isClose && isAllowed ? member.Scale.NearestAmountOf(storedW) : null;
    }

    private void Keep(Slot[] slots)
    {
        for (var index = 0; index < members.Length; index++)
        {
            ref var slot = ref slots[index];
            if (slot.Amount != _amounts[index])
            {
                slot.Amount = _amounts[index];
                slot.Watts = members[index].Scale.WattsOf(slot.Amount);
            }
        }
    }
}
