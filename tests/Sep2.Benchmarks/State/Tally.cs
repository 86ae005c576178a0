using System.Collections.Concurrent;

namespace Sep2.Benchmarks.State;

internal enum Exchange
{
    Handshake,
    Poll,
    ControlList,
    Post,
    Status,
    Response,
    Notification,
    SetUp,
}

internal enum Trouble
{
    Wrong,
    Refused,
    Late,
}

/// <summary>Counts the exchanges and what went wrong in them. The first trouble of each cause is printed at once.</summary>
internal sealed class Tally
{
    private const int LongestExample = 600;
    private const int LateAfterSeconds = 10;

    private readonly long[] _exchanges = new long[Enum.GetValues<Exchange>().Length];
    private readonly ConcurrentDictionary<(Trouble Trouble, string Cause), long> _troubles = [];

    public long Requests => _exchanges.Sum() - CountOf(Exchange.Handshake);

    public string TroubleCounts =>
        $"{CountOf(Trouble.Wrong):N0} wrong, {CountOf(Trouble.Refused):N0} refused, {CountOf(Trouble.Late):N0} late";

    public long CountOf(Exchange exchange) => _exchanges[(int)exchange];

    public long CountOf(Trouble trouble) => _troubles.Where(one => one.Key.Trouble == trouble).Sum(one => one.Value);

    public void Count(Exchange exchange) => Interlocked.Increment(ref _exchanges[(int)exchange]);

    public void ForgetExchanges() => Array.Clear(_exchanges);

    public void Note(Trouble trouble, string cause, string example)
    {
        if (_troubles.AddOrUpdate((trouble, cause), 1, (_, count) => count + 1) == 1)
        {
            var text = example.ReplaceLineEndings(" ");
            Console.WriteLine($"  {trouble}: {cause}. The first: {text[..Math.Min(text.Length, LongestExample)]}");
        }
    }

    /// <summary>For work that has just ended.</summary>
    public void NoteIfLate(string what, double due)
    {
        if (UnixTime.Now - due is > LateAfterSeconds and var seconds)
        {
            Note(Trouble.Late, $"{what} ended over {LateAfterSeconds} s after it was due", $"after {seconds:F1} s");
        }
    }

    /// <summary>For a request to the API or the console.</summary>
    /// <returns>Null if it was refused, or got no answer.</returns>
    public async Task<T?> TryAsync<T>(string what, Func<Task<T>> request)
        where T : class
    {
        try
        {
            return await request();
        }
        catch (Exception failure)
            when (failure is InvalidOperationException or HttpRequestException or IOException or TaskCanceledException)
        {
            Note(Trouble.Refused, what, failure.Message);
            return null;
        }
    }

    /// <summary>Prints how often each trouble occurred, and fails if one was a wrong answer.</summary>
    public void Conclude()
    {
        Console.WriteLine($"  answers: {TroubleCounts}");
        foreach (var ((trouble, cause), count) in _troubles.OrderBy(one => one.Key.Trouble))
        {
            Console.WriteLine($"  {count, 12:N0} {trouble}: {cause}");
        }

        if (CountOf(Trouble.Wrong) > 0)
        {
            throw new InvalidOperationException($"{CountOf(Trouble.Wrong):N0} answers were wrong.");
        }
    }
}
