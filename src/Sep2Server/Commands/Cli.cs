using System.CommandLine;
using System.CommandLine.Parsing;
using Sep2.Pki;

namespace Sep2Server.Commands;

/// <summary>Runs a command line. Exit code 1 means that the command failed, 2 that it was not understood.</summary>
internal static class Cli
{
    public static async Task<int> RunAsync(
        RootCommand root,
        string[] args,
        TextWriter? output = null,
        TextWriter? error = null,
        CancellationToken cancel = default
    )
    {
        var invocation = new InvocationConfiguration
        {
            EnableDefaultExceptionHandler = false,
            ProcessTerminationTimeout = TimeSpan.FromSeconds(30),
            Output = output ?? Console.Out,
            Error = error ?? Console.Error,
        };
        Examples.ShowInHelp(root);

        var parsed = root.Parse(args);
        if (parsed.Action is System.CommandLine.Invocation.ParseErrorAction && args.Length > 0)
        {
            var causes = string.Join(" ", parsed.Errors.Select(e => e.Message.TrimEnd('.') + ".").Distinct());
            return Fail(invocation, $"{causes} See '{NameOf(parsed.CommandResult)} --help'.", 2);
        }

        try
        {
            return await parsed.InvokeAsync(invocation, cancel);
        }
        catch (PkiException e) when (KeyReference.WasPinRefused)
        {
            // EX_CONFIG of sysexits.h, on which deploy/sep2.service does not restart.
            return Fail(invocation, e.Message, 78);
        }
        catch (Exception e) when (e is CommandException or PkiException or Sep2.Fleet.StoreException)
        {
            return Fail(invocation, e.Message, 1);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            return Fail(
                invocation,
                $"{e.Message.TrimEnd('.')}. Check the path, its permissions and the free space.",
                1
            );
        }
    }

    private static int Fail(InvocationConfiguration invocation, string message, int exitCode)
    {
        invocation.Error.WriteLine($"sep2: {PeerText.Printable(message.ReplaceLineEndings(" "), 4000)}");
        return exitCode;
    }

    private static string NameOf(CommandResult command) =>
        command.Parent is CommandResult parent ? $"{NameOf(parent)} {command.Command.Name}" : "sep2";
}
