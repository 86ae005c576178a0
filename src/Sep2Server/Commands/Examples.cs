using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using System.Runtime.CompilerServices;

namespace Sep2Server.Commands;

/// <summary>Adds examples to the end of a command's help.</summary>
internal static class Examples
{
    private static readonly ConditionalWeakTable<Command, (string What, string Line)[]> ByCommand = [];

    public static T WithExamples<T>(this T command, params (string What, string Line)[] examples)
        where T : Command
    {
        ByCommand.AddOrUpdate(command, examples);
        return command;
    }

    public static void ShowInHelp(RootCommand root)
    {
        var option = root.Options.OfType<HelpOption>().Single();
        if (option.Action is HelpAction help)
        {
            option.Action = new HelpWithExamples(help);
        }
    }

    // A group of commands shows the first example of each member.
    private static IEnumerable<(string What, string Line)> Of(Command command) =>
        ByCommand.TryGetValue(command, out var own)
            ? own
            : command.Subcommands.SelectMany(member => Of(member).Take(1));

    private sealed class HelpWithExamples(HelpAction help) : SynchronousCommandLineAction
    {
        public override bool ClearsParseErrors => true;

        public override int Invoke(ParseResult parseResult)
        {
            var exitCode = help.Invoke(parseResult);
            var examples = Of(parseResult.CommandResult.Command)
                .Select(example => $"  # {example.What}\n  {example.Line}\n");
            parseResult.InvocationConfiguration.Output.Write(
                $"Examples:\n{string.Join("\n", examples)}".ReplaceLineEndings()
            );
            return exitCode;
        }
    }
}
