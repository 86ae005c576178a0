namespace Sep2.ClsEedi;

/// <summary>A message that is refused. The text names the cause, and may quote the peer.</summary>
public sealed class MessageException(AckError error, string message) : Exception(message)
{
    public AckError Error => error;

    /// <summary>The negative acknowledgement that the sender is owed, if any.</summary>
    public AckMessage? Answer { get; internal set; }

    /// <summary>If the refused message is an acknowledgement: the id of the control that it is about.</summary>
    public string? Acknowledges { get; internal set; }
}
