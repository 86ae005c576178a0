using static System.Buffers.Binary.BinaryPrimitives;

namespace Sep2.Iec104;

/// <summary>The elements of the process commands.</summary>
internal static class CommandCodec
{
    private const byte SelectBit = 0x80;

    public static Asdu Write(Command command, bool select, CommonAddress station, byte originator, TimeZoneInfo zone)
    {
        var plain = command.Type.WithoutTimeTag();
        if (!command.IsValid)
        {
            throw new ArgumentException(
                $"{command.Type} cannot carry the value {command.Value} with qualifier {command.Qualifier}.",
                nameof(command)
            );
        }

        if (command.Type.HasTimeTag() != command.Time.HasValue)
        {
            throw new ArgumentException(
                $"{command.Type} and the command's time do not agree; give a time with Command.At.",
                nameof(command)
            );
        }

        if (select && plain == TypeId.C_BO_NA_1)
        {
            throw new ArgumentException("A bitstring command has no select bit.", nameof(select));
        }

        var asdu = Asdu.Allocate(command.Type, Cause.Activation, station, originator);
        command.Address.Write(asdu.Bytes.AsSpan(Asdu.HeaderSize));
        var element = asdu.ElementAt(0);
        var selectBit = select ? SelectBit : 0;
        switch (plain)
        {
            case TypeId.C_SE_NA_1 or TypeId.C_SE_NB_1:
                var steps =
                    plain == TypeId.C_SE_NB_1
                        ? command.Value
                        : Math.Min(Math.Round(command.Value * 32768), short.MaxValue);
                WriteInt16LittleEndian(element, (short)steps);
                element[2] = (byte)(selectBit | command.Qualifier);
                break;
            case TypeId.C_SE_NC_1:
                WriteSingleLittleEndian(element, (float)command.Value);
                element[4] = (byte)(selectBit | command.Qualifier);
                break;
            case TypeId.C_BO_NA_1:
                WriteUInt32LittleEndian(element, (uint)command.Value);
                break;
            default:
                element[0] = (byte)(selectBit | (command.Qualifier << 2) | (int)command.Value);
                break;
        }

        if (command.Time is not null)
        {
            TimeTag.Write(element[^TimeTag.Size..], command.Time, zone);
        }

        return asdu;
    }

    public static (Command Command, bool Select) Read(Asdu asdu, TimeZoneInfo zone)
    {
        var element = asdu.ElementAt(0);
        var tagged = asdu.Type.HasTimeTag();
        var last = element[tagged ? ^(TimeTag.Size + 1) : ^1];
        (double Value, int Qualifier, bool Select) read = asdu.Type.WithoutTimeTag() switch
        {
            TypeId.C_SE_NA_1 => (ReadInt16LittleEndian(element) / 32768.0, last & 0x7F, last >= SelectBit),
            TypeId.C_SE_NB_1 => (ReadInt16LittleEndian(element), last & 0x7F, last >= SelectBit),
            TypeId.C_SE_NC_1 => (ReadSingleLittleEndian(element), last & 0x7F, last >= SelectBit),
            TypeId.C_BO_NA_1 => (ReadUInt32LittleEndian(element), 0, false),

            // A single command's reserved bit is read too: set, it is a double command's "on" under the wrong type.
            _ => (last & 3, (last >> 2) & 0x1F, last >= SelectBit),
        };
        var command = new Command(asdu.Type, asdu.AddressAt(0), read.Value)
        {
            Qualifier = (byte)read.Qualifier,
            Time = tagged ? TimeTag.Read(element[^TimeTag.Size..], zone) : null,
        };
        return (command, read.Select);
    }
}
