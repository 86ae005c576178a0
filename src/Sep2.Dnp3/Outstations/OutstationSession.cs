namespace Sep2.Dnp3;

/// <summary>
/// The outstation's application layer on one connection: the order of requests, repeats, fragments and their
/// confirmations. A <see cref="Responder"/> works out what each request is answered.
/// </summary>
internal sealed class OutstationSession : ISession
{
    private const int MaxWaitingRequests = 64;

    private readonly Association _association;
    private readonly LinkLayer _link;
    private readonly OutstationOptions _options;
    private readonly ResponseWriter _writer;
    private readonly UnsolicitedSender _unsolicited;
    private readonly Queue<Request> _waiting = [];
    private Request? _active;
    private (Request Request, Answer Answer)? _last;
    private SentFragment? _unconfirmed;

    // The address of a broadcast that the master has yet to hear of.
    private LinkAddress? _broadcast;

    public OutstationSession(Association association, LinkLayer link, OutstationOptions options)
    {
        _association = association;
        _link = link;
        _options = options;
        _writer = new(options.FragmentSize);
        _unsolicited = new(association, link, _writer, options, TakeIndications);
    }

    public void Receive(ReadOnlySpan<byte> fragment, LinkAddress destination, TimeSpan now)
    {
        var control = new FragmentControl(fragment[0]);
        if (fragment is not [_, < (byte)FunctionCode.Response, ..] || !control.IsFirst || !control.IsFinal)
        {
            _link.Drop("a fragment is not a whole request");
            return;
        }

        _unsolicited.EndPause();
        if (fragment[1] == (byte)FunctionCode.Confirm)
        {
            if (!destination.IsBroadcast)
            {
                Confirm(control, now);
            }
        }
        else if (control.IsUnsolicited)
        {
            _link.Drop("a request is marked as unsolicited");
        }
        else if (_waiting.Count < MaxWaitingRequests)
        {
            _waiting.Enqueue(new(fragment.ToArray(), destination, now));
        }
        else
        {
            throw new LinkClosedException($"more than {MaxWaitingRequests} requests wait for their response");
        }
    }

    public TimeSpan Tick(TimeSpan now)
    {
        if (now >= _unconfirmed?.Deadline)
        {
            AbandonResponse();
        }

        var isReading =
            _unconfirmed is not null
            || _active?.Function == FunctionCode.Read
            || (_waiting.TryPeek(out var next) && next.Function == FunctionCode.Read);
        var unsolicited = _unsolicited.Tick(now, isReading);
        return _unconfirmed?.Deadline < unsolicited ? _unconfirmed.Deadline : unsolicited;
    }

    /// <summary>Whether <see cref="TakeRequest"/> has something to do.</summary>
    public bool HasRequest =>
        _active is null && _waiting.TryPeek(out var next) && !(IsDeferred(next) && _waiting.Count == 1);

    /// <summary>The next request, which must then be given to <see cref="Respond"/>. It is null if that needs no new answer.</summary>
    public Request? TakeRequest(TimeSpan now)
    {
        var request = _waiting.Dequeue();

        // A newer request replaces a read that is deferred.
        if (IsDeferred(request) || (request.Repeats(_last?.Request) && RespondAgain(request, now)))
        {
            return null;
        }

        AbandonResponse();
        if (request.Function == FunctionCode.Read)
        {
            _unsolicited.ReleaseEvents();
        }

        _active = request;
        return request;
    }

    public void Respond(Answer answer, TimeSpan now)
    {
        var request = _active!;
        _active = null;
        _last = (request, answer);
        if (request.Destination.IsBroadcast)
        {
            _broadcast = request.Destination;
        }
        else if (request.Function.IsAnswered())
        {
            SendFragment(answer, request.Control.Sequence, isFirst: true, now);
        }
    }

    private bool IsDeferred(Request request) => request.Function == FunctionCode.Read && _unsolicited.DefersReads;

    /// <returns>False for a read that has to be answered afresh.</returns>
    private bool RespondAgain(Request request, TimeSpan now)
    {
        // The master's confirmation may be for either copy, so both must carry the same events.
        if (_unconfirmed is { Control.IsFirst: true } first)
        {
            _link.Send(first.Octets);
            _unconfirmed = first with { Deadline = now + _options.ConfirmTimeout };
            return true;
        }

        if (request.Function == FunctionCode.Read)
        {
            return false;
        }

        _active = request;
        Respond(_last!.Value.Answer, now);
        return true;
    }

    private void Confirm(FragmentControl control, TimeSpan now)
    {
        if (control.IsUnsolicited)
        {
            _unsolicited.Confirm(control.Sequence);
            return;
        }

        if (_unconfirmed is not { } confirmed || confirmed.Control.Sequence != control.Sequence)
        {
            return;
        }

        _unconfirmed = null;
        _broadcast = null;
        if (confirmed.HasEvents)
        {
            _association.Events.Confirm();
        }

        if (!confirmed.Control.IsFinal)
        {
            SendFragment(confirmed.Answer, control.NextSequence, isFirst: false, now);
        }
    }

    private void AbandonResponse()
    {
        if (_unconfirmed is { HasEvents: true })
        {
            _association.Events.Release();
        }

        _unconfirmed = null;
    }

    private void SendFragment(Answer answer, int sequence, bool isFirst, TimeSpan now)
    {
        _writer.Begin();
        _writer.Append(isFirst ? answer.Objects : []);
        var isFinal =
            (answer.Events is null || _association.Events.WriteTo(_writer, answer.Events))
            && (answer.Values is null || answer.Values.WriteTo(_writer));
        var hasEvents = answer.Events is not null && _association.Events.HasSent;
        var needsConfirmation = hasEvents || !isFinal || _broadcast is { IsBroadcastToConfirm: true };
        var control = FragmentControl.Of(sequence, isFirst, isFinal, needsConfirmation);
        var fragment = _writer.Finish(control, TakeIndications() | answer.Errors);
        _link.Send(fragment);
        _unconfirmed = needsConfirmation
            ? new(fragment.ToArray(), answer, hasEvents, now + _options.ConfirmTimeout)
            : null;
    }

    private Indications TakeIndications()
    {
        // The bits of the classes are the same in both enumerations.
        var indications =
            (Indications)_association.Events.Waiting
            | (_association.Events.HasOverflowed ? Indications.EventBufferOverflow : 0)
            | (_association.HasRestarted ? Indications.DeviceRestart : 0)
            | (_broadcast is null ? 0 : Indications.Broadcast);
        if (_broadcast is { IsBroadcastToConfirm: false })
        {
            _broadcast = null;
        }

        return indications;
    }

    /// <summary>A fragment of a solicited response that waits for its confirmation.</summary>
    private sealed record SentFragment(byte[] Octets, Answer Answer, bool HasEvents, TimeSpan Deadline)
    {
        public FragmentControl Control => new(Octets[0]);
    }
}
