namespace Sep2.Fleet;

/// <summary>The totals of some members at one moment.</summary>
internal struct PresentSum()
{
    public RatedSum Rated;
    public MeasuredSum Measured;

    /// <summary>The last moment before a member goes offline, or a value goes stale or stops counting.</summary>
    public long UntilTicks = long.MaxValue;

    /// <summary>The members whose last readings have not been read from the store yet.</summary>
    public int Unloaded;

    public void Add(in PresentSum other)
    {
        Rated = Rated.Plus(other.Rated);
        Measured.Add(other.Measured);
        Unloaded += other.Unloaded;
        EndAt(other.UntilTicks);
    }

    public void EndAt(long ticks) => UntilTicks = Math.Min(UntilTicks, ticks);
}
