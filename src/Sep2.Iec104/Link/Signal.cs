using System.Threading.Tasks.Sources;

namespace Sep2.Iec104;

/// <summary>
/// Wakes one waiter without allocating. A signal that nobody waits for is kept. An inline signal runs
/// the waiter on the caller's thread, which saves a thread switch; never set one under a lock.
/// </summary>
internal sealed class Signal(bool inline) : IValueTaskSource
{
    private const int Idle = 0;
    private const int Pending = 1;
    private const int Waiting = 2;

    private ManualResetValueTaskSourceCore<bool> _core = new() { RunContinuationsAsynchronously = !inline };
    private int _state;

    public void Set()
    {
        if (Interlocked.Exchange(ref _state, Pending) == Waiting)
        {
            _core.SetResult(true);
        }
    }

    public ValueTask WaitAsync()
    {
        _core.Reset();
        if (Interlocked.CompareExchange(ref _state, Waiting, Idle) == Idle)
        {
            return new(this, _core.Version);
        }

        Interlocked.Exchange(ref _state, Idle);
        return default;
    }

    void IValueTaskSource.GetResult(short token) => Interlocked.Exchange(ref _state, Idle);

    ValueTaskSourceStatus IValueTaskSource.GetStatus(short token) => _core.GetStatus(token);

    void IValueTaskSource.OnCompleted(
        Action<object?> continuation,
        object? state,
        short token,
        ValueTaskSourceOnCompletedFlags flags
    ) => _core.OnCompleted(continuation, state, token, flags);
}
