using System.Runtime.InteropServices;
using Sep2.Pki;

namespace Sep2.Tls;

/// <summary>The latest session of each certificate, so that no peer can push out another's. It is in memory only.</summary>
/// <param name="capacity">When it is full, further peers get full handshakes until a session has expired.</param>
public sealed class SessionCache(int capacity, TimeProvider clock)
{
    internal const int IdLength = 32;

    /// <summary>The longest that RFC 5246 suggests.</summary>
    internal static readonly TimeSpan Lifetime = TimeSpan.FromHours(24);

    private readonly Lock _lock = new();
    private readonly LinkedList<Session> _oldestFirst = [];
    private readonly Dictionary<Lfdi, LinkedListNode<Session>> _byPeer = [];
    private readonly Dictionary<Guid, Session> _byId = [];

    /// <summary>For a client, which has one server.</summary>
    internal Session? Latest
    {
        get
        {
            lock (_lock)
            {
                return _oldestFirst.Last?.Value;
            }
        }
    }

    internal Session? Find(byte[] id)
    {
        lock (_lock)
        {
            return _byId.GetValueOrDefault(KeyOf(id)) is { } session && session.SessionID.SequenceEqual(id)
                ? session
                : null;
        }
    }

    internal void Add(Session session)
    {
        lock (_lock)
        {
            if (_byPeer.TryGetValue(session.PeerChain[0].Lfdi, out var earlier))
            {
                Remove(earlier);
            }

            while (_oldestFirst.First is { } oldest && oldest.Value.Expires <= clock.GetUtcNow())
            {
                Remove(oldest);
            }

            if (_oldestFirst.Count < capacity)
            {
                _byPeer[session.PeerChain[0].Lfdi] = _oldestFirst.AddLast(session);
                _byId[KeyOf(session.SessionID)] = session;
            }
        }
    }

    private static Guid KeyOf(byte[] id) => id.Length == IdLength ? MemoryMarshal.Read<Guid>(id) : default;

    private void Remove(LinkedListNode<Session> node)
    {
        _oldestFirst.Remove(node);
        _byPeer.Remove(node.Value.PeerChain[0].Lfdi);
        _byId.Remove(KeyOf(node.Value.SessionID));
    }
}
