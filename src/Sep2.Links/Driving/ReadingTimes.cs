using Sep2.Fleet;

namespace Sep2.Links;

/// <summary>Gives one device's readings their times, so that a wrong clock never makes a newer value pass for an older one. Pure, and not thread-safe.</summary>
internal sealed class ReadingTimes
{
    private static readonly TimeSpan Skew = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan Jitter = TimeSpan.FromSeconds(2);

    private readonly Dictionary<Series, DateTimeOffset> _latest = [];
    private (DateTimeOffset Since, TimeSpan Lag)? _steady;

    /// <param name="notes">Gets what is wrong with the device's clock.</param>
    public DateTimeOffset Of(Sample sample, DateTimeOffset now, ISet<string> notes)
    {
        var (time, latest) = (sample.Time ?? now, _latest.GetValueOrDefault(sample.Series));
        if (time > now + LatestReadings.ClockTolerance)
        {
            notes.Add("Its clock was over a minute ahead, so readings were given the time of their arrival.");
            time = now;
        }
        else if (time < ReadingCheck.EarliestTime)
        {
            notes.Add("Its clock was not set, so readings were given the time of their arrival.");
            time = now;
        }
        else if (sample.Time is not null && LagsSteadily(now - time, now) && latest - time >= Skew)
        {
            notes.Add("Its clock was over 10 s behind, so readings were given the time of their arrival.");
            time = now;
        }

        // Our clock and the device's always differ a little.
        time = time <= latest && latest - time < Skew ? latest.AddTicks(1) : time;
        _latest[sample.Series] = Times.Max(latest, time);
        return time;
    }

    // A backlog catches up as it drains, and a slow clock does not.
    private bool LagsSteadily(TimeSpan lag, DateTimeOffset now)
    {
        _steady = _steady is { } known && (lag - known.Lag).Duration() <= Jitter ? known : (now, lag);
        return lag >= Skew && now - _steady.Value.Since >= Skew;
    }
}
