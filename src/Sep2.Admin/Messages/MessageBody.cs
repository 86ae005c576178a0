using System.Diagnostics.CodeAnalysis;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

namespace Sep2.Admin;

internal record MessageBody : EventBody
{
    public Id<Group>? Group { get; init; }

    /// <summary>In place of a group and a device: every device, also one in no group or registered later.</summary>
    public bool? Fleet { get; init; }

    /// <summary>Every device takes 100 bytes. It may cut or scroll what is longer.</summary>
    public required string Text { get; init; }

    /// <summary>The language of the text, such as de or en-AU. The default is en.</summary>
    public string? Locale { get; init; }

    /// <summary>The default is normal.</summary>
    public MessagePriority? Priority { get; init; }

    /// <summary>Who the customer is told that it comes from, in at most 20 bytes.</summary>
    public string? Originator { get; init; }

    /// <summary>Devices are asked to have the customer acknowledge it.</summary>
    public bool? Acknowledge { get; init; }

    public MessageRequest ToRequest(JsonNode? json)
    {
        var content = new MessageContent(Text, Locale ?? "en", Priority ?? MessagePriority.Normal)
        {
            Originator = Originator,
            AsksAcknowledgement = Acknowledge ?? false,
        };
        return new(ToEventRequest(json), content, Group, Fleet ?? false);
    }
}

[AlwaysShown(nameof(Start), nameof(Locale), nameof(Priority))]
internal sealed record MessageView : MessageBody
{
    [SetsRequiredMembers]
    public MessageView(CustomerMessage message, DateTimeOffset now)
    {
        Id = message.Id;
        Device = message.Device?.Id;
        Start = message.Interval.Start;
        DurationSeconds = (long)message.Interval.Duration.TotalSeconds;
        End = message.Interval.End;
        Status = message.StatusAt(now);
        Created = message.Created.Time;
        Cancelled = message.Cancelled?.Time;
        Group = message.Group?.Id;
        Fleet = message is { Group: null, Device: null } ? true : null;
        Text = message.Content.Text;
        Locale = message.Content.Locale;
        Priority = message.Content.Priority;
        Originator = message.Content.Originator;
        Acknowledge = message.Content.AsksAcknowledgement ? true : null;
    }

    [JsonPropertyOrder(1)]
    public DateTimeOffset End { get; }

    [JsonPropertyOrder(1)]
    public ControlStatus Status { get; }

    [JsonPropertyOrder(1)]
    public DateTimeOffset Created { get; }

    [JsonPropertyOrder(1)]
    public DateTimeOffset? Cancelled { get; }
}
