using Microsoft.Extensions.Logging;
using Sep2.Tunnel;

namespace Sep2.Links;

internal static partial class LinkLog
{
    [LoggerMessage(3301, LogLevel.Information, "Back-ends reach device {Device} at {Address}")]
    public static partial void Forwarding(this ILogger log, Id<Device> device, HostPort address);

    [LoggerMessage(
        3302,
        LogLevel.Warning,
        "Device {Device} has no forward port: {Cause}. Trying again every {Seconds} s"
    )]
    public static partial void NoForwardPort(this ILogger log, Id<Device> device, string cause, double seconds);

    [LoggerMessage(3303, LogLevel.Information, "Asked the administrator for a tunnel from {Route}")]
    public static partial void Asked(this ILogger log, TunnelRoute route);

    [LoggerMessage(3304, LogLevel.Warning, "The administrator gave no tunnel from {Route}: {Cause}")]
    public static partial void AskedInVain(this ILogger log, TunnelRoute route, string cause);

    [LoggerMessage(
        3305,
        LogLevel.Warning,
        "Alarm: the revocation list {Source} of endpoint {Endpoint} may be out of date. {Cause}"
    )]
    public static partial void RevocationAlarm(this ILogger log, string source, string endpoint, string cause);

    [LoggerMessage(3306, LogLevel.Information, "The revocation list {Source} of endpoint {Endpoint} is current again")]
    public static partial void RevocationCurrent(this ILogger log, string source, string endpoint);
}
