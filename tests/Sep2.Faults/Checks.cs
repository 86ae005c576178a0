using System.Diagnostics;

namespace Sep2.Faults;

/// <summary>The server has broken a promise.</summary>
internal sealed class BreachException(string message) : Exception(message);

internal static class Checks
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(120);

    public static void Require(bool holds, string breach) => _ = holds ? true : throw new BreachException(breach);

    /// <param name="present">With any repeats. What was refused may be there or not, but never twice.</param>
    public static void ExactlyOnce(string what, IEnumerable<string> acknowledged, IReadOnlyCollection<string> present)
    {
        var (lost, twice) = (
            acknowledged.Except(present).ToList(),
            present.CountBy(item => item).Where(item => item.Value > 1).ToList()
        );
        Require(lost.Count == 0, $"{lost.Count} acknowledged {what} are lost, such as {lost.FirstOrDefault()}.");
        Require(
            twice.Count == 0,
            $"{twice.Count} {what} are there more than once, such as {twice.FirstOrDefault().Key}."
        );
    }

    /// <returns>How long it took.</returns>
    public static async Task<TimeSpan> UntilAsync(string what, Func<Task<bool>> holds)
    {
        var watch = Stopwatch.StartNew();
        while (!await holds())
        {
            Require(watch.Elapsed < Patience, $"Waited {Patience.TotalSeconds} s in vain until {what}.");
            await Task.Delay(20);
        }

        return watch.Elapsed;
    }

    public static Task<TimeSpan> UntilAsync(string what, Func<bool> holds) =>
        UntilAsync(what, () => Task.FromResult(holds()));
}
