using Microsoft.Extensions.Logging;
using Sep2.Fleet;

namespace Sep2.Field;

internal static partial class ClientLog
{
    [LoggerMessage(3301, LogLevel.Information, "Registered with the server as LFDI {Lfdi}. {Pin}")]
    public static partial void Enrolled(this ILogger log, string lfdi, string pin);

    [LoggerMessage(
        3302,
        LogLevel.Information,
        "Taking the server's time, which is {Seconds:+0;-0;0} s from this machine's"
    )]
    public static partial void TookTime(this ILogger log, double seconds);

    [LoggerMessage(3303, LogLevel.Warning, "{Job} failed, and will be tried again. {Cause}")]
    public static partial void JobFailed(this ILogger log, string job, string cause);

    [LoggerMessage(3304, LogLevel.Information, "{Job} works again")]
    public static partial void JobRecovered(this ILogger log, string job);

    [LoggerMessage(3305, LogLevel.Information, "Event {Mrid}: {Status}")]
    public static partial void EventChanged(this ILogger log, string mrid, ResponseStatus status);

    [LoggerMessage(3306, LogLevel.Information, "In force: {Modes}")]
    public static partial void InForce(this ILogger log, ModeSet modes);

    [LoggerMessage(3307, LogLevel.Information, "Driving the device {Name}")]
    public static partial void Driving(this ILogger log, string name);

    [LoggerMessage(3308, LogLevel.Warning, "The device is out of reach, so nothing is measured or commanded. {Cause}")]
    public static partial void DeviceLost(this ILogger log, string cause);

    [LoggerMessage(3310, LogLevel.Information, "To the device: {Outcome}")]
    public static partial void Wrote(this ILogger log, string outcome);

    [LoggerMessage(3320, LogLevel.Information, "The server has taken the connection point {Id}")]
    public static partial void PutConnectionPoint(this ILogger log, string id);

    [LoggerMessage(3309, LogLevel.Warning, "{Complaint}")]
    public static partial void Complains(this ILogger log, string complaint);
}
