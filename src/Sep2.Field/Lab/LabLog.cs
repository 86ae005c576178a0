using System.Net;
using Microsoft.Extensions.Logging;
using Sep2.Pki;
using Sep2.Tunnel;

namespace Sep2.Field;

internal static partial class LabLog
{
    [LoggerMessage(3201, LogLevel.Information, "Listening for {What} at {Address}")]
    public static partial void Listening(this ILogger log, string what, HostPort address);

    [LoggerMessage(3202, LogLevel.Information, "Profile {Profile}: opened a tunnel to {Participant}, by {Trigger}")]
    public static partial void Opened(this ILogger log, string profile, HostPort participant, object trigger);

    [LoggerMessage(
        3203,
        LogLevel.Information,
        "Profile {Profile}: the tunnel closed after {Up} bytes up and {Down} down. {Reason}"
    )]
    public static partial void Closed(this ILogger log, string profile, long up, long down, CloseReason reason);

    [LoggerMessage(3204, LogLevel.Warning, "The controller at {Peer} gets no tunnel. {Reason}")]
    public static partial void Refused(this ILogger log, EndPoint? peer, CloseReason reason);

    [LoggerMessage(3205, LogLevel.Warning, "Profile {Profile}: no tunnel. {Reason}")]
    public static partial void NotOpened(this ILogger log, string profile, CloseReason reason);

    [LoggerMessage(3206, LogLevel.Warning, "Ignored a wake-up packet from {Sender}: {Verdict}, {Count} so far")]
    public static partial void Ignored(this ILogger log, EndPoint sender, WakeUpVerdict verdict, long count);

    [LoggerMessage(3207, LogLevel.Information, "Woken by {Sender}; calling the administrator")]
    public static partial void Woken(this ILogger log, EndPoint sender);

    [LoggerMessage(3208, LogLevel.Warning, "The call to the administrator failed. {Reason}")]
    public static partial void CallFailed(this ILogger log, CloseReason reason);

    [LoggerMessage(
        3209,
        LogLevel.Information,
        "Sent gateway {Gateway} at {Address} a wake-up packet for the profile {Profile}"
    )]
    public static partial void SentWakeUp(this ILogger log, GatewayId gateway, HostPort address, string profile);
}
