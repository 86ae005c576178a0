namespace Sep2.Iec104;

/// <summary>Counts received I-frames, and lets only those be acknowledged that the application has released.</summary>
internal sealed class ReceiveWindow(LinkOptions options)
{
    private readonly Queue<TimeSpan> _unacknowledged = new();
    private long _released;
    private long _acknowledged;
    private int _firstNumber;

    /// <summary>Frames since the connection opened. Unlike a sequence number it never wraps.</summary>
    public long Received { get; private set; }

    public bool AllReleased => _released == Received;

    public bool OwesAcknowledgement => _released > _acknowledged;

    public TimeSpan Deadline => OwesAcknowledgement ? _unacknowledged.Peek() + options.T2 : TimeSpan.MaxValue;

    public bool IsDue(TimeSpan now) => _released - _acknowledged >= options.W || now >= Deadline;

    public void Accept(int number, TimeSpan now)
    {
        if (Received == 0 && number == 1)
        {
            _firstNumber = options.TolerateFirstSequenceOne
                ? 1
                : throw new LinkClosedException(
                    CloseReason.SequenceError,
                    "the peer numbered its first I-frame 1 instead of 0; if it always does, set TolerateFirstSequenceOne"
                );
        }

        var expected = (Received + _firstNumber) & Apci.SequenceMask;
        if (number != expected)
        {
            throw new LinkClosedException(
                CloseReason.SequenceError,
                $"I-frame {number} arrived where {expected} was due"
            );
        }

        if (Received - _released >= options.ReceiveQueueLimit)
        {
            throw new LinkClosedException(
                CloseReason.Overflow,
                $"the peer sent more than {options.ReceiveQueueLimit} I-frames without waiting for an acknowledgement"
            );
        }

        Received++;
        _unacknowledged.Enqueue(now);
    }

    /// <summary>The application has taken the first <paramref name="count"/> frames of the connection.</summary>
    public void Release(long count) => _released = count;

    /// <summary>The N(R) for a frame that is about to leave.</summary>
    public int Acknowledge()
    {
        for (; _acknowledged < _released; _acknowledged++)
        {
            _unacknowledged.Dequeue();
        }

        return _acknowledged == 0 ? 0 : (int)((_acknowledged + _firstNumber) & Apci.SequenceMask);
    }
}
