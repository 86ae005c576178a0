using System.Buffers.Binary;

namespace Sep2.Dnp3;

/// <summary>A command in a fragment.</summary>
/// <param name="StatusAt">Where its status is among the fragment's objects.</param>
/// <param name="IsUnderstood">False for a control code or a count that means none of the kinds of command.</param>
internal readonly record struct CommandObject(Command Command, int StatusAt, bool IsUnderstood);

/// <summary>Control relay output blocks (g12v1) and analog outputs (g41). A response echoes them with their status.</summary>
internal static class CommandCodec
{
    private const int RelayBlockSize = 11;
    private const int PulseMilliseconds = 1000;

    private const byte PulseOn = 0x01;
    private const byte LatchOn = 0x03;
    private const byte LatchOff = 0x04;
    private const byte Close = 0x40;
    private const byte Trip = 0x80;

    public static NumberKind NumberOf(CommandKind kind) =>
        kind switch
        {
            CommandKind.Analog32 => NumberKind.Signed32,
            CommandKind.Analog16 => NumberKind.Signed16,
            CommandKind.AnalogFloat => NumberKind.Float32,
            _ => NumberKind.Float64,
        };

    /// <returns>Null for an object that is no command.</returns>
    public static int? SizeOf(byte group, byte variation) =>
        (group, variation) switch
        {
            (ObjectGroup.BinaryCommand, 1) => RelayBlockSize,
            (ObjectGroup.AnalogCommand, >= 1 and <= 4) => Numbers.SizeOf(NumberOf((CommandKind)variation)) + 1,
            _ => null,
        };

    /// <exception cref="BadObjectsException">Not all of the objects are commands.</exception>
    public static List<CommandObject> Read(ReadOnlySpan<byte> objects)
    {
        var commands = new List<CommandObject>(1);
        var reader = new ObjectReader(objects);
        do
        {
            var header = reader.ReadHeader();
            var size = SizeOf(header.Group, header.Variation) ?? throw header.Unknown();
            if (header.IndexSize == 0 || header.Count == 0)
            {
                throw header.WrongQualifier();
            }

            for (var ordinal = 0; ordinal < header.Count; ordinal++)
            {
                var index = reader.ReadIndex(header, ordinal);
                var command = CommandOf(header, index, reader.Take(size));
                commands.Add(
                    new(command ?? new(CommandKind.Pulse, index, 1), reader.Position - 1, command is not null)
                );
            }
        } while (reader.HasMore);

        return commands;
    }

    /// <summary>One command with its header.</summary>
    public static byte[] Write(Command command)
    {
        var isAnalog = command.Type == PointType.AnalogOutput;
        var (group, variation) = isAnalog
            ? (ObjectGroup.AnalogCommand, (byte)command.Kind)
            : (ObjectGroup.BinaryCommand, (byte)1);
        ReadOnlySpan<byte> header =
        [
            group,
            variation,
            (byte)Qualifier.Count16Index16,
            1,
            0,
            (byte)command.Index,
            (byte)(command.Index >> 8),
        ];
        var octets = new byte[header.Length + SizeOf(group, variation)!.Value];
        header.CopyTo(octets);
        var body = octets.AsSpan(header.Length);
        if (isAnalog)
        {
            Numbers.Write(NumberOf(command.Kind), command.Value, body);
            return octets;
        }

        body[0] = (command.Kind, command.Value) switch
        {
            (CommandKind.Latch, 0) => LatchOff,
            (CommandKind.Latch, _) => LatchOn,
            (CommandKind.CloseOrTrip, 0) => Trip | PulseOn,
            (CommandKind.CloseOrTrip, _) => Close | PulseOn,
            _ => PulseOn,
        };
        body[1] = 1;
        BinaryPrimitives.WriteInt32LittleEndian(body[2..], command.Kind == CommandKind.Latch ? 0 : PulseMilliseconds);
        return octets;
    }

    private static Command? CommandOf(ObjectHeader header, ushort index, ReadOnlySpan<byte> body)
    {
        if (header.Group == ObjectGroup.AnalogCommand)
        {
            var kind = (CommandKind)header.Variation;
            return new(kind, index, Numbers.Read(NumberOf(kind), body));
        }

        return (Code: body[0], Count: body[1]) switch
        {
            (LatchOn, 1) => new(CommandKind.Latch, index, 1),
            (LatchOff, 1) => new(CommandKind.Latch, index, 0),
            (Close | PulseOn, 1) => new(CommandKind.CloseOrTrip, index, 1),
            (Trip | PulseOn, 1) => new(CommandKind.CloseOrTrip, index, 0),
            (PulseOn, 1) => new(CommandKind.Pulse, index, 1),
            _ => null,
        };
    }
}
