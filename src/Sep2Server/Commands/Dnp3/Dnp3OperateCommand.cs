using System.CommandLine;
using System.Globalization;
using Sep2.Dnp3;
using Command = System.CommandLine.Command;
using OutputCommand = Sep2.Dnp3.Command;

namespace Sep2Server.Commands;

internal static class Dnp3OperateCommand
{
    private enum NumberType
    {
        Float,
        Double,
        Int32,
        Int16,
    }

    public static Command Create()
    {
        var dialer = new Dnp3Dialer();
        var index = new Argument<int>("INDEX") { Description = "The output's index." };
        var value = new Argument<string>("VALUE")
        {
            Description =
                "For an analog output a number, as it goes on the wire. For a binary output on, off, close, trip or pulse.",
        };
        var type = OptionRules.Choice<NumberType>("--type", "How a number is sent. The default is float, g41v3.");
        var select = new Option<bool>("--select") { Description = "Select before operating." };
        var noAck = new Option<bool>("--no-ack")
        {
            Description = "Ask for no response. Nothing then tells whether it was taken.",
        };
        var command = dialer.Describe(
            "command",
            "Send one set-point or switching command. The plant will act on it.",
            [index, value],
            type,
            select,
            noAck
        );
        command.SetAction(
            (parsed, cancel) =>
            {
                var order = Read(parsed.GetValue(type), parsed.GetValue(index), parsed.GetRequiredValue(value));
                var mode = (parsed.GetValue(select), parsed.GetValue(noAck)) switch
                {
                    (true, true) => throw new CommandException(
                        "A selection needs a response. Leave out --select or --no-ack."
                    ),
                    (true, _) => CommandMode.SelectBeforeOperate,
                    (_, true) => CommandMode.DirectNoAck,
                    _ => CommandMode.Direct,
                };
                return dialer.RunAsync(
                    parsed,
                    async master =>
                    {
                        await OperateAsync(master, order, mode).WaitAsync(cancel);
                        var outcome = mode == CommandMode.DirectNoAck ? "received" : "confirmed";
                        parsed.Print(
                            dialer.Json,
                            new
                            {
                                order.Kind,
                                order.Index,
                                order.Value,
                                outcome,
                            },
                            $"The outstation {outcome} {order}."
                        );
                    },
                    onFragment: null,
                    cancel
                );
            }
        );
        return command.WithExamples(
            ("A set-point of 120,000", "sep2 dnp3 command 127.0.0.1:20000 0 120000"),
            ("Latch off, with select before operate", "sep2 dnp3 command 127.0.0.1:20000 0 off --select")
        );
    }

    private static async Task OperateAsync(MasterStation master, OutputCommand order, CommandMode mode)
    {
        var status = await master.OperateAsync(order, mode);
        if (status != CommandStatus.Success)
        {
            throw new CommandException($"The outstation refused {order} with status {(int)status}, {status}.");
        }

        // Any response to a later request shows that the command has arrived, so the connection may close.
        if (mode == CommandMode.DirectNoAck)
        {
            await master.RequestAsync(FunctionCode.DelayMeasure, []);
        }
    }

    private static OutputCommand Read(NumberType type, int number, string text)
    {
        var index = number is >= 0 and <= ushort.MaxValue
            ? (ushort)number
            : throw new CommandException($"{number} is no index. Give one from 0 to {ushort.MaxValue}.");
        var analog = type switch
        {
            NumberType.Double => CommandKind.AnalogDouble,
            NumberType.Int32 => CommandKind.Analog32,
            NumberType.Int16 => CommandKind.Analog16,
            _ => CommandKind.AnalogFloat,
        };

        // Switches take words only, since analog output 0 and binary output 0 are different points.
        OutputCommand command = text switch
        {
            "on" => new(CommandKind.Latch, index, 1),
            "off" => new(CommandKind.Latch, index, 0),
            "close" => new(CommandKind.CloseOrTrip, index, 1),
            "trip" => new(CommandKind.CloseOrTrip, index, 0),
            "pulse" => new(CommandKind.Pulse, index, 1),
            _ when double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var amount) => new(
                analog,
                index,
                amount
            ),
            _ => throw new CommandException(
                $"'{text}' is no value. Give a number such as -1500.5, or on, off, close, trip or pulse."
            ),
        };
        return command.IsValid
            ? command
            : throw new CommandException(
                $"The type {$"{type}".ToLowerInvariant()} cannot carry '{text}'. Give another number, or another --type."
            );
    }
}
