namespace Sep2.Admin;

/// <summary>The parameters of a list over time. It includes <see cref="From"/> and excludes <see cref="To"/>.</summary>
internal record Window : Paging
{
    public DateTimeOffset? From { get; init; }

    public DateTimeOffset? To { get; init; }

    public Interval Or(Interval otherwise) =>
        From > To
            ? throw FleetException.Invalid("to", "to is before from.")
            : new(From ?? otherwise.Start, To ?? otherwise.End);

    /// <summary>A parameter <c>intervalSeconds</c>, which is a quarter of an hour by default.</summary>
    public static TimeSpan StepOf(int? seconds, int maxSeconds) =>
        seconds < 1 || seconds > maxSeconds
            ? throw FleetException.Invalid("intervalSeconds", $"intervalSeconds is from 1 to {maxSeconds}.")
            : TimeSpan.FromSeconds(seconds ?? 900);

    /// <summary>The part of the window that has passed.</summary>
    /// <param name="startBefore">Gives the default start for an end.</param>
    public Interval Past(DateTimeOffset now, Func<DateTimeOffset, DateTimeOffset> startBefore)
    {
        var known = new Interval(DateTimeOffset.UnixEpoch, now.AddTicks(1));
        var end = Times.Max(known.Start, Times.Min(To ?? known.End, known.End));
        return Or(new(startBefore(end), end)).Clip(known);
    }
}
