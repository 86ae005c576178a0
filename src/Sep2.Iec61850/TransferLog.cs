namespace Sep2.Iec61850;

/// <summary>One record for the audit trail. The connection says who sent and who received.</summary>
/// <param name="Item">The first item of the request; empty in a summary.</param>
/// <param name="Count">The items of a write, or the transfers that a summary stands for.</param>
/// <param name="Failure">Null for success.</param>
public sealed record Transfer(
    DateTimeOffset Time,
    TransferKind Kind,
    string Item,
    int Count = 1,
    string? Failure = null
)
{
    /// <summary>Whether it is a summary of reads or reports.</summary>
    public bool IsRoutine => Kind is TransferKind.Read or TransferKind.Report;

    /// <summary>The sender, the receiver, the time and the outcome.</summary>
    public string Describe(string client, string server) =>
        (Kind == TransferKind.Report ? $"from {server} to {client}" : $"from {client} to {server}")
        + (
            IsRoutine
                ? $": {Count} {(Kind == TransferKind.Read ? "reads" : "reports")} until"
                : $": {(Kind == TransferKind.Write ? "write" : "control")} of {Item}{(Count > 1 ? $" and {Count - 1} more" : "")} at"
        )
        + $" {Time.UtcDateTime:yyyy-MM-dd'T'HH:mm:ss.FFF'Z'}: {Failure ?? "confirmed"}";
}

public enum TransferKind
{
    Read,
    Report,
    Write,
    Control,
}

/// <summary>Passes on each write and control, and sums up reads and reports so that they do not drown the trail.</summary>
internal sealed class TransferLog(Action<Transfer>? audit, TimeProvider clock)
{
    private static readonly TimeSpan Interval = TimeSpan.FromMinutes(15);

    private readonly Lock _lock = new();
    private readonly Dictionary<(TransferKind Kind, bool Failed), int> _routine = [];
    private long _since = clock.GetTimestamp();

    public void Record(TransferKind kind, ObjectName item, int count, string? failure) =>
        audit?.Invoke(new(clock.GetUtcNow(), kind, item.ToString(), count, failure));

    public void Count(TransferKind kind, bool failed = false)
    {
        if (audit is null)
        {
            return;
        }

        lock (_lock)
        {
            _routine[(kind, failed)] = _routine.GetValueOrDefault((kind, failed)) + 1;
            if (clock.GetElapsedTime(_since) >= Interval)
            {
                Flush();
            }
        }
    }

    public void Flush()
    {
        lock (_lock)
        {
            foreach (var ((kind, failed), count) in _routine)
            {
                audit?.Invoke(new(clock.GetUtcNow(), kind, "", count, failed ? "refused" : null));
            }

            _routine.Clear();
            _since = clock.GetTimestamp();
        }
    }
}
