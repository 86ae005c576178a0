namespace Sep2.Fleet;

/// <summary>What one device adds to a total now. It takes one series, so that a DER's meter and its site's are never both counted.</summary>
public sealed class PresentValues(LatestReadings latest, EnergyReports energy, RateIndex rateIndex)
{
    private readonly Action<Key> _countChange = latest.Changes.Count;

    internal Member MemberOf(DeviceEntry entry) =>
        Member.Kept(entry, rateIndex) ?? (entry.Member = new(entry, rateIndex, latest.Of(entry.Key)));

    internal void AddTo(ref PresentSum sum, DeviceEntry entry, DateTimeOffset now)
    {
        var (member, ticks) = (MemberOf(entry), now.UtcTicks);
        if (!member.Readings.IsLoaded && !latest.IsLoaded(entry))
        {
            sum.Unloaded++;
        }

        var isOnline = IsOnline(ref sum, entry, member, ticks);
        var w = Judge(ref sum, member, member.Readings.Present(Quantity.W), ticks, isOnline);
        var var = Judge(ref sum, member, member.Readings.Present(Quantity.Var), ticks, isOnline);
        JudgedSample? charge = null;
        if (member.MayStoreEnergy)
        {
            if (energy.ChargeOf(entry, now) is { } reading)
            {
                charge = Judge(ref sum, member, Sample.Of(reading), ticks, isOnline);
            }

            sum.EndAt(energy.NextFallback(entry, now)?.UtcTicks ?? long.MaxValue);
        }

        sum.Rated = sum.Rated.Plus(member.Rated);
        sum.Measured.Add(member, isOnline, w, var, charge);
    }

    private static JudgedSample? Judge(ref PresentSum sum, Member member, Sample? sample, long ticks, bool isOnline)
    {
        var judged = member.Judge(sample, ticks, isOnline);
        if (judged is (var counted, var isFresh))
        {
            sum.EndAt(isFresh ? member.FreshUntil(counted) : member.CountsUntil(counted));
        }

        return judged;
    }

    // The poll of a device that is online changes no total, so only one that is offline is watched.
    private bool IsOnline(ref PresentSum sum, DeviceEntry entry, Member member, long ticks)
    {
        if (ticks > member.Contact.OnlineUntil(entry))
        {
            entry.CallAtNextContact(_countChange);
        }

        var until = member.Contact.OnlineUntil(entry);
        sum.EndAt(ticks <= until ? until : long.MaxValue);
        return ticks <= until;
    }
}
