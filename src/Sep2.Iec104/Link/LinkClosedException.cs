namespace Sep2.Iec104;

public enum CloseReason
{
    Disposed,
    PeerClosed,
    TransportFailed,
    Malformed,
    SequenceError,
    UnexpectedFrame,

    /// <summary>t1 ran out.</summary>
    Timeout,
    Overflow,
    HandlerFailed,

    /// <summary>Another connection of its redundancy group was started.</summary>
    Superseded,
}

/// <summary>The link is closed. A command that was under way may or may not have been carried out.</summary>
public sealed class LinkClosedException(CloseReason reason, string detail, Exception? inner = null)
    : IOException($"The 104 link closed: {detail}.", inner)
{
    public CloseReason Reason => reason;

    /// <summary>A fresh instance for each caller, since throwing one writes its stack trace.</summary>
    internal LinkClosedException Copy() => new(reason, detail, InnerException);
}
