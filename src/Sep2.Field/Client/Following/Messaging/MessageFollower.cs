using Microsoft.Extensions.Logging;
using Sep2.Pki;
using Sep2.Schema;
using Sep2.SunSpec;

namespace Sep2.Field;

/// <summary>Follows TextMessages. The client's display is its log.</summary>
internal sealed partial class MessageFollower : IFollower
{
    private const byte Acknowledged = 11;
    private const int MaxShown = 1000;

    private readonly FollowerContext _context;
    private readonly FollowedEvents<TextMessage> _events;

    public MessageFollower(FollowerContext context)
    {
        _context = context;
        _events = new(context, "text messages", _ => new TextResponse())
        {
            Responding = (message, _, response) => Show(message, response),
        };
    }

    /// <summary>Whether a customer is there who acknowledges each message at once.</summary>
    public bool Acknowledges { get; init; }

    public string Name => "Reading the messages";

    public IReadOnlyList<string> Subscribable { get; private set; } = [];

    public async Task<TimeSpan> PollAsync(ServerView server, CancellationToken cancel)
    {
        var found = await EventPrograms.ReadMessagesAsync(server, cancel);
        _events.Take(found.Events);
        Subscribable = found.Subscribable;
        return found.Rate;
    }

    public DateTimeOffset? Step(DateTimeOffset now, DerReading? reading) => _events.Step(now);

    [LoggerMessage(3342, LogLevel.Information, "Message from {Originator}: {Text}")]
    private static partial void LogMessage(ILogger log, string originator, string text);

    private void Show(TextMessage message, Response response)
    {
        if (response.Status != (byte)ResponseStatus.Started)
        {
            return;
        }

        var originator = PeerText.Printable(message.Originator ?? "the server");
        var text = PeerText.Printable(message.Text.ReplaceLineEndings(" "), MaxShown);
        LogMessage(_context.Log, originator, text);
        if (Acknowledges && message.ResponseRequired.HasBit(2) && message.ReplyTo is { Length: > 0 } replyTo)
        {
            _context.Respond(replyTo, new TextResponse { Subject = message.MRID, Status = Acknowledged });
        }
    }
}
