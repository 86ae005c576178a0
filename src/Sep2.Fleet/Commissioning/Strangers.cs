using System.Collections.Concurrent;

namespace Sep2.Fleet;

/// <summary>A client with a trusted certificate that no device has on the link by which it came.</summary>
public sealed record Stranger(PeerId Lfdi, PeerId Sfdi, TunnelRoute? Tunnel, DateTimeOffset LastSeen);

/// <summary>The latest strangers of this node, for an operator to adopt.</summary>
public sealed class Strangers(DeviceIndex deviceIndex)
{
    public const int MaxKept = 1000;

    private readonly ConcurrentDictionary<PeerId, Stranger> _seen = new();

    public IEnumerable<Stranger> Unregistered =>
        _seen.Values.Where(stranger => deviceIndex.FindByLfdi(stranger.Lfdi) is null);

    public Stranger? Find(PeerId? lfdi) => lfdi is { } known ? _seen.GetValueOrDefault(known) : null;

    public void Saw(Stranger stranger)
    {
        if (!_seen.TryAdd(stranger.Lfdi, stranger))
        {
            _seen[stranger.Lfdi] = stranger;
        }
        else if (_seen.Count > MaxKept)
        {
            _seen
                .Values.OrderBy(kept => kept.LastSeen)
                .Take(MaxKept / 10)
                .ToList()
                .ForEach(old => _seen.TryRemove(old.Lfdi, out _));
        }
    }
}
