using System.CommandLine;
using Sep2.Iec61850;

namespace Sep2Server.Commands;

internal static class Iec61850WriteCommand
{
    public static Command Create()
    {
        var dialer = new Iec61850Dialer();
        var reference = new Argument<string>("REFERENCE")
        {
            Description = "A simple variable, or a data object under CO.",
        };
        var text = new Argument<string>("VALUE")
        {
            Description =
                "true or false, a number, text, a time such as 2030-01-31T12:00:00Z, bits or hexadecimal octets.",
        };
        var command = dialer.Describe(
            "write",
            "Write one value, or operate a control by its own control model.",
            [reference, text]
        );
        command.SetAction(
            (parsed, cancel) =>
            {
                var name = Iec61850Dialer.Reference(parsed.GetRequiredValue(reference));
                return dialer.RunRecordedAsync(
                    parsed,
                    async session =>
                    {
                        var isControl = name.Constraint == "CO";
                        var (leaf, type) = isControl
                            ? (name / "Oper$ctlVal", await session.Client.TypeOfAsync(name / "Oper$ctlVal", cancel))
                            : (name, await session.Client.TypeOfAsync(name, cancel));

                        // A setting such as WMax has one leaf, which need not be spelled out.
                        while (type.Members is [var first, ..] && (isControl || type.Members.Count == 1))
                        {
                            (leaf, type) = (leaf / first.Name, first.Type);
                        }

                        var value = type.Parse(parsed.GetRequiredValue(text));
                        if (isControl)
                        {
                            await session.Client.OperateAsync(name, value, cancel);
                        }
                        else
                        {
                            await session.Client.WriteAsync([(leaf, value)], cancel);
                        }

                        return Iec61850Text.Item(leaf, value);
                    },
                    _ => [],
                    cancel
                );
            }
        );
        return command.WithExamples(
            ("Limit active power to 50 kW", "sep2 iec61850 write 127.0.0.1:102 'SEP2VPP/DRCT1.WMax[SP]' 50000"),
            ("Disable a schedule", "sep2 iec61850 write 127.0.0.1:102 'SEP2VPP/ActPow_FSCH01.DsaReq[CO]' true")
        );
    }
}
