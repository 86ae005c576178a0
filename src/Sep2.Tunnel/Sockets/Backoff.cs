namespace Sep2.Tunnel;

/// <summary>Waits that double. Each is shortened at random, so that a fleet does not return in step.</summary>
/// <param name="jitter">The share by which a wait may be shortened.</param>
public sealed class Backoff(TimeSpan shortest, TimeSpan longest, double jitter = 0.25, Random? random = null)
{
    private int _failures;

    /// <summary>For a controller or a client, of which a whole fleet may have lost the server at once.</summary>
    public static Backoff InTheField(Random? random = null) =>
        new(TimeSpan.FromSeconds(1), TimeSpan.FromMinutes(5), 0.5, random);

    public TimeSpan Next() =>
        TimeSpan.FromSeconds(
            Math.Min(longest.TotalSeconds, shortest.TotalSeconds * Math.Pow(2, _failures++))
                * (1 - ((random ?? Random.Shared).NextDouble() * jitter))
        );

    public void Reset() => _failures = 0;
}
