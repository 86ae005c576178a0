using Microsoft.Extensions.Logging;

namespace Sep2.OpenAdr;

internal static partial class VtnLog
{
    [LoggerMessage(5401, LogLevel.Warning, "VTN {Vtn}: {Task} fails, and is tried again. {Cause}")]
    public static partial void Failing(this ILogger log, string vtn, VtnTask task, string cause);

    [LoggerMessage(5402, LogLevel.Information, "VTN {Vtn}: {Task} works again")]
    public static partial void Recovered(this ILogger log, string vtn, VtnTask task);

    [LoggerMessage(5403, LogLevel.Error, "VTN {Vtn}: {Task} has failed unexpectedly. Report this with the log.")]
    public static partial void Crashed(this ILogger log, Exception failure, string vtn, VtnTask task);
}
