using Microsoft.Extensions.Logging;

namespace Sep2.Links;

internal static partial class DriverLog
{
    [LoggerMessage(5201, LogLevel.Information, "Device {Device} is connected at {Place}")]
    public static partial void LinkUp(this ILogger log, Id<Device> device, string place);

    [LoggerMessage(5202, LogLevel.Warning, "Device {Device} is not connected at {Place}: {Cause}")]
    public static partial void LinkDown(this ILogger log, Id<Device> device, string place, string cause);

    [LoggerMessage(5220, LogLevel.Warning, "The link at {Place} switches over {Detail}")]
    public static partial void SwitchedOver(this ILogger log, string place, string detail);

    [LoggerMessage(5221, LogLevel.Warning, "The link at {Place} has no standby connection to {Address}: {Cause}")]
    public static partial void NoStandby(this ILogger log, string place, string address, string cause);

    [LoggerMessage(5203, LogLevel.Error, "The driver at {Place} failed, and starts again")]
    public static partial void DriverFailed(this ILogger log, Exception failure, string place);

    [LoggerMessage(5204, LogLevel.Warning, "Device {Device} was deleted, and has not confirmed its release")]
    public static partial void NotReleased(this ILogger log, Id<Device> device);

    [LoggerMessage(5205, LogLevel.Error, "The alarm for the release of device {Device} could not be stored")]
    public static partial void AlarmNotStored(this ILogger log, Exception failure, Id<Device> device);
}
