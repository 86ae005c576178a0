using System.Buffers;

namespace Sep2.Iec104;

internal enum Role
{
    Controlling,
    Controlled,
}

internal enum Transfer
{
    Stopped,
    Starting,
    Started,
    Stopping,
}

/// <summary>
/// The link layer of either role, without I/O: bytes and monotonic time go in; ASDUs, bytes and a deadline
/// come out. It says that the link must close by throwing <see cref="LinkClosedException"/>.
/// </summary>
internal sealed class LinkMachine(Role role, LinkOptions options)
{
    // A peer that tests the link but never reads would otherwise make our answers pile up.
    private const int MaxPendingControlFrames = 256;

    private readonly FrameReader _frames = new();
    private readonly SendWindow _sent = new(options);
    private readonly Queue<byte> _control = new();
    private TimeSpan _lastHeard;
    private TimeSpan _testDeadline = TimeSpan.MaxValue;
    private TimeSpan _transferDeadline = TimeSpan.MaxValue;

    public Transfer Transfer { get; private set; }

    public Outbox Outbox { get; } = new();

    /// <summary>Set for a controlled station in a redundancy group, whose events leave whenever the outbox has nothing to send.</summary>
    public GroupConnection? Redundancy { get; set; }

    public TimeSpan LastHeard => _lastHeard;

    public ReceiveWindow Inbound { get; } = new(options);

    /// <summary>When <see cref="Tick"/> is next needed.</summary>
    public TimeSpan Deadline =>
        Min(Min(_sent.Deadline, _transferDeadline), IsTesting ? _testDeadline : _lastHeard + options.T3);

    private bool IsTesting => _testDeadline != TimeSpan.MaxValue;

    public static TimeSpan Min(TimeSpan a, TimeSpan b) => a < b ? a : b;

    /// <summary>Sends STARTDT or STOPDT, as the controlling station.</summary>
    public void RequestTransfer(bool start, TimeSpan now)
    {
        Transfer = start ? Transfer.Starting : Transfer.Stopping;
        _transferDeadline = now + options.T1;
        _control.Enqueue(start ? Apci.StartAct : Apci.StopAct);
    }

    /// <summary>Consumes input up to the next ASDU. False means that all of the input is consumed.</summary>
    public bool TryReceive(ref ReadOnlySpan<byte> input, TimeSpan now, out Asdu asdu)
    {
        Span<byte> buffer = stackalloc byte[2 + Apci.MaxLength];
        while (_frames.TryRead(ref input, buffer, out var size))
        {
            var frame = buffer[..size];
            options.Trace?.Invoke(false, frame);
            _lastHeard = now;
            if ((frame[2] & 1) == 0)
            {
                asdu = ReceiveInformation(frame, now);
                return true;
            }

            ReceiveControl(frame);
        }

        asdu = default;
        return false;
    }

    public void Tick(TimeSpan now)
    {
        var overdue =
            now >= _sent.Deadline ? "an I-frame"
            : now >= _testDeadline ? "TESTFR"
            : now >= _transferDeadline ? (Transfer == Transfer.Starting ? "STARTDT" : "STOPDT")
            : null;
        if (overdue is not null)
        {
            throw new LinkClosedException(
                CloseReason.Timeout,
                $"the peer did not confirm {overdue} within t1 ({options.T1.TotalSeconds} s)"
            );
        }

        if (!IsTesting && now >= _lastHeard + options.T3)
        {
            _testDeadline = now + options.T1;
            _control.Enqueue(Apci.TestAct);
        }
    }

