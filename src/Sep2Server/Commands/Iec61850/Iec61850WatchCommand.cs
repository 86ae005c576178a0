using System.CommandLine;
using System.Text.Json;
using Sep2.Iec61850;

namespace Sep2Server.Commands;

internal static class Iec61850WatchCommand
{
    public static Command Create()
    {
        var dialer = new Iec61850Dialer();
        var reference = new Argument<string>("BLOCK")
        {
            Description = "A report control block. The default is the first free unbuffered one.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var count = OptionRules.Number("--count", "Stop after this many reports.", 1, int.MaxValue);
        var integrity = OptionRules.Number("--integrity", "Seconds between reports of everything.", 1, 86400);
        var resume = new Option<string>("--after")
        {
            HelpName = "ENTRYID",
            Description = "Resume a buffered block after this entry.",
        };
        var command = dialer.Describe(
            "watch",
            "Enable a report control block, and print its reports until Ctrl+C. JSON is one line for each.",
            [reference],
            count,
            integrity,
            resume
        );
        command.SetAction(
            (parsed, cancel) =>
            {
                ObjectName? named = parsed.GetValue(reference) is { } text ? Iec61850Dialer.Reference(text) : null;
                var (period, after) = (
                    parsed.GetValue(integrity) is > 0 and var seconds ? TimeSpan.FromSeconds(seconds) : (TimeSpan?)null,
                    parsed.GetValue(resume)
                );
                if (
                    after is not null
                    && (named?.Constraint != "BR" || after.Length != 16 || !after.All(char.IsAsciiHexDigit))
                )
                {
                    throw new CommandException(
                        "--after takes the 16 hexadecimal digits of an EntryID, and needs a BLOCK under BR."
                    );
                }

                return dialer.RunAsync(
                    parsed,
                    async session =>
                    {
                        // A buffered block is someone's backlog, so it is never taken unasked.
                        List<ObjectName> blocks = named is { } one
                            ? [one]
                            :
                            [
                                .. (await session.ModelAsync(cancel)).ReportControls.Where(block =>
                                    block.Constraint == "RP"
                                ),
                            ];
                        await using var subscription = await SubscribeAsync(blocks, block =>
                            session.Client.SubscribeAsync(block, period, after, cancel)
                        );
                        var types = new Dictionary<ObjectName, MmsType>();
                        foreach (var member in subscription.DataSet.Members)
                        {
                            types[member] = await session.Client.TypeOfAsync(member, cancel);
                        }

                        try
                        {
                            await foreach (
                                var report in subscription
                                    .Reports.ReadAllAsync(cancel)
                                    .Take(parsed.GetValue(count) is > 0 and var most ? most : int.MaxValue)
                            )
                            {
                                Print(
                                    parsed.InvocationConfiguration.Output,
                                    parsed.GetValue(dialer.Json),
                                    report,
                                    types
                                );
                            }
                        }
                        catch (OperationCanceledException) when (cancel.IsCancellationRequested)
                        {
                            // Ctrl+C is the usual end.
                        }
                    },
                    cancel
                );
            }
        );
        return command.WithExamples(
            ("Watch the first free block", "sep2 iec61850 watch 127.0.0.1:102"),
            (
                "Take ten reports of a buffered block",
                "sep2 iec61850 watch 127.0.0.1:102 'SEP2VPP/LLN0.brcbMeasurements01[BR]' --integrity 5 --count 10 --json"
            )
        );
    }

    private static async Task<ReportSubscription> SubscribeAsync(
        List<ObjectName> blocks,
        Func<ObjectName, Task<ReportSubscription>> subscribe
    )
    {
        foreach (var block in blocks)
        {
            try
            {
                return await subscribe(block);
            }
            catch (RefusedException) when (block != blocks[^1])
            {
                // The next may be free.
            }
        }

        throw new CommandException(
            "The device has no unbuffered report control block. Name a buffered one, or poll with 'sep2 iec61850 read'."
        );
    }

    private static void Print(TextWriter output, bool json, Report report, Dictionary<ObjectName, MmsType> types)
    {
        var leaves = report.Entries.SelectMany(entry =>
            types[entry.Name]
                .Flatten(entry.Value)
                .Select(leaf => (Name: entry.Name with { Item = entry.Name.Item + leaf.Path }, leaf.Value))
        );
        var reasons = Enum.GetValues<Triggers>()
            .Where(reason => report.Entries.Any(entry => (entry.Reason & reason) != 0))
            .Select(reason => Iec61850Text.Word(reason))
            .ToList();
        if (json)
        {
            var items = leaves.Select(leaf => Iec61850Text.Item(leaf.Name, leaf.Value));
            output.WriteLine(
                JsonSerializer.Serialize(
                    new
                    {
                        report.Id,
                        report.SequenceNumber,
                        report.Time,
                        report.EntryId,
                        report.Overflowed,
                        reasons,
                        items,
                    },
                    CommandResults.OneLine
                )
            );
            return;
        }

        string?[] heading =
        [
            $"{report.Time:yyyy-MM-ddTHH:mm:ss.fffZ}",
            report.Id,
            $"{report.SequenceNumber}",
            string.Join(',', reasons),
            report.EntryId,
            report.Overflowed ? "after an overflow" : null,
        ];
        output.WriteLine(Iec61850Text.Safe(string.Join("  ", heading.Where(part => !string.IsNullOrEmpty(part)))));
        foreach (var (name, value) in leaves)
        {
            output.WriteLine($"  {Iec61850Text.Line(name, value)}");
        }
    }
}
