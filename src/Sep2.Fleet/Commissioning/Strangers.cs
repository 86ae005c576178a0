using System.Collections.Concurrent;

namespace Sep2.Fleet;

/// <summary>A client with a trusted certificate that no device has on the link by which it came.</summary>
public sealed record Stranger(PeerId Lfdi, PeerId Sfdi, TunnelRoute? Tunnel, DateTimeOffset LastSeen)
{
    /// <summary>Counts the strangers of this node, in the order of their first call.</summary>
    public long Arrival { get; init; }
}

/// <summary>The latest strangers of this node, for an operator to adopt.</summary>
public sealed class Strangers(DeviceIndex deviceIndex)
{
    public const int MaxKept = 1000;

    private readonly ConcurrentDictionary<PeerId, Stranger> _seen = new();
    private long _arrivals;

    public IEnumerable<Stranger> Unregistered =>
        _seen.Values.Where(stranger => deviceIndex.FindByLfdi(stranger.Lfdi) is null);

    public Stranger? Find(PeerId? lfdi) => lfdi is { } known ? _seen.GetValueOrDefault(known) : null;

    public void Saw(Stranger stranger)
    {
        _seen[stranger.Lfdi] = stranger with
        {
            Arrival = Find(stranger.Lfdi)?.Arrival ?? Interlocked.Increment(ref _arrivals),
        };
        if (_seen.Count > MaxKept)
        {
            _seen
                .Values.OrderBy(kept => kept.LastSeen)
                .Take(MaxKept / 10)
                .ToList()
                .ForEach(old => _seen.TryRemove(old.Lfdi, out _));
        }
    }
}
