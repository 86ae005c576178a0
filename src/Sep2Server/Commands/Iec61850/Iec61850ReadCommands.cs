using System.CommandLine;
using Sep2.Iec61850;

namespace Sep2Server.Commands;

internal static class Iec61850ReadCommands
{
    public static Command Browse()
    {
        var dialer = new Iec61850Dialer();
        var below = new Argument<string>("REFERENCE")
        {
            Description = "List the variables below this, with their types.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var command = dialer.Describe(
            "browse",
            "List a device's logical nodes, data sets and report control blocks.",
            [below]
        );
        command.SetAction(
            (parsed, cancel) =>
            {
                ObjectName? name = parsed.GetValue(below) is { } text ? Iec61850Dialer.Reference(text) : null;
                return dialer.RunAsync(
                    parsed,
                    async session =>
                    {
                        if (name is { } parent)
                        {
                            var items = Leaves(parent, await session.Client.TypeOfAsync(parent, cancel))
                                .Select(leaf => new { name = $"{leaf.Name}", type = $"{leaf.Type}" })
                                .ToList();
                            parsed.Print(dialer.Json, new { items }, items.Select(item => $"{item.name}  {item.type}"));
                            return;
                        }

                        var (vendor, product, revision) = await session.Client.IdentifyAsync(cancel);
                        var model = await session.ModelAsync(cancel);
                        parsed.Print(
                            dialer.Json,
                            new
                            {
                                vendor,
                                product,
                                revision,
                                model = Iec61850Text.Summary(model),
                            },
                            [Iec61850Text.Safe($"{vendor} {product} {revision}"), .. Iec61850Text.Lines(model)]
                        );
                    },
                    cancel
                );
            }
        );
        return command.WithExamples(
            ("See what a device has", "sep2 iec61850 browse 127.0.0.1:102"),
            ("See the variables of one node", "sep2 iec61850 browse 127.0.0.1:102 SEP2VPP/MMXU1")
        );
    }

    public static Command Read()
    {
        var dialer = new Iec61850Dialer();
        var references = new Argument<string[]>("REFERENCE")
        {
            Description = "LD/LN.DO.DA[FC] or LD/LN$FC$DO$DA, down to any level.",
            Arity = ArgumentArity.OneOrMore,
        };
        var command = dialer.Describe("read", "Read variables, and print each simple value.", [references]);
        command.SetAction(
            (parsed, cancel) =>
            {
                var names = parsed.GetRequiredValue(references).Select(Iec61850Dialer.Reference).ToList();
                return dialer.RunAsync(
                    parsed,
                    async session =>
                    {
                        var leaves = new List<(ObjectName Name, MmsValue Value)>();
                        foreach (var name in names)
                        {
                            leaves.AddRange(
                                await session.Client.ReadLeavesAsync(
                                    name,
                                    await session.Client.TypeOfAsync(name, cancel),
                                    cancel
                                )
                            );
                        }

                        parsed.Print(
                            dialer.Json,
                            new { items = leaves.Select(leaf => Iec61850Text.Item(leaf.Name, leaf.Value)) },
                            leaves.Select(leaf => Iec61850Text.Line(leaf.Name, leaf.Value))
                        );
                        if (leaves.Count(leaf => leaf.Value.Error is not null) is > 0 and var failed)
                        {
                            throw new CommandException(
                                $"The device refused {failed} of {leaves.Count} values. Check the rights of this client."
                            );
                        }
                    },
                    cancel
                );
            }
        );
        return command.WithExamples(
            (
                "Read active power with its quality and time",
                "sep2 iec61850 read 127.0.0.1:102 'SEP2VPP/MMXU1.TotW[MX]'"
            ),
            (
                "Read the ratings over TLS",
                "sep2 iec61850 read 127.0.0.1 SEP2VPP/DRCT1 --certificate scada.crt --key scada.key --peer-certificate plant.crt --json"
            )
        );
    }

    private static IEnumerable<(ObjectName Name, MmsType Type)> Leaves(ObjectName name, MmsType type) =>
        type.Kind == MmsKind.Structure
            ? type.Members.SelectMany(member => Leaves(name / member.Name, member.Type))
            : [(name, type)];
}
