namespace Sep2.Fleet;

/// <summary>
/// The part of a group's totals that its members' readings decide. A member without readings adds nothing. Nothing is
/// ever subtracted from a sum, so rounding errors cannot pile up.
/// </summary>
internal struct MeasuredSum
{
    public int Online;
    public double OnlineMaxW;
    public PartialTotal W;
    public PartialTotal Var;
    public PartialTotal StoredWh;
    public PartialTotal StorableWh;

    /// <param name="charge">The state of charge, in percent.</param>
    public void Add(Member member, bool isOnline, JudgedSample? w, JudgedSample? var, JudgedSample? charge)
    {
        if (isOnline)
        {
            Online++;
            OnlineMaxW += member.InjectW;
        }

        var ratedW = member.Rated.Power.Amount;
        W.Add(w, ratedW);
        Var.Add(var, ratedW);
        if (
            charge is (var sample, var isFresh)
            && member.Rated.Energy.Amount is > 0 and var capacityWh
            && EnergyReports.IsCharge(sample.ToReading())
        )
        {
            StoredWh.Add(new(sample with { Value = capacityWh * sample.Value / 100 }, isFresh), capacityWh);
            StorableWh.Add(new(sample with { Value = capacityWh * (100 - sample.Value) / 100 }, isFresh), capacityWh);
        }
    }

    public void Add(in MeasuredSum other)
    {
        Online += other.Online;
        OnlineMaxW += other.OnlineMaxW;
        W.Add(other.W);
        Var.Add(other.Var);
        StoredWh.Add(other.StoredWh);
        StorableWh.Add(other.StorableWh);
    }
}

/// <summary>One quantity, summed over the members that have a usable value.</summary>
internal struct PartialTotal
{
    public double Value;
    public double FreshRated;
    public int Fresh;
    public int Stale;
    public Quality Worst;

    public void Add(JudgedSample? judged, double rated)
    {
        if (judged is not ({ IsUsable: true } sample, var isFresh))
        {
            return;
        }

        Value += sample.Value;
        Worst = sample.Quality > Worst ? sample.Quality : Worst;
        if (isFresh)
        {
            Fresh++;
            FreshRated += rated;
        }
        else
        {
            Stale++;
        }
    }

    public void Add(in PartialTotal other)
    {
        Value += other.Value;
        FreshRated += other.FreshRated;
        Fresh += other.Fresh;
        Stale += other.Stale;
        Worst = other.Worst > Worst ? other.Worst : Worst;
    }

    public readonly Total ToTotal(RatedAmount rated)
    {
        var missing = rated.Members - Fresh - Stale;
        if (Fresh + Stale == 0)
        {
            return new(null, Quality.Bad, 0, 0, missing, 0);
        }

        var coverage = rated.Unrated > 0 ? (double)Fresh / rated.Members : FreshRated / rated.Amount;
        return new(
            Value,
            Stale + missing > 0 ? Quality.Questionable : Worst,
            Fresh,
            Stale,
            missing,
            Math.Round(100 * coverage, 2)
        );
    }
}
