namespace Sep2.Iec104;

/// <summary>Numbers sent I-frames and holds the peer to k and t1.</summary>
internal sealed class SendWindow(LinkOptions options)
{
    private readonly Queue<TimeSpan> _unacknowledged = new();
    private int _oldest;

    /// <summary>Frames since the connection opened. Unlike a sequence number it never wraps.</summary>
    public long Sent { get; private set; }

    public long Acknowledged => Sent - _unacknowledged.Count;

    public bool IsEmpty => _unacknowledged.Count == 0;

    public bool HasRoom => _unacknowledged.Count < options.K;

    public TimeSpan Deadline => IsEmpty ? TimeSpan.MaxValue : _unacknowledged.Peek() + options.T1;

    private int Next => (_oldest + _unacknowledged.Count) & Apci.SequenceMask;

    public int Number(TimeSpan now)
    {
        var number = Next;
        Sent++;
        _unacknowledged.Enqueue(now);
        return number;
    }

    public void Acknowledge(int number)
    {
        var count = (number - _oldest) & Apci.SequenceMask;
        if (count > _unacknowledged.Count)
        {
            throw new LinkClosedException(
                CloseReason.SequenceError,
                $"the peer acknowledged up to {number}, outside the window from {_oldest} to {Next}"
            );
        }

        for (_oldest = number; count > 0; count--)
        {
            _unacknowledged.Dequeue();
        }
    }
}
