using Microsoft.Extensions.Logging;

namespace Sep2Server.Settings;

internal enum LogFormat
{
    Text,
    Json,
}

internal sealed class LoggingSettings
{
    public LogFormat Format { get; set; }

    /// <summary>By the beginning of a category. A failed start is reported in one line, and not by the host as well.</summary>
    public Dictionary<string, LogLevel> LogLevel { get; } =
        new(StringComparer.OrdinalIgnoreCase)
        {
            ["Default"] = Microsoft.Extensions.Logging.LogLevel.Information,
            ["Microsoft"] = Microsoft.Extensions.Logging.LogLevel.Warning,
            ["Microsoft.AspNetCore.DataProtection"] = Microsoft.Extensions.Logging.LogLevel.Error,
            ["Microsoft.Extensions.Hosting"] = Microsoft.Extensions.Logging.LogLevel.Critical,

            // At any other level, ASP.NET makes an activity and a scope for each poll.
            ["Microsoft.AspNetCore.Hosting.Diagnostics"] = Microsoft.Extensions.Logging.LogLevel.None,
            ["Quartz"] = Microsoft.Extensions.Logging.LogLevel.Warning,

            // While the database is away it would repeat, at great length, what the store has said once.
            ["Quartz.Impl.AdoJobStore"] = Microsoft.Extensions.Logging.LogLevel.Critical,
        };
}
