namespace Sep2.Benchmarks.State;

/// <summary>The workload counts in Unix seconds, as 2030.5 does.</summary>
internal static class UnixTime
{
    public static double Now => (DateTime.UtcNow - DateTime.UnixEpoch).TotalSeconds;

    public static string ToIso(long time) => $"{DateTime.UnixEpoch.AddSeconds(time):s}Z";

    public static async Task WaitUntilAsync(double time)
    {
        while (time - Now is > 0 and var left)
        {
            await Task.Delay(TimeSpan.FromSeconds(left + 0.001));
        }
    }

    /// <summary>Looks ten times a second.</summary>
    /// <returns>False if it was still not so at the deadline.</returns>
    public static async Task<bool> WaitUntilAsync(Func<bool> isSo, double deadline)
    {
        while (!isSo())
        {
            if (Now > deadline)
            {
                return false;
            }

            await Task.Delay(100);
        }

        return true;
    }
}
