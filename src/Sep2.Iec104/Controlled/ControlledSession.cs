namespace Sep2.Iec104;

/// <summary>Holds requests until the handler is free. They are acknowledged as it takes them.</summary>
internal sealed class ControlledSession(LinkMachine link, LinkOptions options) : ISession
{
    private readonly Queue<(Asdu Request, TimeSpan Arrived)> _requests = new();

    /// <summary>Set when a request can be taken, or the link has closed.</summary>
    public Signal Ready { get; } = new(inline: false);

    // Twice the limit: spontaneous data fills the queue to the limit, and must not lock commands out.
    private bool CanTake =>
        _requests.Count > 0
        && (link.Outbox.Count + (link.Redundancy?.WaitingAnswers ?? 0)) / 2 < options.SendQueueLimit;

    public bool TryTake(out (Asdu Request, TimeSpan Arrived) next)
    {
        if (!CanTake)
        {
            next = default;
            return false;
        }

        next = _requests.Dequeue();
        link.Inbound.Release(link.Inbound.Received - _requests.Count);
        return true;
    }

    public void Receive(Asdu asdu, TimeSpan now) => _requests.Enqueue((asdu, now));

    public TimeSpan Tick(TimeSpan now) => TimeSpan.MaxValue;

    public void Notify()
    {
        if (CanTake)
        {
            Ready.Set();
        }
    }

    // Nobody could be told of their outcome, so waiting commands are not carried out.
    public void Close(LinkClosedException reason)
    {
        link.Redundancy?.Stop();
        _requests.Clear();
        Ready.Set();
    }
}
