using Sep2.Tls;

namespace Sep2.Tunnel;

/// <summary>Brings open tunnels together with those who want one. The newest tunnel goes first, since an older one may be half dead.</summary>
public sealed class WaitingRoom
{
    private readonly Lock _lock = new();
    private readonly List<TunnelLease> _offers = [];
    private readonly List<TaskCompletionSource<TunnelLease>> _takers = [];

    /// <summary>Completes when a taker is done with the tunnel, or when it has ended before anybody took it.</summary>
    /// <remarks>What the peer sends first is kept for the taker, but not beyond the tunnel's end: by then it may be stale.</remarks>
    public async Task OfferAsync(TlsConnection connection, ITunnelFeature? tunnel, CancellationToken giveUp)
    {
        var lease = new TunnelLease(connection, tunnel);
        lock (_lock)
        {
            if (_takers is [var taker, ..])
            {
                _takers.RemoveAt(0);
                taker.SetResult(lease);
            }
            else
            {
                _offers.Add(lease);
            }
        }

        await ((Task)Task.WhenAny(lease.Released, connection.InputCompletion).WaitAsync(giveUp)).ConfigureAwait(
            ConfigureAwaitOptions.SuppressThrowing
        );
        if (!Withdraw(lease))
        {
            await lease.Released;
        }
        else if (connection.BytesReceived > 0)
        {
            throw new TunnelException(
                CloseKind.ClosedByPeer,
                $"the tunnel ended before anybody had come for its {connection.BytesReceived} bytes"
            );
        }
    }

    /// <summary>The result is there at once where a tunnel is waiting.</summary>
    public async Task<TunnelLease> TakeAsync(CancellationToken cancel)
    {
        var taker = new TaskCompletionSource<TunnelLease>(TaskCreationOptions.RunContinuationsAsynchronously);
        lock (_lock)
        {
            if (_offers.FindLast(offer => offer.Tunnel?.CloseReason is null) is { } newest)
            {
                _offers.Remove(newest);
                return newest;
            }

            _takers.Add(taker);
        }

        using var giveUp = cancel.Register(() =>
        {
            lock (_lock)
            {
                if (_takers.Remove(taker))
                {
                    taker.SetCanceled(cancel);
                }
            }
        });
        return await taker.Task;
    }

    private bool Withdraw(TunnelLease lease)
    {
        lock (_lock)
        {
            return _offers.Remove(lease);
        }
    }
}
