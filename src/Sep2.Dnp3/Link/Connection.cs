using System.Buffers;
using System.IO.Pipelines;

namespace Sep2.Dnp3;

/// <summary>
/// Owns a pipe and a timer, and runs a link and its session over them. Other threads change the session under the
/// gate, and then call <see cref="Turn"/>.
/// </summary>
/// <param name="afterTurn">Runs outside the gate, for work that the session has for the application.</param>
internal sealed class Connection(
    IDuplexPipe pipe,
    LinkLayer link,
    ISession session,
    Lock gate,
    Action afterTurn,
    WireTrace? trace,
    TimeProvider clock
)
{
    private const int MaxUnsent = 256 << 10;

    private readonly long _opened = clock.GetTimestamp();
    private readonly TaskCompletionSource _flushed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private CancellationTokenSource? _closing;
    private ITimer? _timer;
    private TimeSpan _armedFor = TimeSpan.MaxValue;
    private bool _isFlushing;
    private bool _hasFlushFailed;

    public TimeSpan Now => clock.GetElapsedTime(_opened);

    /// <summary>Set as soon as the connection is to close. Read it under the gate.</summary>
    public LinkClosedException? Reason { get; private set; }

    /// <returns>Why the connection has closed.</returns>
    public async Task<LinkClosedException> RunAsync()
    {
        using var closing = new CancellationTokenSource();
        using var timer = clock.CreateTimer(_ => OnTimer(), null, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
        try
        {
            lock (gate)
            {
                _closing = closing;
                _timer = timer;
            }

            Turn();
            while (Reason is null)
            {
                var read = await pipe.Input.ReadAsync(closing.Token).ConfigureAwait(false);
                Receive(read.Buffer);
                pipe.Input.AdvanceTo(read.Buffer.End);
                Turn();
                if (read.IsCompleted)
                {
                    Close(PeerClosed());
                }
            }
        }
        catch (Exception failure)
        {
            Close(failure);
        }

        await _flushed.Task.ConfigureAwait(false);

        // Completing with an error discards what a congested transport has not taken, instead of waiting for it.
        await pipe
            .Output.CompleteAsync(_hasFlushFailed ? Reason : null)
            .AsTask()
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await pipe.Input.CompleteAsync().AsTask().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return Reason!;
    }

    /// <summary>Lets the link and the session act on the time and on what has changed, and sends what they have written.</summary>
    public void Turn()
    {
        CancellationToken? flush = null;
        try
        {
            lock (gate)
            {
                if (Reason is not null || _closing is null)
                {
                    return;
                }

                var now = Now;
                Arm(Math.Min(link.Tick(now).Ticks, session.Tick(now).Ticks), now);
                if (link.Output.WrittenCount > MaxUnsent)
                {
                    throw new LinkClosedException("the peer does not take what is sent to it");
                }

                if (!_isFlushing && TakeOutput())
                {
                    _isFlushing = true;
                    flush = _closing.Token;
                }
            }
        }
        catch (Exception failure)
        {
            Close(failure);
        }

        if (flush is { } closing)
        {
            _ = FlushAsync(closing);
        }

        afterTurn();
    }

    public void Close(Exception cause)
    {
        lock (gate)
        {
            if (Reason is not null)
            {
                return;
            }

            Reason = cause as LinkClosedException ?? new(cause.Message.TrimEnd('.'), cause);

            // Whatever waits on the token must go on outside the gate.
            _ = _closing?.CancelAsync();
            if (!_isFlushing)
            {
                _flushed.SetResult();
            }
        }
    }

    private static LinkClosedException PeerClosed() => new("the peer closed it");

    private void Receive(ReadOnlySequence<byte> input)
    {
        lock (gate)
        {
            var now = Now;
            foreach (var segment in input)
            {
                trace?.Invoke(sent: false, segment.Span);
                link.Receive(segment.Span, session, now);
            }
        }
    }

    private bool TakeOutput()
    {
        if (link.Output.WrittenCount == 0)
        {
            return false;
        }

        trace?.Invoke(sent: true, link.Output.WrittenSpan);
        pipe.Output.Write(link.Output.WrittenSpan);
        link.Output.ResetWrittenCount();
        return true;
    }

    private async Task FlushAsync(CancellationToken closing)
    {
        for (var hasMore = true; hasMore; )
        {
            try
            {
                if ((await pipe.Output.FlushAsync(closing).ConfigureAwait(false)).IsCompleted)
                {
                    Close(PeerClosed());
                }

                hasMore = ContinueFlushing();
            }
            catch (Exception failure)
            {
                _hasFlushFailed = true;
                Close(failure);
                hasMore = ContinueFlushing();
            }
        }
    }

    private bool ContinueFlushing()
    {
        lock (gate)
        {
            _isFlushing = Reason is null && TakeOutput();
            if (Reason is not null)
            {
                _flushed.TrySetResult();
            }

            return _isFlushing;
        }
    }

    // Deadlines mostly move later, so the timer is left alone until it fires or one moves earlier.
    private void Arm(long deadlineTicks, TimeSpan now)
    {
        if (deadlineTicks < _armedFor.Ticks)
        {
            _armedFor = new(deadlineTicks);
            var milliseconds = Math.Max(1, Math.Ceiling((_armedFor - now).TotalMilliseconds));
            _timer!.Change(TimeSpan.FromMilliseconds(milliseconds), Timeout.InfiniteTimeSpan);
        }
    }

    private void OnTimer()
    {
        lock (gate)
        {
            _armedFor = TimeSpan.MaxValue;
        }

        Turn();
    }
}
