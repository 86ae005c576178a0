using System.Buffers.Binary;
using System.Text;
using MQTTnet.Protocol;

namespace Sep2.ClsEedi;

/// <summary>What can be told of an MQTT packet without knowing which version the connection speaks.</summary>
public static class MqttFrame
{
    /// <summary>The most bytes of one packet, with its header.</summary>
    public const int MaxSize = 64 * 1024;

    /// <summary>The type, and up to four bytes of length.</summary>
    internal const int MaxHeaderSize = 5;

    /// <summary>The length of the whole packet, or null if more bytes are needed. A packet that is refused ends with its header.</summary>
    public static int? LengthOf(ReadOnlySpan<byte> start)
    {
        try
        {
            return SizesOf(start) is var (header, body) ? header + body : null;
        }
        catch (MqttException)
        {
            return start.Length;
        }
    }

    /// <summary>Whether the packet is a CONNECT, which may hold a password.</summary>
    public static bool IsConnect(ReadOnlySpan<byte> frame) => TypeOf(frame) == MqttControlPacketType.Connect;

    /// <summary>Names the packet, with the topic and the message of a PUBLISH. The text is the peer's, and is not yet safe to print.</summary>
    public static string Describe(ReadOnlySpan<byte> frame)
    {
        var type = TypeOf(frame);
        var name = Enum.IsDefined(type) ? type.ToString().ToUpperInvariant() : $"Packet type {(int)type}";
        try
        {
            if (SizesOf(frame) is not var (header, _))
            {
                return $"{name}: incomplete";
            }

            return type == MqttControlPacketType.Publish
                ? $"{name} {DescribePublish(frame[0], frame[header..])}"
                : name;
        }
        catch (MqttException refusal)
        {
            return $"{name}: {refusal.Message}";
        }
    }

    /// <returns>Null if more bytes are needed.</returns>
    /// <exception cref="MqttException">The length is malformed or too great.</exception>
    internal static (int Header, int Body)? SizesOf(ReadOnlySpan<byte> start)
    {
        if (start.IsEmpty || ReadLength(start[1..]) is not var (size, body))
        {
            return null;
        }

        if (1 + size + body > MaxSize)
        {
            throw new MqttException($"an MQTT packet of {1 + size + body} bytes is over the limit of {MaxSize}")
            {
                Reason = MqttDisconnectReasonCode.PacketTooLarge,
            };
        }

        return (1 + size, body);
    }

    internal static MqttException Malformed(string cause) =>
        new($"an MQTT packet is malformed: {cause}") { Reason = MqttDisconnectReasonCode.MalformedPacket };

    private static MqttControlPacketType TypeOf(ReadOnlySpan<byte> frame) => (MqttControlPacketType)(frame[0] >> 4);

    // Each byte gives seven bits, lowest first, and its top bit says that another follows.
    private static (int Size, int Value)? ReadLength(ReadOnlySpan<byte> bytes)
    {
        var value = 0;
        for (var index = 0; index < bytes.Length; index++)
        {
            value |= (bytes[index] & 0x7F) << (7 * index);
            if (bytes[index] < 0x80)
            {
                return (index + 1, value);
            }

            if (index == 3)
            {
                throw Malformed("its length takes more than four bytes");
            }
        }

        return null;
    }

    private static string DescribePublish(byte flags, ReadOnlySpan<byte> body)
    {
        var qos = (flags >> 1) & 3;
        var topicEnd = body.Length < 2 ? 2 : 2 + BinaryPrimitives.ReadUInt16BigEndian(body);
        var headEnd = topicEnd + (qos > 0 ? 2 : 0);
        if (headEnd > body.Length)
        {
            throw Malformed("its topic runs past its end");
        }

        // A trace may begin after the CONNECT, so the properties of MQTT 5 are recognised by what follows them.
        var message = body[headEnd..];
        if (
            message is [not (byte)'{', ..]
            && ReadLength(message) is var (size, length)
            && size + length <= message.Length
        )
        {
            message = message[(size + length)..];
        }

        var retained = (flags & 1) == 1 ? ", retained" : "";
        return $"{Encoding.UTF8.GetString(body[2..topicEnd])} (QoS {qos}{retained}) {Encoding.UTF8.GetString(message)}";
    }
}
