using System.Text;
using System.Text.RegularExpressions;

namespace Sep2.Fleet;

/// <param name="IsForFleet">In place of a group and a device.</param>
public sealed record MessageRequest(EventRequest Event, MessageContent Content, Id<Group>? Group, bool IsForFleet);

public sealed partial class MessageCommands(GroupIndex groupIndex, MessageIndex messageIndex, EventCommands events)
{
    /// <summary>Every device takes 100 bytes, and may cut or scroll what is longer.</summary>
    public const int MaxTextBytes = 1000;

    /// <summary>The locale is part of a URI, for which small clients have little room.</summary>
    public const int MaxLocaleLength = 16;

    private const int MaxOriginatorBytes = 20;

    public static bool IsLocale(string text) => text.Length <= MaxLocaleLength && LocaleForm().IsMatch(text);

    public Task<Creation<CustomerMessage>> CreateAsync(Requester actor, MessageRequest request) =>
        events.CreateAsync(actor, messageIndex, request.Event, (change, key, id, interval) =>
        {
            Validate(request.Content);
            if (request.IsForFleet != (request.Group is null && request.Event.Device is null))
            {
                throw FleetException.Invalid(
                    request.IsForFleet ? "fleet" : "group",
                    "A message names a group, a device or both, or else has fleet: true."
                );
            }

            var message = new CustomerMessage(key, id, interval, request.Content);
            if (request.Group is { } groupId)
            {
                var group = groupIndex.Tree.Named(groupId, "group", change.Scope);
                change.RequireExisting(group);
                message = message with { Group = new(group.Key, group.Id) };
            }

            return (message, request.Content.Text.ReplaceLineEndings(" "));
        });

    [GeneratedRegex(@"^[a-z]{2,3}(-[A-Z][a-z]{3})?(-[A-Z]{2}|-[0-9]{3})?\z")]
    private static partial Regex LocaleForm();

    private static void Validate(MessageContent content)
    {
        if (string.IsNullOrWhiteSpace(content.Text) || Encoding.UTF8.GetByteCount(content.Text) > MaxTextBytes)
        {
            throw FleetException.Invalid("text", $"The text has 1 to {MaxTextBytes} bytes in UTF-8.");
        }

        if (content.Text.Any(character => character != '\n' && Text.IsUnprintable(character)))
        {
            throw FleetException.Invalid("text", "The text contains a control character other than a line feed.");
        }

        Text.Validate(content.Originator, "originator");
        if (Encoding.UTF8.GetByteCount(content.Originator ?? "") > MaxOriginatorBytes)
        {
            throw FleetException.Invalid(
                "originator",
                $"The originator has at most {MaxOriginatorBytes} bytes in UTF-8."
            );
        }

        if (!IsLocale(content.Locale))
        {
            throw FleetException.Invalid(
                "locale",
                "A locale is a language with an optional script and region, such as de, en-AU or zh-Hant-TW."
            );
        }
    }
}
