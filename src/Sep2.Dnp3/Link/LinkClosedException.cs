namespace Sep2.Dnp3;

/// <summary>The connection is closed. A command that was under way may or may not have been carried out.</summary>
public sealed class LinkClosedException(string cause, Exception? inner = null)
    : IOException($"The DNP3 connection closed: {cause}.", inner);
