namespace Sep2.Field;

/// <summary>Something keeps the client from working with a server. The message gives the cause, and is safe to print.</summary>
public sealed class ClientException(Trouble trouble, string message, Exception? inner = null)
    : Exception(message, inner)
{
    public Trouble Trouble => trouble;

    /// <summary>The HTTP status, where the server answered.</summary>
    public int? Status { get; init; }

    /// <summary>The server will refuse the same request again.</summary>
    internal bool IsFinal => Status is >= 400 and < 500 and not (401 or 403 or 408 or 429);
}

public enum Trouble
{
    Connection,
    Tls,
    Registration,
    Pin,
    Clock,

    /// <summary>A resource is refused, missing or unreadable.</summary>
    Resource,

    /// <summary>The folder that keeps the schedule and the queues cannot be used.</summary>
    State,
}
