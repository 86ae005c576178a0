using System.CommandLine;
using Microsoft.Extensions.Logging;
using Sep2.Field;
using Sep2.Tunnel;

namespace Sep2Server.Commands;

/// <summary>What the commands at the far end of a tunnel share.</summary>
internal static class FieldCommand
{
    public static Option<HostPort?> Address(string name, string description) =>
        new(name)
        {
            HelpName = "HOST:PORT",
            Description = description,
            CustomParser = result =>
            {
                try
                {
                    return HostPort.Parse(result.Tokens[0].Value);
                }
                catch (FormatException e)
                {
                    result.AddError($"{name}: {e.Message}");
                    return null;
                }
            },
        };

    public static Option<double> Seconds(string name, string description, TimeSpan standard, TimeSpan longest)
    {
        var option = new Option<double>(name)
        {
            HelpName = "SECONDS",
            Description = description,
            DefaultValueFactory = _ => standard.TotalSeconds,
        };
        option.Validators.Add(result =>
        {
            // The parser would drop a comma, and read 1,5 as 15.
            if (
                result.Tokens is [var token]
                && double.TryParse(token.Value, out var seconds)
                && (token.Value.Contains(',') || !(seconds >= 1 && seconds <= longest.TotalSeconds))
            )
            {
                result.AddError($"Option '{name}' must be from 1 to {longest.TotalSeconds}, without a comma");
            }
        });
        return option;
    }

    /// <summary>Starts a service that logs to the console, and runs it until Ctrl+C or SIGTERM.</summary>
    public static async Task RunAsync<T>(Func<ILogger, Task<T>> start, CancellationToken stop)
        where T : IAsyncDisposable
    {
        using var logging = ConsoleLogging.CreateFactory();
        try
        {
            await using var service = await start(logging.CreateLogger("Sep2.Field"));
            await Task.Delay(Timeout.Infinite, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
        catch (LabException e)
        {
            throw new CommandException(e.Message, e);
        }
        catch (TunnelException e)
        {
            throw new CommandException(
                $"{char.ToUpperInvariant(e.Message[0])}{e.Message[1..]}. Choose another address, or stop what holds this one.",
                e
            );
        }
    }
}
