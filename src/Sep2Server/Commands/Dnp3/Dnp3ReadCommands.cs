using System.CommandLine;
using System.Text.Json;
using Sep2.Dnp3;
using Command = System.CommandLine.Command;

namespace Sep2Server.Commands;

internal static class Dnp3ReadCommands
{
    public static Command Read()
    {
        var dialer = new Dnp3Dialer();
        var type = OptionRules.Choice<PointType>("--type", "Only the points of this type.");
        var from = OptionRules.Number("--from", "With --type: the first index.", 0, ushort.MaxValue);
        var to = OptionRules.Number("--to", "With --type: the last index. It defaults to --from.", 0, ushort.MaxValue);
        var variation = OptionRules.Number("--variation", "With --type: the variation to ask for.", 1, byte.MaxValue);
        var events = new Option<bool>("--events")
        {
            Description = "Read the classes 1 to 3 too. The outstation then no longer has those events for its master.",
        };
        var command = dialer.Describe(
            "read",
            "Print an outstation's present values.",
            [],
            type,
            from,
            to,
            variation,
            events
        );
        command.SetAction(
            (parsed, cancel) =>
            {
                bool Has(Option option) => parsed.GetResult(option) is { Implicit: false };
                if (Has(type) ? Has(events) : Has(from) || Has(to) || Has(variation))
                {
                    throw new CommandException(
                        "Give --from, --to and --variation with --type, and --events without it."
                    );
                }

                var (first, last) = ((ushort)parsed.GetValue(from), (ushort)parsed.GetValue(Has(to) ? to : from));
                if (last < first)
                {
                    throw new CommandException("--to is below --from.");
                }

                Task<Response> ReadAsync(MasterStation master) =>
                    Has(type)
                        ? master.ReadAsync(
                            parsed.GetValue(type),
                            (byte)parsed.GetValue(variation),
                            Has(from) || Has(to) ? (first, last) : null
                        )
                        : master.PollAsync(parsed.GetValue(events) ? Classes.All : Classes.Class0);
                return dialer.RunAsync(
                    parsed,
                    async master => Print(parsed, dialer.Json, await ReadAsync(master).WaitAsync(cancel)),
                    onFragment: null,
                    cancel
                );
            }
        );
        return command.WithExamples(
            ("Read every point", "sep2 dnp3 read 127.0.0.1:20000"),
            (
                "Read two analog inputs as 16-bit numbers",
                "sep2 dnp3 read 127.0.0.1:20000 --type analog-input --from 0 --to 1 --variation 2"
            ),
            (
                "Read over TLS",
                "sep2 dnp3 read 127.0.0.1 --certificate scada.crt --key scada.key --peer-certificate plant.crt"
            )
        );
    }

    public static Command Watch()
    {
        var dialer = new Dnp3Dialer();
        var count = OptionRules.Number("--count", "Stop once this many values have come.", 1, int.MaxValue);
        var poll = OptionRules.Number(
            "--poll",
            "Poll for events every so many seconds, and do not enable unsolicited responses.",
            1,
            3600
        );
        var command = dialer.Describe(
            "watch",
            "Print an outstation's values, and then its events until interrupted. It confirms the events. JSON is one object a line.",
            [],
            count,
            poll
        );
        command.SetAction(
            async (parsed, cancel) =>
            {
                var (output, error, json) = (
                    parsed.InvocationConfiguration.Output,
                    parsed.InvocationConfiguration.Error,
                    parsed.GetValue(dialer.Json)
                );
                using var enough = CancellationTokenSource.CreateLinkedTokenSource(cancel);
                var printed = 0L;

                // A fragment is printed whole, since all of its events are confirmed.
                void PrintFragment(Response fragment)
                {
                    foreach (var row in fragment.Values.Select(Dnp3Row.Of))
                    {
                        output.Write(json || printed > 0 ? "" : Dnp3Row.Heading + output.NewLine);
                        output.WriteLine(json ? JsonSerializer.Serialize(row, CommandResults.OneLine) : $"{row}");
                        printed++;
                    }

                    foreach (var warning in WarningsOf(fragment).Append(FaultOf(fragment)).OfType<string>())
                    {
                        error.WriteLine($"sep2: {warning}");
                    }

                    if (parsed.GetValue(count) is > 0 and var limit && printed >= limit)
                    {
                        _ = enough.CancelAsync();
                    }
                }

                await dialer.RunAsync(
                    parsed,
                    master => WatchAsync(master, parsed.GetValue(poll), enough.Token),
                    PrintFragment,
                    cancel
                );
            }
        );
        return command.WithExamples(
            ("Follow the outstation at link address 7", "sep2 dnp3 watch 127.0.0.1:20000 --outstation 7"),
            ("Follow one that sends nothing unsolicited", "sep2 dnp3 watch 127.0.0.1:20000 --poll 2")
        );
    }

    private static async Task WatchAsync(MasterStation master, int pollSeconds, CancellationToken enough)
    {
        await master.PollAsync(Classes.All);
        if (pollSeconds > 0)
        {
            while (await RestAsync(master, TimeSpan.FromSeconds(pollSeconds), enough))
            {
                await master.PollAsync(Classes.Events);
            }

            return;
        }

        if ((await master.EnableUnsolicitedAsync(Classes.Events)).Errors != Indications.None)
        {
            throw new CommandException("The outstation sends no unsolicited responses. Give --poll.");
        }

        await RestAsync(master, Timeout.InfiniteTimeSpan, enough);
        await master.DisableUnsolicitedAsync(Classes.Events);
    }

    /// <returns>False if the watch is over.</returns>
    private static async Task<bool> RestAsync(MasterStation master, TimeSpan time, CancellationToken enough)
    {
        await Task.WhenAny(master.Closed, Task.Delay(time, TimeProvider.System, enough));
        return master.Closed.IsCompleted ? throw await master.Closed : !enough.IsCancellationRequested;
    }

    private static void Print(ParseResult parsed, Option<bool> json, Response response)
    {
        var items = response.Values.ConvertAll(Dnp3Row.Of);
        string[] indications =
            response.Indications == Indications.None ? [] : [.. Dnp3Row.NamesOf(response.Indications)];
        parsed.Print(
            json,
            new { items, indications },
            [
                Dnp3Row.Heading,
                .. items.Select(row => $"{row}"),
                $"Indications: {string.Join(", ", indications.DefaultIfEmpty("none"))}",
            ]
        );
        foreach (var warning in WarningsOf(response))
        {
            parsed.InvocationConfiguration.Error.WriteLine($"sep2: {warning}");
        }

        if (FaultOf(response) is { } fault)
        {
            throw new InvalidDataException(fault);
        }
    }

    private static IEnumerable<string> WarningsOf(Response response)
    {
        if (response.PassedOver.Count > 0)
        {
            yield return $"These objects are not shown: {string.Join(", ", response.PassedOver)}.";
        }

        if (response.Indications.HasFlag(Indications.EventBufferOverflow))
        {
            yield return "The outstation has dropped events.";
        }
    }

    private static string? FaultOf(Response response) =>
        response switch
        {
            { Fault: { } fault } => $"The rest of the response cannot be read: {fault}.",
            { Errors: not Indications.None } =>
                $"The outstation refused the request, or a part of it, with {response.Errors}.",
            _ => null,
        };
}
