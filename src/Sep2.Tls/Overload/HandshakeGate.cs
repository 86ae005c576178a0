using System.Net;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Connections.Features;

namespace Sep2.Tls;

/// <summary>
/// Bounds the handshakes of the connections that have it as a feature. Only computing takes a turn, so a slow peer
/// holds up nobody. A handshake that has begun goes first, so that under a storm no work is wasted.
/// </summary>
public sealed class HandshakeGate(int maxInProgress)
{
    private readonly SlotPool<IPAddress> _inProgress = new(maxInProgress);

    // Well below the slots, so that those are only ever short because of peers that stall. A fleet may share one address.
    private readonly FairSemaphore<IPAddress> _computing = new(
        Environment.ProcessorCount,
        Math.Max(1, maxInProgress / 2),
        share: int.MaxValue
    );

    internal HandshakeTurns Admit(ConnectionContext connection, TimeProvider clock)
    {
        var from = (connection.RemoteEndPoint as IPEndPoint)?.Address ?? IPAddress.None;
        return new(_computing, from, _inProgress.Take(from, connection.CloseSoon), clock);
    }
}

public static class ConnectionClosing
{
    /// <summary>From any thread: a request that is under way is still answered.</summary>
    public static void CloseSoon(this ConnectionContext connection) =>
        connection.Features.Get<IConnectionLifetimeNotificationFeature>()?.RequestClose();
}

/// <summary>One handshake's place in a <see cref="HandshakeGate"/>.</summary>
internal sealed class HandshakeTurns(
    FairSemaphore<IPAddress> computing,
    IPAddress from,
    IDisposable slot,
    TimeProvider clock
) : IDisposable
{
    // A handshake that began any later might time out at either end after all, and its work would be lost.
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(10);

    private int _turnsHeld;

    /// <exception cref="TlsException">Too many are waiting, or this one has waited too long.</exception>
    public async ValueTask EnterAsync(bool hasBegun)
    {
        if (computing.TryEnter())
        {
            _turnsHeld = 1;

            // Otherwise a backlog would wait unseen in the thread pool, and everything else behind it.
            await Task.Yield();
            return;
        }

        var since = clock.GetTimestamp();
        if (await (hasBegun ? computing.EnterAheadAsync() : computing.EnterAsync(from)) == Admission.Admitted)
        {
            if (hasBegun || clock.GetElapsedTime(since) < LongestWait)
            {
                _turnsHeld = 1;
                return;
            }

            computing.Leave();
        }

        throw new TlsException(TlsFailure.Busy, "the server is busy with other handshakes");
    }

    /// <summary>Gives the turn back if this handshake has one. Any thread may call it.</summary>
    public void Leave()
    {
        if (Interlocked.Exchange(ref _turnsHeld, 0) > 0)
        {
            computing.Leave();
        }
    }

    public void Dispose() => slot.Dispose();
}
