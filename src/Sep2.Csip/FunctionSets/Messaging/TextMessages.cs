namespace Sep2.Csip;

/// <summary>A message in one device's list. Several run at once, so none is ever superseded.</summary>
internal sealed record MessageEvent(CustomerMessage Message, byte[] Mrid, DateTimeOffset Shown)
    : PublishedEvent(Mrid, Message.Interval, Message.Created.Time.ToUnixTimeSeconds(), Shown)
{
    public override string Name => Message.Key.ToString();
}

/// <summary>The TextMessages of one program.</summary>
internal sealed class TextMessages : EventItems<ServedLocale, MessageEvent>
{
    private static readonly byte[] DeviceResponses = [0x03];
    private static readonly byte[] WithAcknowledgement = [0x07];

    protected override EventList<MessageEvent> EventsOf(ServedLocale program) => program.Events;

    protected override Event Show(ListedEvent<MessageEvent> listed, Edition edition)
    {
        var content = listed.Event.Message.Content;
        return new TextMessage
        {
            Description = listed.Event.Message.Id.ToString(),
            ResponseRequired = content.AsksAcknowledgement ? WithAcknowledgement : DeviceResponses,
            Originator = content.Originator,
            Priority = (byte)content.Priority,
            Text = content.Text,
        };
    }
}
