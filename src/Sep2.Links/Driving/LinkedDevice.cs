using System.Collections.Concurrent;
using System.Diagnostics.CodeAnalysis;
using System.Text.Json;
using Sep2.Pki;

namespace Sep2.Links;

/// <summary>A value from a device, in the fleet's units and sign.</summary>
/// <param name="Time">By the device's clock. Null is now.</param>
internal readonly record struct Sample(Series Series, double? Value, Quality Quality, DateTimeOffset? Time = null);

/// <summary>A driver's way into the fleet for one device. It lasts as long as the device's link stays the same, and is thread-safe.</summary>
[SuppressMessage(
    "Design",
    "CA1001",
    Justification = "A semaphore whose wait handle is never used holds nothing to release."
)]
internal sealed class LinkedDevice(DeviceEntry entry, FleetState fleet, FleetWriter writer, TimeProvider clock)
{
    private const string MemoryFolder = "link/";

    private static readonly JsonSerializerOptions MemoryFormat = new() { Converters = { new TextConverterFactory() } };

    private readonly ConcurrentQueue<AuditEntry> _audit = [];
    private readonly ReadingTimes _times = new();
    private readonly SemaphoreSlim _statusTurn = new(1);
    private int _resync;

    public DeviceEntry Entry => entry;

    /// <summary>As it was when the device was put on its connection.</summary>
    public DeviceLink Link { get; } = entry.Device.Link;

    public DriverSettings Settings => Link.Settings ?? DriverSettings.None;

    /// <summary>It has been disabled or deleted, and only waits to be released.</summary>
    public bool IsLeaving => !entry.Device.Enabled || !Exists;

    /// <summary>Set when the timeline may have changed.</summary>
    public Wake Changed { get; } = new();

    private bool Exists => fleet.Devices.Find(entry.Key) is not null;

    /// <summary>Asks for a round at once, as after the device has restarted.</summary>
    public void Resync()
    {
        Volatile.Write(ref _resync, 1);
        Changed.Set();
    }

    public bool TakeResync() => Interlocked.Exchange(ref _resync, 0) == 1;

    /// <summary>Completes once the samples are on disk.</summary>
    /// <param name="also">What must be stored with them, or not at all.</param>
    public Task StoreAsync(IEnumerable<Sample> samples, Action<Change>? also = null)
    {
        var (now, notes) = (clock.GetUtcNow(), new HashSet<string>());
        List<DeviceReading> readings;
        lock (_times)
        {
            readings = [.. samples.Select(sample => ReadingOf(sample, _times.Of(sample, now, notes)))];
        }

        entry.MarkSeen(now);
        return CommitAsync(change =>
        {
            readings.ForEach(change.Add);
            entry.Note(change, [.. notes]);
            also?.Invoke(change);
        });
    }

    /// <summary>Stores what the device says of itself, unless that is known.</summary>
    public Task ReportAsync(ReportTopic topic, ReportedFacts facts) =>
        CommitAsync(change =>
        {
            if (
                JsonSerializer.Serialize(entry.Report(topic)?.Facts, MemoryFormat)
                != JsonSerializer.Serialize(facts, MemoryFormat)
            )
            {
                change.Overwrite(new DeviceReport(entry.Key, topic, facts, []));
            }
        });

    public Task NoteAsync(string note) => CommitAsync(change => entry.Note(change, [PeerText.Printable(note, 500)]));

    /// <summary>It goes to disk with the device's next change, at the latest when the round or the connection ends.</summary>
    public void Audit(string action, string detail) =>
        _audit.Enqueue(new(action, PeerText.Printable(detail, 1000)) { Device = entry.Device.Id });

    /// <summary>What <see cref="Remember"/> has stored, also before a restart.</summary>
    public T? Recall<T>(string name) =>
        Memory(name) is { } json ? JsonSerializer.Deserialize<T>(json, MemoryFormat) : default;

    public void Remember<T>(Change change, string name, T value)
    {
        var json = JsonSerializer.SerializeToUtf8Bytes(value, MemoryFormat);
        if (!json.AsSpan().SequenceEqual(Memory(name)))
        {
            change.Overwrite(new DeviceAttachment(entry.Key, MemoryFolder + name, json));
        }
    }

    /// <summary>For what must be on disk before a command leaves.</summary>
    public Task RememberAsync<T>(string name, T value) => TryCommitAsync(change => Remember(change, name, value));

    /// <param name="error">Null keeps the last one.</param>
    /// <returns>Whether that is news.</returns>
    public async Task<bool> SetStatusAsync(bool connected, string? error)
    {
        await _statusTurn.WaitAsync();
        try
        {
            var (before, now) = (entry.LinkStatus(), clock.GetUtcNow());
            var flips = connected != (before?.Connected ?? false);
            error = error is null ? null : PeerText.Printable(error, 500);
            if (!flips && (error is null || error == before?.LastError))
            {
                return false;
            }

            var status = new LinkStatus(
                entry.Key,
                connected,
                flips || before is null ? now : before.Since,
                error ?? before?.LastError,
                error is null ? before?.LastErrorTime : now
            );
            Audit(
                !flips ? "link.error"
                    : connected ? "link.connected"
                    : "link.disconnected",
                $"{Link.Place()}{(error is null ? "" : $": {error}")}"
            );
            await TryCommitAsync(change => change.Overwrite(status));
            return true;
        }
        finally
        {
            _statusTurn.Release();
        }
    }

    /// <summary>A store that takes no writes must not keep a plant from following its timeline.</summary>
    public async Task TryCommitAsync(Action<Change> fill)
    {
        try
        {
            await CommitAsync(fill);
        }
        catch (StoreException) { }
    }

    private Task CommitAsync(Action<Change> fill)
    {
        List<AuditEntry> audit = [];
        while (_audit.TryDequeue(out var next))
        {
            audit.Add(next);
        }

        return writer.CommitAsync(AuditTrail.Server, change =>
        {
            if (Exists)
            {
                change.RequireExisting(entry.Device);
                fill(change);
            }

            audit.ForEach(change.Audit);
        });
    }

    private byte[]? Memory(string name) =>
        entry.Parts<DeviceAttachment>().FirstOrDefault(part => part.Name == MemoryFolder + name)?.Content;

    private DeviceReading ReadingOf(Sample sample, DateTimeOffset time)
    {
        var isKnown = sample is { Value: { } value, Quality: not Quality.Bad } && double.IsFinite(value);
        return new(
            entry.Key,
            sample.Series,
            new(time, TimeSpan.Zero, isKnown ? sample.Value + 0.0 : null, isKnown ? sample.Quality : Quality.Bad)
        );
    }
}
