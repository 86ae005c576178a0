namespace Sep2.Fleet;

/// <summary>Lets members keep stored shares that are close to the planned ones, and has a few make up the difference.</summary>
/// <remarks>
/// Each plan starts from other charges, so it never arrives at quite the same watts as the one before. Without this, one
/// battery's report would move every share of a large group by a watt or two.
/// </remarks>
internal sealed class ShareKeeper(PlannedMember[] members, ShareRequest request)
{
    /// <summary>How far a share may be from the planned one, as a part of the member's rating.</summary>
    private const double Tolerance = 0.005;

    // Where more shares than this change anyway, the plan is a new one, and looking up the others is not worth the time.
    private readonly int _mostChanges = Math.Max(10, members.Length / 10);
    private readonly long[] _amounts = new long[members.Length];

    /// <summary>Adjusts the settled slots. A target that they meet is still met to the watt.</summary>
    public void KeepCloseShares(MemberInterval[] slots, DateTimeOffset time, double targetW)
    {
        var shortfallW = targetW;
        foreach (ref var slot in slots.AsSpan())
        {
            shortfallW -= slot.Watts;
        }

        var isShort = Math.Abs(shortfallW) >= 0.5;
        if (ChooseAmounts(slots, time, isShort) is not { } surplusW)
        {
            return;
        }

        var restW = shortfallW - surplusW;
        var staysShort = isShort && restW * shortfallW >= 0;
        if (staysShort || TryMakeUp((long)Math.Round(restW), slots))
        {
            Apply(slots);
        }
    }

    private static bool IsFree(PlannedMember member, in MemberInterval slot) =>
        member.Mode is not null && !slot.IsBound && !slot.IsAbsent;

    /// <returns>The watts by which the chosen amounts exceed the planned ones, or null if too few can be kept.</returns>
    private double? ChooseAmounts(MemberInterval[] slots, DateTimeOffset time, bool isShort)
    {
        var surplusW = 0.0;
        var changes = 0;
        for (var index = 0; index < members.Length; index++)
        {
            ref var slot = ref slots[index];
            var member = members[index];
            _amounts[index] = slot.Amount;

            // While power is missing, a member that does not depend on its charge gives all that it can.
            if (!IsFree(member, slot) || (isShort && member.Budget is null))
            {
                continue;
            }

            if (CloseAmountOf(member, slot, time) is { } amount)
            {
                _amounts[index] = amount;
                surplusW += member.Scale.WattsOf(amount) - slot.Watts;
            }
            else if (++changes > _mostChanges)
            {
                return null;
            }
        }

        return surplusW;
    }

    /// <returns>The amount of the stored share, or null unless that can stand in for the planned one.</returns>
    private long? CloseAmountOf(PlannedMember member, in MemberInterval slot, DateTimeOffset time)
    {
        if (request.StoredW(member.Entry, time) is not { } stored)
        {
            return null;
        }

        // A battery that has run out keeps no share, however small.
        var storedW = (double)stored;
        var isClose = Math.Abs(storedW - slot.Watts) <= (slot.Amount == 0 ? 0 : Tolerance * member.Weight);
        var isAllowed = storedW <= slot.InjectW && -storedW <= slot.AbsorbW;
        return isClose && isAllowed ? member.Scale.NearestAmountOf(storedW) : null;
    }

    /// <summary>Moves the first members that take watts as far as they may go, so that few are touched.</summary>
    private bool TryMakeUp(long restW, MemberInterval[] slots)
    {
        for (var index = 0; index < members.Length && restW != 0; index++)
        {
            ref var slot = ref slots[index];
            var member = members[index];
            if (
                !IsFree(member, slot)
                || !member.Scale.IsWatts
                || slot.Amount == 0
                || slot.Merit != MemberInterval.NoMerit
            )
            {
                continue;
            }

            // Half the tolerance, so that the next plan still finds the share close.
            var leewayW = Math.Min((long)(Tolerance / 2 * member.Weight), Math.Abs(slot.Amount));
            var leastW = Math.Max(slot.Amount - leewayW, -slot.SustainedAbsorbW);
            var mostW = Math.Min(slot.Amount + leewayW, slot.SustainedInjectW);
            var chosenW = _amounts[index];
            var movedW = Math.Clamp(chosenW + restW, Math.Min(leastW, chosenW), Math.Max(mostW, chosenW));
            restW -= movedW - chosenW;
            _amounts[index] = movedW;
        }

        return restW == 0;
    }

    private void Apply(MemberInterval[] slots)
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
