using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Logging.Console;
using Sep2.Pki;

namespace Sep2Server.Commands;

/// <summary>Console logging with exactly one line for each entry, so that no peer's text can pose as another.</summary>
internal static class ConsoleLogging
{
    private const string FormatterName = "one-line";
    private const int MaxLineLength = 8000;

    public static ILoggingBuilder AddOneLineConsole(this ILoggingBuilder logging)
    {
        logging.Services.TryAddSingleton(TimeProvider.System);
        logging.Services.AddSingleton<ConsoleFormatter, OneLineFormatter>();
        return logging.AddConsole(options => options.FormatterName = FormatterName);
    }

    /// <summary>For commands that run without a host.</summary>
    public static ILoggerFactory CreateFactory() =>
        LoggerFactory.Create(logging => logging.AddOneLineConsole().AddFilter("Microsoft", LogLevel.Warning));

    private sealed class OneLineFormatter(TimeProvider clock) : ConsoleFormatter(FormatterName)
    {
        public override void Write<TState>(
            in LogEntry<TState> logEntry,
            IExternalScopeProvider? scopeProvider,
            TextWriter textWriter
        )
        {
            var message = logEntry.Formatter(logEntry.State, logEntry.Exception);
            if (logEntry.Exception is { } exception)
            {
                message += " " + exception.ToString().ReplaceLineEndings(" |");
            }

            var level = logEntry.LogLevel switch
            {
                LogLevel.Trace => "trace",
                LogLevel.Debug => "debug",
                LogLevel.Information => "info ",
                LogLevel.Warning => "warn ",
                LogLevel.Error => "error",
                _ => "fatal",
            };
            textWriter.WriteLine(
                $"{clock.GetUtcNow():yyyy-MM-ddTHH:mm:ss.fffZ} {level} {PeerText.Printable(message, MaxLineLength)}"
            );
        }
    }
}
