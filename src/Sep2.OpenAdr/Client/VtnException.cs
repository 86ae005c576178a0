namespace Sep2.OpenAdr;

/// <summary>A VTN has not answered as it should. The message names the request and the cause, and holds no secret.</summary>
public sealed class VtnException(string message, int? status = null) : Exception(message)
{
    /// <summary>Null where there was no answer, or no token to ask with.</summary>
    internal int? Status => status;

    /// <summary>No other request would get an answer either.</summary>
    internal bool IsUnreachable { get; init; }

    /// <summary>The VTN does not offer this, or not to us.</summary>
    internal bool IsDeclined => status is (>= 400 and < 500 and not (401 or 408 or 429)) or 501;

    /// <summary>The request's content is refused. A missing right may yet be granted, and a 404 may be a proxy's.</summary>
    internal bool IsFinal => status is 400 or 409 or 413 or 422;
}
