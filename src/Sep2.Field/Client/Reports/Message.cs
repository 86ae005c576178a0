using Sep2.Schema;

namespace Sep2.Field;

/// <summary>A Response or an alarm, waiting to be posted.</summary>
/// <param name="Code">The Response's status, or the LogEvent's code.</param>
/// <param name="Subject">The event's mRID. An alarm has none.</param>
internal sealed record Message(long Time, byte Code, string? Subject = null, string? ReplyTo = null)
{
    private const byte DerFunctionSet = 11;
    private const uint SunSpecPen = 40732;

    /// <summary>The whole Response in XML, where it is of another type than DERControlResponse.</summary>
    public byte[]? Document { get; init; }

    public static Message Of(Response response, string replyTo, long time)
    {
        response.CreatedDateTime = time;
        response.EndDeviceLFDI = [0];
        return new(time, response.Status ?? 0, Convert.ToHexString(response.Subject), replyTo)
        {
            Document = SepXml.ToBytes(response, Edition.Sep2023),
        };
    }

    /// <summary>Null where the server has not asked for it.</summary>
    public static Message? ResponseTo(KnownEvent known, long time) =>
        known.ReplyTo is { Length: > 0 }
        && known.ResponseRequired.HasBit(known.Status == ResponseStatus.Received ? 0 : 1)
            ? new(time, (byte)known.Status, known.Mrid, known.ReplyTo)
            : null;

    public static Message Alarm(int bit, bool raised, long time) => new(time, (byte)((2 * bit) + (raised ? 0 : 1)));

    public Task PostAsync(Sep2Http http, Enrolment enrolment, CancellationToken cancel) =>
        (Subject, enrolment.Device.LogEventListLink?.Href) switch
        {
            ({ } subject, _) => http.PostAsync(ReplyTo!, ResponseOf(subject, enrolment), cancel),
            (_, { } log) => http.PostAsync(
                log,
                new LogEvent
                {
                    CreatedDateTime = Time,
                    FunctionSet = DerFunctionSet,
                    LogEventCode = Code,
                    LogEventID = Code,
                    LogEventPEN = SunSpecPen,
                    ProfileID = 2,
                },
                cancel
            ),
            _ => Task.CompletedTask,
        };

    private Response ResponseOf(string subject, Enrolment enrolment)
    {
        var response = Document is null ? new DERControlResponse() : (Response)SepXml.Read(Document).Value;
        response.CreatedDateTime = Time;
        response.EndDeviceLFDI = enrolment.Lfdi;
        response.Status = Code;
        response.Subject = Convert.FromHexString(subject);
        return response;
    }
}