    /// <summary>Writes what may leave now, and says whether there was any. It is needed again by <see cref="ReceiveWindow.Deadline"/>.</summary>
    public bool Transmit(IBufferWriter<byte> output, TimeSpan now)
    {
        var written = false;

        // A stop completes only when nothing is unacknowledged, so waiting for w or t2 would stall it.
        if (Transfer == Transfer.Stopping)
        {
            written = Acknowledge(output);
            if (role == Role.Controlled && _sent.IsEmpty && Inbound.AllReleased)
            {
                Transfer = Transfer.Stopped;
                Redundancy?.Stop();
                _control.Enqueue(Apci.StopCon);
            }
        }

        while (_control.TryDequeue(out var function))
        {
            Apci.Write(output, function, 0, [], options.Trace);
            written = true;
        }

        while (Transfer == Transfer.Started && _sent.HasRoom && TryTakeNext(out var asdu))
        {
            Apci.Write(output, _sent.Number(now) << 1, Inbound.Acknowledge(), asdu.Bytes, options.Trace);
            written = true;
        }

        return (Inbound.IsDue(now) && Acknowledge(output)) || written;
    }

    public bool Acknowledge(IBufferWriter<byte> output)
    {
        if (!Inbound.OwesAcknowledgement)
        {
            return false;
        }

        Apci.Write(output, Apci.Supervisory, Inbound.Acknowledge(), [], options.Trace);
        return true;
    }

    private bool TryTakeNext(out Asdu asdu) =>
        Outbox.TryTake(out asdu) || (Redundancy is not null && Redundancy.TryTake(_sent.Sent, out asdu));

    private void TakeAcknowledgement(ReadOnlySpan<byte> frame)
    {
        _sent.Acknowledge(Apci.ReceiveSequence(frame));
        Redundancy?.Acknowledge(_sent.Acknowledged);
    }

    private Asdu ReceiveInformation(ReadOnlySpan<byte> frame, TimeSpan now)
    {
        // Data may cross our STOPDT, and some stations send it just ahead of their STARTDT confirmation.
        if (role == Role.Controlled ? Transfer != Transfer.Started : Transfer == Transfer.Stopped)
        {
            throw new LinkClosedException(
                CloseReason.UnexpectedFrame,
                "an I-frame arrived while data transfer was stopped"
            );
        }

        var asdu = new Asdu(frame[Apci.Size..].ToArray());
        if (asdu.FindFault() is { } fault)
        {
            throw new LinkClosedException(CloseReason.Malformed, fault);
        }

        TakeAcknowledgement(frame);
        Inbound.Accept(Apci.SendSequence(frame), now);
        return asdu;
    }

    private void ReceiveControl(ReadOnlySpan<byte> frame)
    {
        switch (frame.Length == Apci.Size ? frame[2] : 0)
        {
            case Apci.Supervisory:
                TakeAcknowledgement(frame);
                break;
            case Apci.TestAct:
                Answer(Apci.TestCon);
                break;
            case Apci.TestCon:
                _testDeadline = TimeSpan.MaxValue;
                break;
            case Apci.StartAct or Apci.StopAct when role == Role.Controlling:
                throw new LinkClosedException(
                    CloseReason.UnexpectedFrame,
                    "the peer sent STARTDT or STOPDT, so both ends act as the controlling station"
                );
            case Apci.StartAct:
                Transfer = Transfer.Started;
                Redundancy?.Start();
                Answer(Apci.StartCon);
                break;
            case Apci.StopAct:
                Transfer = Transfer.Stopping;
                break;
            case Apci.StartCon when Transfer == Transfer.Starting:
                (Transfer, _transferDeadline) = (Transfer.Started, TimeSpan.MaxValue);
                break;
            case Apci.StopCon when role == Role.Controlling && Transfer == Transfer.Stopping:
                (Transfer, _transferDeadline) = (Transfer.Stopped, TimeSpan.MaxValue);
                break;
            case Apci.StartCon or Apci.StopCon:
                break; // A repeated confirmation changes nothing.
            default:
                throw new LinkClosedException(
                    CloseReason.Malformed,
                    $"{Convert.ToHexString(frame)} is no S- or U-frame"
                );
        }
    }

    private void Answer(byte function)
    {
        if (_control.Count >= MaxPendingControlFrames)
        {
            throw new LinkClosedException(
                CloseReason.Overflow,
                $"the peer has sent more than {MaxPendingControlFrames} U-frames without taking their confirmations"
            );
        }

        _control.Enqueue(function);
    }
}
