namespace Sep2.Dnp3;

/// <summary>One connection's unsolicited responses: the null response after a restart, and then the enabled classes' events.</summary>
/// <param name="indications">Gives those of the next fragment.</param>
internal sealed class UnsolicitedSender(
    Association association,
    LinkLayer link,
    ResponseWriter writer,
    OutstationOptions options,
    Func<Indications> indications
)
{
    // The fragment that waits for its confirmation, and the classes that were enabled when it was made.
    private byte[]? _unconfirmed;
    private Classes _classes;
    private int _retries;
    private TimeSpan _deadline;
    private TimeSpan _pausedUntil;

    /// <summary>
    /// Whether a read must wait, since it would carry the same events. The null response has none, and a master that
    /// has disabled them since may never confirm them.
    /// </summary>
    public bool DefersReads => _unconfirmed is not null && _classes != Classes.None && IsStillEnabled;

    private bool IsStillEnabled => (_classes & ~association.UnsolicitedClasses) == 0;

    /// <returns>Whether it was the confirmation that is awaited.</returns>
    public bool Confirm(int sequence)
    {
        if (_unconfirmed is null || new FragmentControl(_unconfirmed[0]).Sequence != sequence)
        {
            return false;
        }

        if (association.IsAnnounced)
        {
            association.Events.Confirm();
        }

        association.IsAnnounced = true;
        _unconfirmed = null;
        return true;
    }

    /// <summary>Gives up the events that wait for their confirmation, so that another response can carry them.</summary>
    public void ReleaseEvents()
    {
        if (_unconfirmed is not null && association.IsAnnounced)
        {
            association.Events.Release();
            _unconfirmed = null;
        }
    }

    public void EndPause() => _pausedUntil = TimeSpan.Zero;

    /// <param name="isReading">Whether a read waits, is being answered, or its response is unconfirmed.</param>
    /// <returns>When it is next needed.</returns>
    public TimeSpan Tick(TimeSpan now, bool isReading)
    {
        if (_unconfirmed is not null && now >= _deadline)
        {
            RetryOrGiveUp(now, isReading);
        }

        if (_unconfirmed is null && options.AllowsUnsolicited && !isReading && now >= _pausedUntil)
        {
            SendNews(now);
        }

        if (_unconfirmed is not null)
        {
            return _deadline;
        }

        return now < _pausedUntil ? _pausedUntil : TimeSpan.MaxValue;
    }

    private void RetryOrGiveUp(TimeSpan now, bool isReading)
    {
        if (!association.IsAnnounced)
        {
            // The null response is made afresh for ever, so that its indications stay true.
            _unconfirmed = null;
        }
        else if (isReading || !IsStillEnabled)
        {
            ReleaseEvents();
        }
        else if (_retries++ < options.UnsolicitedRetries)
        {
            Send(now);
        }
        else
        {
            ReleaseEvents();
            _pausedUntil = now + options.UnsolicitedPause;
        }
    }

    private void SendNews(TimeSpan now)
    {
        _classes = association.IsAnnounced ? association.UnsolicitedClasses : Classes.None;
        if (association.IsAnnounced && (association.Events.Waiting & _classes) == 0)
        {
            return;
        }

        writer.Begin();
        if (association.IsAnnounced)
        {
            association.Events.WriteTo(writer, new([new() { Classes = _classes }], association.Events.Added));
        }

        var control = FragmentControl.Of(association.UnsolicitedSequence, needsConfirmation: true, isUnsolicited: true);
        association.UnsolicitedSequence = control.NextSequence;
        _unconfirmed = writer.Finish(control, indications()).ToArray();
        _retries = 0;
        Send(now);
    }

    private void Send(TimeSpan now)
    {
        link.Send(_unconfirmed);
        _deadline = now + options.ConfirmTimeout;
    }
}
