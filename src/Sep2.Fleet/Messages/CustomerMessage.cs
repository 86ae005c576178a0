namespace Sep2.Fleet;

/// <summary>A text that devices show to their customers for a while. In 2030.5 it is a TextMessage.</summary>
[StoredAs("message")]
public sealed record CustomerMessage(Key Key, Id<AddressedEvent> Id, Interval Interval, MessageContent Content)
    : AddressedEvent(Key, Id, Interval)
{
    public const string KindName = "message";

    public override string Kind() => KindName;

    /// <summary>There is one program for each locale.</summary>
    public override string ProgramName() => Content.Locale;
}

/// <param name="Locale">The language of the text, such as <c>en-AU</c>.</param>
public sealed record MessageContent(string Text, string Locale, MessagePriority Priority)
{
    /// <summary>Who the customer is told that it comes from.</summary>
    public string? Originator { get; init; }

    /// <summary>Devices are asked to have the customer acknowledge it.</summary>
    public bool AsksAcknowledgement { get; init; }
}

/// <summary>Each value is the standard's number.</summary>
public enum MessagePriority
{
    Low,
    Normal,
    High,
    Critical,
}

public sealed class MessageIndex() : EventIndex<CustomerMessage>(CustomerMessage.KindName, "message");
