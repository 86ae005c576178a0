using Microsoft.AspNetCore.Http;
using Sep2.Tls;

namespace Sep2.Csip;

/// <summary>A request that gets a 4xx or 5xx. The message names the cause, and nothing has changed.</summary>
internal sealed class Refused(int status, ReasonCode reason, string message) : Exception(message)
{
    public int Status => status;

    public ReasonCode Reason => reason;

    public bool IsOverload { get; private init; }

    public static Refused Overloaded(Admission why) =>
        why == Admission.OverShare
            ? new(
                StatusCodes.Status429TooManyRequests,
                ReasonCode.ResourceLimit,
                "The server is saturated, and this client has more than its share waiting. Send fewer requests at once."
            )
            {
                IsOverload = true,
            }
            : new(
                StatusCodes.Status503ServiceUnavailable,
                ReasonCode.ResourceLimit,
                "The server is saturated. Try again later."
            )
            {
                IsOverload = true,
            };

    public static Refused Format(string message, int status = StatusCodes.Status400BadRequest) =>
        new(status, ReasonCode.Format, message);

    public static Refused Value(string message) => new(StatusCodes.Status400BadRequest, ReasonCode.Values, message);

    public static Refused Limit(string message) =>
        new(StatusCodes.Status400BadRequest, ReasonCode.ResourceLimit, message);

    public static Refused TooLarge(string message) =>
        new(StatusCodes.Status413PayloadTooLarge, ReasonCode.ResourceLimit, message);

    public static Refused Forbidden(string message) => new(StatusCodes.Status403Forbidden, ReasonCode.Values, message);

    public static Refused NotFound(string message = "There is no such resource. Follow the links from /sep2/dcap.") =>
        new(StatusCodes.Status404NotFound, ReasonCode.Values, message);

    /// <summary>The refusal that an exception stands for, or null if it is a fault of ours.</summary>
    public static Refused? Of(Exception exception) =>
        exception switch
        {
            Refused refused => refused,
            SepXmlException { Kind: SepXmlErrorKind.TooLarge } => TooLarge(exception.Message),
            SepXmlException unclear => new(StatusCodes.Status400BadRequest, (ReasonCode)unclear.Kind, unclear.Message),
            BadHttpRequestException bad => Format(bad.Message, bad.StatusCode),
            FleetException { Refusal: Refusal.NotFound } => NotFound(),
            FleetException { Refusal: Refusal.Forbidden } => Forbidden(exception.Message),
            FleetException { Refusal: Refusal.LimitReached } => Limit(exception.Message),

            // The fleet's own message may name somebody else's device.
            FleetException { Refusal: Refusal.Conflict } => new(
                StatusCodes.Status409Conflict,
                ReasonCode.Values,
                "The request conflicts with another change. Try again."
            ),
            FleetException => Value(exception.Message),
            StoreException => new(
                StatusCodes.Status503ServiceUnavailable,
                ReasonCode.ResourceLimit,
                "The server cannot reach its store. Try again later."
            ),
            _ => null,
        };
}

/// <summary>The <c>reasonCode</c> of an Error resource.</summary>
internal enum ReasonCode : ushort
{
    Format = 0,
    Values = 1,
    ResourceLimit = 2,
    ConditionUnsupported = 3,
}
