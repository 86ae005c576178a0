using System.IO.Pipelines;

namespace Sep2.Iec104;

/// <summary>
/// The one loop that owns a pipe and a timer, and runs a link and its session over them. Other threads
/// change the link under <see cref="Gate"/> and then call <see cref="Wake"/>.
/// </summary>
internal sealed class Connection : IAsyncDisposable
{
    // Whoever wakes the loop lends it a thread, and gets that back after this many turns.
    private const int TurnsPerThread = 8;

    private readonly IDuplexPipe _pipe;
    private readonly TimeProvider _clock;
    private readonly long _opened;
    private readonly Signal _signal = new(inline: true);
    private readonly Action _wake;
    private readonly CancellationTokenSource _closing = new();
    private readonly TaskCompletionSource<LinkClosedException> _closed = new(
        TaskCreationOptions.RunContinuationsAsynchronously
    );
    private TaskCompletionSource? _changed;
    private Task<ReadResult>? _read;
    private Task<FlushResult>? _flush;
    private TimeSpan _armedFor = TimeSpan.MaxValue;
    private volatile bool _timerFired;

    public Connection(IDuplexPipe pipe, LinkMachine link, TimeProvider clock)
    {
        (_pipe, Link, _clock, _opened, _wake) = (pipe, link, clock, clock.GetTimestamp(), _signal.Set);
        Closing = _closing.Token;
    }

    public Lock Gate { get; } = new();

    public LinkMachine Link { get; }

    public TimeSpan Now => _clock.GetElapsedTime(_opened);

    public CancellationToken Closing { get; }

    public Task<LinkClosedException> Closed => _closed.Task;

    /// <summary>Set as soon as the link is to close. Read it under <see cref="Gate"/>.</summary>
    public LinkClosedException? Reason { get; private set; }

    public void Start(ISession session) => _ = RunAsync(session);

    public void Wake() => _signal.Set();

    public void Close(LinkClosedException reason)
    {
        lock (Gate)
        {
            Reason ??= reason;
        }

        Wake();
    }

    public void ThrowIfClosed()
    {
        if (Reason is not null)
        {
            throw Reason.Copy();
        }
    }

    /// <summary>Completes after the loop's next turn. Call it under <see cref="Gate"/>, on an open link.</summary>
    public Task NextTurn() => (_changed ??= new(TaskCreationOptions.RunContinuationsAsynchronously)).Task;

    public async ValueTask WaitUntilAsync(Func<LinkMachine, bool> condition, CancellationToken cancel)
    {
        while (true)
        {
            Task turn;
            lock (Gate)
            {
                ThrowIfClosed();
                if (condition(Link))
                {
                    return;
                }

                turn = NextTurn();
            }

            await turn.WaitAsync(cancel).ConfigureAwait(false);
        }
    }

    public async ValueTask DisposeAsync()
    {
        Close(new(CloseReason.Disposed, "this end closed it"));
        await Closed.ConfigureAwait(false);
    }

    private async Task RunAsync(ISession session)
    {
        LinkClosedException reason;
        try
        {
            using var timer = _clock.CreateTimer(
                _ => OnTimer(),
                null,
                Timeout.InfiniteTimeSpan,
                Timeout.InfiniteTimeSpan
            );
            for (var turns = 0; ; )
            {
                Turn(session, timer);
                var wait = _signal.WaitAsync();
                turns = wait.IsCompleted ? turns + 1 : 0;
                await wait.ConfigureAwait(false);
                if (turns == TurnsPerThread)
                {
                    turns = 0;
                    await Task.CompletedTask.ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
                }
            }
        }
        catch (Exception error)
        {
            lock (Gate)
            {
                reason = Reason ??=
                    error as LinkClosedException ?? new(CloseReason.TransportFailed, error.Message.TrimEnd('.'), error);
                session.Close(reason);
                _changed?.TrySetResult();
            }
        }

        await ReleasePipeAsync(reason).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _closed.SetResult(reason);
    }

