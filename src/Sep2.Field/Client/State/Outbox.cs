using System.Text;
using System.Text.Json;

namespace Sep2.Field;

/// <summary>
/// A queue that outlasts a restart, as a file with one JSON line for each item. An item may be sent twice after
/// a crash, which 2030.5 makes harmless. It is safe for one sender beside those who add.
/// </summary>
/// <param name="path">Null keeps it in memory.</param>
internal sealed class Outbox<T>(string? path, Action<string> complain)
    where T : class
{
    /// <summary>Nearly a year of readings at five minutes, or eleven days at ten seconds. Then the oldest tenth is dropped.</summary>
    public const int Capacity = 100_000;

    private const int BatchesPerTurn = 10;

    private readonly Lock _gate = new();
    private readonly Queue<T> _items = new(File.Exists(path) ? File.ReadLines(path).Select(Parse).OfType<T>() : []);

    public int Count => _items.Count;

    public void Add(T item)
    {
        lock (_gate)
        {
            _items.Enqueue(item);
            if (_items.Count > Capacity)
            {
                complain($"More than {Capacity} {typeof(T).Name}s are waiting for the server. The oldest are dropped.");
                Remove(Peek(Capacity / 10));
                Compact();
            }
            else
            {
                OnDisk(file =>
                {
                    using var stream = new FileStream(file, FileMode.Append);
                    stream.Write(LinesOf([item]));
                    Durable.Sync(stream);
                });
            }
        }
    }

    /// <summary>Sends the oldest items, until <paramref name="send"/> fails. It stops after a few batches, so that a backlog never holds up a poll.</summary>
    public async Task DrainAsync(int batch, Func<IReadOnlyList<T>, Task> send)
    {
        var sent = false;
        try
        {
            for (var turn = 0; turn < BatchesPerTurn && Peek(batch) is { Count: > 0 } items; turn++)
            {
                await send(items);
                Remove(items);
                sent = true;
            }
        }
        finally
        {
            if (sent)
            {
                Compact();
            }
        }
    }

    // A line that a crash cut short is skipped.
    private static T? Parse(string line)
    {
        try
        {
            return line.Length == 0 ? null : JsonSerializer.Deserialize<T>(line, StateFolder.Format);
        }
        catch (JsonException)
        {
            return null;
        }
    }

    // The break comes first, so that an item never continues such a line.
    private static byte[] LinesOf(IEnumerable<T> items) =>
        Encoding.UTF8.GetBytes(
            string.Concat(items.Select(item => "\n" + JsonSerializer.Serialize(item, StateFolder.Format)))
        );

    private List<T> Peek(int count)
    {
        lock (_gate)
        {
            return [.. _items.Take(count)];
        }
    }

    private void Remove(List<T> items)
    {
        lock (_gate)
        {
            foreach (var unused in items.Where(item => _items.TryPeek(out var oldest) && ReferenceEquals(oldest, item)))
            {
                _items.Dequeue();
            }
        }
    }

    private void Compact()
    {
        lock (_gate)
        {
            OnDisk(file => StateFolder.Replace(file, LinesOf(_items)));
        }
    }

    // A full disk must not stop the device from being driven.
    private void OnDisk(Action<string> write)
    {
        try
        {
            if (path is not null)
            {
                write(path);
            }
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            complain($"The queue is kept in memory only. {e.Message}");
        }
    }
}
