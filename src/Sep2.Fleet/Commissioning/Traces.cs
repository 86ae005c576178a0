using System.Collections.Concurrent;

namespace Sep2.Fleet;

/// <param name="Number">Counts from 1 within a trace.</param>
/// <param name="Sent">By the server.</param>
/// <param name="Content">The message whole, as text or in hexadecimal.</param>
public sealed record TraceLine(long Number, DateTimeOffset Time, bool Sent, string Summary, string? Content);

/// <summary>One device's traffic, after TLS and decoded. It is kept in this node's memory only.</summary>
public sealed class Trace(TimeProvider clock)
{
    public const int MaxLines = 500;
    public const int MaxCharacters = 8000;

    private readonly Queue<TraceLine> _lines = [];
    private long _count;

    public DateTimeOffset Until { get; internal set; }

    public bool IsOn => clock.GetUtcNow() < Until;

    public void Add(bool sent, string summary, string? content)
    {
        lock (_lines)
        {
            _lines.Enqueue(
                new(
                    ++_count,
                    clock.GetUtcNow(),
                    sent,
                    Cut(summary),
                    string.IsNullOrEmpty(content) ? null : Cut(content)
                )
            );
            if (_lines.Count > MaxLines)
            {
                _lines.TryDequeue(out _);
            }
        }
    }

    public IReadOnlyList<TraceLine> Lines()
    {
        lock (_lines)
        {
            return [.. _lines];
        }
    }

    private static string Cut(string text) => text.Length > MaxCharacters ? $"{text[..MaxCharacters]}…" : text;
}

public sealed class Traces(FleetWriter writer, TimeProvider clock)
{
    public const int MaxSeconds = 3600;
    public const int MaxKept = 32;

    private readonly ConcurrentDictionary<Key, Trace> _traces = new();
    private volatile bool _everStarted;

    public bool AreUnused => !_everStarted;

    public Trace? Find(Key device) => _traces.GetValueOrDefault(device);

    /// <summary>Null unless the device is being traced. Every poll asks, so it is quick.</summary>
    public Trace? On(Key? device) =>
        _everStarted && device is { } key && Find(key) is { IsOn: true } trace ? trace : null;

    /// <param name="seconds">0 stops it, and keeps its lines.</param>
    public async Task<Trace> SetAsync(Requester actor, Device device, int seconds)
    {
        if (seconds is < 0 or > MaxSeconds)
        {
            throw FleetException.Invalid("seconds", $"A trace lasts up to {MaxSeconds} seconds.");
        }

        if (
            !_traces.ContainsKey(device.Key)
            && _traces.Count >= MaxKept
            && _traces.MinBy(kept => kept.Value.Until) is var oldest
            && (oldest.Value.IsOn || !_traces.TryRemove(oldest))
        )
        {
            throw FleetException.LimitReached(null, $"At most {MaxKept} devices are traced at once. Stop one of them.");
        }

        await writer.CommitAsync(actor, change =>
            change.Audit(
                new(seconds > 0 ? "trace.started" : "trace.stopped", seconds > 0 ? $"for {seconds} s" : "")
                {
                    Device = device.Id,
                }
            )
        );
        var trace = _traces.GetOrAdd(device.Key, _ => new(clock));
        (trace.Until, _everStarted) = (clock.GetUtcNow().AddSeconds(seconds), true);
        return trace;
    }
}
