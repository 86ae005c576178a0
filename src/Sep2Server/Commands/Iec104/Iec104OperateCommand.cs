using System.CommandLine;
using System.Globalization;
using Sep2.Iec104;
using Command = System.CommandLine.Command;
using ProcessCommand = Sep2.Iec104.Command;

namespace Sep2Server.Commands;

internal static class Iec104OperateCommand
{
    private enum Kind
    {
        Float,
        Scaled,
        Normalized,
        Single,
        Double,
        Step,
        Bitstring,
    }

    public static Command Create()
    {
        var dialer = new Iec104Dialer();
        var address = new Argument<int>("IOA") { Description = "The point's object address." };
        var value = new Argument<string>("VALUE")
        {
            Description = "A number, as it goes on the wire; on or off for a switch; higher or lower for a step.",
        };
        var kind = OptionRules.Choice<Kind>(
            "--type",
            "The kind of command. The default is float, a C_SE_NC_1 set-point."
        );
        var select = new Option<bool>("--select") { Description = "Select before operating." };
        var timed = new Option<bool>("--time-tag") { Description = "Send the type with a time tag." };
        var terminated = new Option<bool>("--await-termination")
        {
            Description = "Wait until the station reports the command finished.",
        };
        var command = dialer.Describe(
            "command",
            "Send one set-point or switching command. The plant will act on it.",
            [address, value],
            kind,
            select,
            timed,
            terminated
        );
        command.SetAction(
            (parsed, cancel) =>
            {
                var order = Read(parsed.GetValue(kind), parsed.GetValue(address), parsed.GetRequiredValue(value));
                var mode =
                    (parsed.GetValue(select) ? CommandMode.SelectFirst : 0)
                    | (parsed.GetValue(terminated) ? CommandMode.AwaitTermination : 0);
                if (order.Type == TypeId.C_BO_NA_1 && parsed.GetValue(select))
                {
                    throw new CommandException("A bitstring command cannot be selected. Leave --select out.");
                }

                return dialer.RunAsync(
                    parsed,
                    async session =>
                    {
                        session.DiscardMonitored();
                        order = parsed.GetValue(timed) ? order.At(TimeProvider.System.GetUtcNow()) : order;
                        await session.Master.CommandAsync(session.Station, order, mode, cancel);
                        var outcome = parsed.GetValue(terminated) ? "terminated" : "confirmed";
                        parsed.Print(
                            dialer.Json,
                            new
                            {
                                commonAddress = session.Station.Value,
                                ioa = order.Address.Value,
                                type = order.Type.ToString(),
                                order.Value,
                                outcome,
                            },
                            $"The station {outcome} {order.Type} with {parsed.GetValue(value)} at object {order.Address}."
                        );
                    },
                    cancel
                );
            }
        );
        return command.WithExamples(
            ("A set-point of 120,000", "sep2 iec104 command 127.0.0.1:2404 201 120000"),
            (
                "Switch off, with select before operate",
                "sep2 iec104 command 127.0.0.1:2404 203 off --type single --select"
            )
        );
    }

    private static ProcessCommand Read(Kind kind, int ioa, string text)
    {
        var address = ioa is >= 1 and <= ObjectAddress.MaxValue
            ? new ObjectAddress(ioa)
            : throw new CommandException($"{ioa} is no object address. Give one from 1 to {ObjectAddress.MaxValue}.");
        var number =
            text.StartsWith("0x", StringComparison.Ordinal)
            && uint.TryParse(text[2..], NumberStyles.HexNumber, null, out var bits)
                ? bits
            : double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var parsed) ? parsed
            : double.NaN;

        // Switches take words only: 1 means on for a single command and off for a double one.
        double State(string low, string high, int first) =>
            text == low ? first
            : text == high ? first + 1
            : double.NaN;
        var (type, value, expected) = kind switch
        {
            Kind.Single => (TypeId.C_SC_NA_1, State("off", "on", 0), "on or off"),
            Kind.Double => (TypeId.C_DC_NA_1, State("off", "on", 1), "on or off"),
            Kind.Step => (TypeId.C_RC_NA_1, State("lower", "higher", 1), "higher or lower"),
            Kind.Scaled => (TypeId.C_SE_NB_1, number, "a whole number from -32768 to 32767"),
            Kind.Normalized => (TypeId.C_SE_NA_1, number, "a fraction from -1 to 1"),
            Kind.Bitstring => (TypeId.C_BO_NA_1, number, "32 bits, such as 0x0010A320"),
            _ => (TypeId.C_SE_NC_1, number, "a number such as -1500.5"),
        };
        return new ProcessCommand(type, address, value) is { IsValid: true } command
            ? command
            : throw new CommandException($"{type} cannot carry '{text}'. Give {expected}, or another --type.");
    }
}
