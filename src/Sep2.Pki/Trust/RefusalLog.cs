namespace Sep2.Pki;

/// <summary>A handshake that failed, or an open connection that was cut.</summary>
/// <param name="Peer">Its address and the port that it dialled, or the device whose link it is.</param>
/// <param name="Certificate">The refused one, which nobody vouches for.</param>
/// <param name="Count">How often the same certificate has failed for the same cause. The time and the peer are the last.</param>
public sealed record RefusedHandshake(
    DateTimeOffset Time,
    string? Peer,
    string Cause,
    Certificate? Certificate,
    long Count = 1
);

/// <summary>The latest refusals. Repeats are counted, so that one device in a loop does not push out the rest.</summary>
public sealed class RefusalLog
{
    public const int Capacity = 500;

    private readonly List<RefusedHandshake> _recent = [];

    public IReadOnlyList<RefusedHandshake> NewestFirst()
    {
        lock (_recent)
        {
            return [.. Enumerable.Reverse(_recent)];
        }
    }

    public void Add(RefusedHandshake refusal)
    {
        lock (_recent)
        {
            var at = _recent.FindLastIndex(other =>
                Equals(other.Certificate, refusal.Certificate) && other.Cause == refusal.Cause
            );
            _recent.Add(
                refusal with
                {
                    Certificate = refusal.Certificate?.Compact(),
                    Count = at < 0 ? 1 : _recent[at].Count + 1,
                }
            );
            if (at >= 0 || _recent.Count > Capacity)
            {
                _recent.RemoveAt(Math.Max(at, 0));
            }
        }
    }
}
