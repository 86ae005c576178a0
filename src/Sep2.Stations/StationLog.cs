using Microsoft.Extensions.Logging;

namespace Sep2.Stations;

internal static partial class StationLog
{
    [LoggerMessage(5001, LogLevel.Information, "Station {Station}: {Master} has connected")]
    public static partial void MasterCame(this ILogger log, string station, string master);

    [LoggerMessage(5002, LogLevel.Information, "Station {Station}: {Master} is gone. {Reason}")]
    public static partial void MasterLeft(this ILogger log, string station, string master, string reason);

    [LoggerMessage(5003, LogLevel.Warning, "Station {Station} refused {Request} from {Master}: {Reason}")]
    public static partial void Refused(this ILogger log, string station, string request, string master, string reason);

    [LoggerMessage(
        5004,
        LogLevel.Warning,
        "Station {Station} no longer has a place for the enabled schedule {Schedule}. It runs on until a client changes a schedule"
    )]
    public static partial void ScheduleLost(this ILogger log, string station, string schedule);

    [LoggerMessage(
        5005,
        LogLevel.Warning,
        "Station {Station} is dropping the oldest events of redundancy group {Group}, since {Limit} are unacknowledged"
    )]
    public static partial void EventsDropped(this ILogger log, string station, int group, int limit);

    [LoggerMessage(
        5006,
        LogLevel.Warning,
        "Station {Station} cannot read its values, and keeps no events until it can"
    )]
    public static partial void ValuesUnread(this ILogger log, Exception cause, string station);

    [LoggerMessage(5007, LogLevel.Warning, "Station {Station} dropped octets from {Master}: {Cause}")]
    public static partial void OctetsDropped(this ILogger log, string station, string master, string cause);

    [LoggerMessage(
        5008,
        LogLevel.Warning,
        "Station {Station} is dropping the oldest events for {Master}, since {Limit} are unconfirmed"
    )]
    public static partial void EventsOverflowed(this ILogger log, string station, string master, int limit);

    [LoggerMessage(
        5009,
        LogLevel.Warning,
        "Station {Station} cannot read its values, and shows them as offline until it can"
    )]
    public static partial void ValuesOffline(this ILogger log, Exception cause, string station);

    [LoggerMessage(5010, LogLevel.Information, "Station {Station}, in its point map: {Note}")]
    public static partial void PointMapNoted(this ILogger log, string station, string note);
}
