namespace Sep2.Fleet;

/// <summary>The most that a plan takes a member to be able to deliver, from what it says is available.</summary>
/// <param name="Headroom">Its report of the watts that it could deliver on top of its output.</param>
/// <param name="Output">The reading of real power that was taken nearest to that report.</param>
/// <param name="IsNews">Whether it departs from what the plan before assumed.</param>
internal sealed record AssumedPower(long AvailableW, Reading Headroom, Reading? Output, bool IsNews)
{
    /// <summary>The tolerance is a part of the rating. Sun and wind never hold still, so a smaller change moves no share.</summary>
    private const double Tolerance = 0.05;

    // No rating is higher, and a larger number would overflow sums of watts.
    private const double MaxW = 1e12;

    // No headroom may mean that the share uses all there is, or that the sun has set. Only taking the share away tells.
    private static readonly TimeSpan LongestWithoutHeadroom = TimeSpan.FromMinutes(30);

    /// <summary>When a report last bore the assumption out.</summary>
    private DateTimeOffset BorneOut { get; init; } = Headroom.Time;

    /// <param name="output">The last reading of real power, if it is near the report.</param>
    /// <param name="shareWAt">The share that the member had at a time, or 0.</param>
    public static AssumedPower From(
        Reading headroom,
        Reading? output,
        Func<DateTimeOffset, double> shareWAt,
        double ratedW,
        AssumedPower? before
    )
    {
        // A later reading includes the headroom that a new share has since called up, which would then count twice.
        if (before?.Headroom == headroom && before.Output is { } earlier && !IsNearer(output, earlier, headroom.Time))
        {
            output = earlier;
        }

        var availableW = (long)Math.Min(headroom.Value!.Value + Math.Max(0, output?.Value ?? 0), MaxW);
        if (before is null)
        {
            return new(availableW, headroom, output, IsNews: true);
        }

        var toleranceW = Tolerance * ratedW;
        var unmeasuredW = availableW < before.AvailableW ? UnmeasuredW(headroom, output, shareWAt) : 0;
        var borneOut = availableW > 0 ? headroom.Time : before.BorneOut;
        var isRecent = headroom.Time - borneOut < LongestWithoutHeadroom;
        if (isRecent && unmeasuredW > toleranceW && before.AvailableW <= availableW + unmeasuredW + toleranceW)
        {
            // Its own share has used up the headroom. Taking the share away would bring that back, and so on for ever.
            return before with { Headroom = headroom, Output = output, IsNews = false, BorneOut = borneOut };
        }

        var hasRunOut = availableW == 0 && before.AvailableW > 0;
        var isNews = hasRunOut || Math.Abs(availableW - before.AvailableW) > toleranceW;
        return new(isNews ? availableW : before.AvailableW, headroom, output, isNews);
    }

    /// <summary>The part of its share at the report that no reading shows, because there is none or it is from before.</summary>
    private static double UnmeasuredW(Reading headroom, Reading? output, Func<DateTimeOffset, double> shareWAt) =>
        shareWAt(headroom.Time) - (output is { } measured ? shareWAt(measured.Time) : 0);

    private static bool IsNearer(Reading? one, Reading other, DateTimeOffset time) =>
        one is { } known && Distance(known, time) <= Distance(other, time);

    private static TimeSpan Distance(Reading reading, DateTimeOffset time) =>
        (reading.Time + reading.Duration - time).Duration();
}
