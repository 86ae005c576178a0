namespace Sep2.Fleet;

/// <summary>A member as a history sees it. With its readings, this decides all that it adds to the sums.</summary>
internal readonly struct HistoryMember
{
    public HistoryMember(Key key, Member member)
    {
        Sources = member.Readings.Sources();
        Key = key;
        Member = member;
        ReachTicks = (
            member.Contact.SilenceLimit + GroupTotals.CarriedFor + TimeSpan.FromHours(Sources.LongestHours)
        ).Ticks;
        Fingerprint = new Fingerprint(key.Bits)
            .With(member.Contact.SilenceLimit.Ticks)
            .With(ReachTicks)
            .With(member.InjectW)
            .With(member.Rated.Power.Amount)
            .With(member.Rated.Energy.Amount)
            .With((Sources.W << 24) | (Sources.Var << 16) | (Sources.Soc << 8) | Sources.StoredWh);
    }

    public Key Key { get; }

    public Member Member { get; }

    public ReadingSources Sources { get; }

    /// <summary>How long after its start a reading can still count.</summary>
    public long ReachTicks { get; }

    public Fingerprint Fingerprint { get; }

    public bool MayHaveReadingsUpTo(long ticks) => Sources.EarliestTicks <= ticks;

    /// <param name="all">Its series, with the newest sample before each of the times.</param>
    public void AddTo(Span<MeasuredSum> sums, ReadOnlySpan<long> times, ReadOnlySpan<SeriesSamples> all)
    {
        for (var index = 0; index < times.Length; index++)
        {
            var w = At(times[index], all, Quantity.W, Sources.W);
            var var = At(times[index], all, Quantity.Var, Sources.Var);
            var charge = Member.MayStoreEnergy ? ChargeAt(times[index], all) : null;
            sums[index].Add(Member, isOnline: w is { IsFresh: true }, w, var, charge);
        }
    }

    private JudgedSample? ChargeAt(long ticks, ReadOnlySpan<SeriesSamples> all)
    {
        if (At(ticks, all, Quantity.Soc, Sources.Soc) is { } charge)
        {
            return charge;
        }

        return At(ticks, all, Quantity.StoredWh, Sources.StoredWh) is ({ IsUsable: true } storedWh, var isFresh)
            ? new(
                storedWh with
                {
                    Value = EnergyReports.ChargePct(storedWh.Value, Member.Rated.Energy.Amount),
                },
                isFresh
            )
            : null;
    }

    // The newest reading counts, and a sample goes before an average for the same time.
    private JudgedSample? At(long ticks, ReadOnlySpan<SeriesSamples> all, Quantity quantity, int rank)
    {
        (long Ticks, int Preference) best = (ticks - ReachTicks, int.MinValue);
        Sample? net = null;
        Sample? export = null;
        Sample? import = null;
        foreach (var held in all)
        {
            if (
                held.Series.Quantity != quantity
                || held.Rank != rank
                || held.IndexAt(ticks) is not (>= 0 and var index)
            )
            {
                continue;
            }

            var sample = held.Samples[index];
            var candidate = (sample.Ticks, -(int)held.Series.Statistic);
            var order = candidate.CompareTo(best);
            if (order < 0)
            {
                continue;
            }

            if (order > 0)
            {
                (best, net, export, import) = (candidate, null, null, null);
            }

            switch (held.Series.Direction)
            {
                case Direction.Export:
                    export = sample;
                    break;
                case Direction.Import:
                    import = sample;
                    break;
                default:
                    net = sample;
                    break;
            }
        }

        return Member.Judge(Sample.OfRegisters(net, export, import), ticks, isOnline: true);
    }
}
