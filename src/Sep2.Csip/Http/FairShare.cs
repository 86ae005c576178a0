using Microsoft.AspNetCore.Http;
using Sep2.Tls;

namespace Sep2.Csip;

/// <summary>Shares the processors, the store and the memory for large bodies among clients. The operator's requests pass none of this.</summary>
internal sealed class FairShare(DeviceIndex deviceIndex, TimeProvider clock)
{
    /// <summary>One full batch of the store, which is all that an operator's change has to wait for.</summary>
    public const int WritesAtOnce = 500;

    public const int MaxWaiting = 10_000;

    /// <summary>What one device may have waiting while others wait too.</summary>
    public const int Share = 64;

    /// <summary>An aggregator counts for its devices, up to this many.</summary>
    public const int MaxWeight = 64;

    public const int LargeBodyBytes = 256 * 1024;
    public const int LargeBodiesAtOnce = 64;

    private const int YieldEvery = 32;

    // A refusal costs as much as a poll, so a client that asks again at once has to be slowed.
    private static readonly TimeSpan RefusalDelay = TimeSpan.FromSeconds(1);

    private readonly FairSemaphore<string> _computing = new(2 * Environment.ProcessorCount, MaxWaiting, Share);
    private readonly FairSemaphore<string> _writing = new(WritesAtOnce, MaxWaiting, Share);
    private readonly SlotPool<string> _largeBodies = new(LargeBodiesAtOnce);
    private int _requests;

    /// <summary>A turn on the processors. Dispose of it before anything is awaited.</summary>
    /// <exception cref="Refused">The server is saturated.</exception>
    public ValueTask<Turn> ComputeAsync(Caller caller)
    {
        if (!_computing.TryEnter())
        {
            return WaitAsync(_computing, caller);
        }

        _requests++;
        return _requests % YieldEvery == 0 ? YieldAsync() : new(new Turn(_computing));
    }

    /// <exception cref="Refused">The store is saturated.</exception>
    public ValueTask<Turn> WriteAsync(Caller caller) =>
        _writing.TryEnter() ? new(new Turn(_writing)) : WaitAsync(_writing, caller);

    /// <exception cref="Refused">Too many are arriving.</exception>
    public IDisposable LargeBody(Caller caller, HttpContext http)
    {
        // The context may be serving the next request by the time that the slot is cleared.
        var connection = http.Features.Get<Microsoft.AspNetCore.Connections.Features.IConnectionLifetimeFeature>();
        return _largeBodies.TryTake(caller.Peer.ToString(), () => connection?.Abort())
            ?? throw Refused.Overloaded(Admission.Busy);
    }

    // A backlog of requests that never wait would stay unseen in the thread pool. Turns that are held up in it bring it into the queue.
    private async ValueTask<Turn> YieldAsync()
    {
        await Task.Yield();
        return new(_computing);
    }

    private async ValueTask<Turn> WaitAsync(FairSemaphore<string> queue, Caller caller)
    {
        var weight = caller.IsAggregator ? Math.Clamp(deviceIndex.ManagedBy(caller.Entry!.Key).Count, 1, MaxWeight) : 1;
        if (await queue.EnterAsync(caller.Peer.ToString(), weight) is not Admission.Admitted and var refusal)
        {
            await Task.Delay(RefusalDelay, clock);
            throw Refused.Overloaded(refusal);
        }

        return new(queue);
    }

    public readonly struct Turn(FairSemaphore<string> queue) : IDisposable
    {
        public void Dispose() => queue.Leave();
    }
}
