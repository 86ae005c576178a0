using System.Collections.Concurrent;
using System.Net.Sockets;
using Sep2.Tls;

namespace Sep2.Benchmarks.State;

/// <summary>The holder of a certificate. An aggregator keeps its connections, and a direct site dials for each turn.</summary>
internal sealed class Client(IHeadEnd headEnd, TlsSettings tls, Tally tally, bool isAggregator) : IAsyncDisposable
{
    private const int AggregatorConnections = 32;

    // They are used in turn, so that none is idle for long enough to be closed.
    private readonly ConcurrentQueue<Session> _idle = [];
    private readonly SemaphoreSlim _free = new(isAggregator ? AggregatorConnections : 1);

    public TlsSettings Tls => tls;

    public async Task UseAsync(Func<Session, Task> work)
    {
        await _free.WaitAsync();
        Session? session = null;
        try
        {
            if (!_idle.TryDequeue(out session))
            {
                tally.Count(Exchange.Handshake);
                session = new(await Line.OpenAsync(headEnd.Address, tls), tally);
            }

            await work(session);
            if (isAggregator)
            {
                _idle.Enqueue(session);
                session = null;
            }
        }
        finally
        {
            _free.Release();
            await (session?.DisposeAsync() ?? ValueTask.CompletedTask);
        }
    }

    /// <returns>False if the connection failed, which is noted.</returns>
    public async Task<bool> TryUseAsync(Func<Session, Task> work)
    {
        try
        {
            await UseAsync(work);
            return true;
        }
        catch (Exception failure) when (failure is IOException or SocketException)
        {
            tally.Note(Trouble.Refused, "a connection failed", failure.Message);
            return false;
        }
    }

    public async Task HangUpAsync()
    {
        while (_idle.TryDequeue(out var session))
        {
            await session.DisposeAsync();
        }
    }

    public async ValueTask DisposeAsync()
    {
        await HangUpAsync();
        _free.Dispose();
    }
}