    private void Turn(ISession session, ITimer timer)
    {
        _read ??= Watch(_pipe.Input.ReadAsync(Closing).AsTask());
        var received = _read.IsCompleted;
        if (received)
        {
            Receive(session, _read.GetAwaiter().GetResult());
        }

        if (_flush is { IsCompleted: true })
        {
            _flush = _flush.GetAwaiter().GetResult().IsCompleted ? throw PeerClosed() : null;
        }

        TimeSpan deadline;
        var written = false;
        lock (Gate)
        {
            ThrowIfClosed();
            var now = Now;
            Link.Tick(now);
            deadline = session.Tick(now);

            // While the transport is congested nothing more is written, but the timers still run.
            if (_flush is null)
            {
                written = Link.Transmit(_pipe.Output, now);
                deadline = LinkMachine.Min(deadline, Link.Inbound.Deadline);
            }

            deadline = LinkMachine.Min(deadline, Link.Deadline);
            session.Notify();
            _changed?.SetResult();
            _changed = null;
        }

        Arm(timer, deadline);
        if (written)
        {
            var flush = _pipe.Output.FlushAsync(Closing);
            _flush =
                !flush.IsCompletedSuccessfully ? Watch(flush.AsTask())
                : flush.Result.IsCompleted ? throw PeerClosed()
                : null;
        }

        if (received)
        {
            _read = Watch(_pipe.Input.ReadAsync(Closing).AsTask());
        }
    }

    private void Receive(ISession session, ReadResult result)
    {
        lock (Gate)
        {
            ThrowIfClosed();
            var now = Now;
            foreach (var segment in result.Buffer)
            {
                var input = segment.Span;
                while (Link.TryReceive(ref input, now, out var asdu))
                {
                    session.Receive(asdu, now);
                }
            }
        }

        _pipe.Input.AdvanceTo(result.Buffer.End);
        if (result.IsCompleted)
        {
            throw PeerClosed();
        }
    }

    // Deadlines mostly move later, so the timer is left alone until it fires or one moves earlier.
    private void Arm(ITimer timer, TimeSpan deadline)
    {
        if (_timerFired || deadline < _armedFor)
        {
            (_timerFired, _armedFor) = (false, deadline);
            timer.Change(
                TimeSpan.FromMilliseconds(Math.Max(0, Math.Ceiling((deadline - Now).TotalMilliseconds))),
                Timeout.InfiniteTimeSpan
            );
        }
    }

    private void OnTimer()
    {
        _timerFired = true;
        Wake();
    }

    private Task<T> Watch<T>(Task<T> task)
    {
        if (task.IsCompleted)
        {
            Wake();
        }
        else
        {
            task.ConfigureAwait(false).GetAwaiter().UnsafeOnCompleted(_wake);
        }

        return task;
    }

    private async Task ReleasePipeAsync(LinkClosedException reason)
    {
        try
        {
            // A last acknowledgement spares the station from sending again what the application has stored.
            if (reason.Reason == CloseReason.Disposed && _flush is null && Link.Acknowledge(_pipe.Output))
            {
                _flush = _pipe.Output.FlushAsync(Closing).AsTask();
            }
        }
        finally
        {
            await _closing.CancelAsync().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await Task.WhenAll(_read ?? Task.CompletedTask, _flush ?? Task.CompletedTask)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            _closing.Dispose();

            // Completing with an error discards what a congested transport has not taken, instead of waiting for it.
            var unsent = _flush is { IsCompletedSuccessfully: false } ? reason : null;
            await _pipe.Output.CompleteAsync(unsent).AsTask().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await _pipe.Input.CompleteAsync().ConfigureAwait(false);
        }
    }

    private static LinkClosedException PeerClosed() => new(CloseReason.PeerClosed, "the peer closed the connection");
}
