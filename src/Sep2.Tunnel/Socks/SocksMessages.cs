using System.Buffers.Binary;
using System.Net;
using System.Text;

namespace Sep2.Tunnel;

/// <summary>The messages of RFC 1928. A reader returns how many bytes it took, or 0 where it needs more.</summary>
internal static class SocksMessages
{
    public const byte Version = 5;
    public const byte NoAcceptableMethod = 0xFF;
    public const byte Connect = 1;

    /// <summary>A request with a name of 255 bytes.</summary>
    public const int MaxLength = 262;

    private const byte Ipv4 = 1;
    private const byte Name = 3;
    private const byte Ipv6 = 4;

    public static byte[] Greeting(IReadOnlyList<byte> methods) => [Version, (byte)methods.Count, .. methods];

    public static byte[] Choice(byte method) => [Version, method];

    /// <summary>A request or a reply: they differ only in what the code means.</summary>
    public static byte[] Addressed(byte code, HostPort address)
    {
        byte[] host = address.Address?.GetAddressBytes() is { } ip
            ? [ip.Length == 4 ? Ipv4 : Ipv6, .. ip]
            : [Name, (byte)address.Host.Length, .. Encoding.ASCII.GetBytes(address.Host)];
        return [Version, code, 0, .. host, (byte)(address.Port >> 8), (byte)address.Port];
    }

    public static int ReadGreeting(ReadOnlySpan<byte> input, out byte[] methods)
    {
        var complete = HasVersion(input) && input.Length >= 2 && input.Length >= 2 + input[1];
        methods = complete ? input.Slice(2, input[1]).ToArray() : [];
        return complete ? 2 + methods.Length : 0;
    }

    public static int ReadChoice(ReadOnlySpan<byte> input, out byte method)
    {
        var complete = HasVersion(input) && input.Length >= 2;
        method = complete ? input[1] : default;
        return complete ? 2 : 0;
    }

    public static int ReadAddressed(ReadOnlySpan<byte> input, out (byte Code, HostPort Address) message)
    {
        message = default;
        if (!HasVersion(input) || input.Length < 5)
        {
            return 0;
        }

        var (start, length) = input[3] switch
        {
            Ipv4 => (4, 4),
            Ipv6 => (4, 16),
            Name => (5, (int)input[4]),
            var type => throw new TunnelException(
                CloseKind.BadSocksMessage,
                $"the SOCKS address type 0x{type:X2} is unknown"
            )
            {
                Reply = SocksReply.AddressTypeNotSupported,
            },
        };
        if (input.Length < start + length + 2)
        {
            return 0;
        }

        var bytes = input.Slice(start, length);
        var host = input[3] == Name ? Encoding.ASCII.GetString(bytes) : new IPAddress(bytes).ToString();
        message = (input[1], new(host, BinaryPrimitives.ReadUInt16BigEndian(input[(start + length)..])));
        return start + length + 2;
    }

    private static bool HasVersion(ReadOnlySpan<byte> input) =>
        !input.IsEmpty
        && (
            input[0] == Version
                ? true
                : throw new TunnelException(
                    CloseKind.WrongSocksVersion,
                    $"a SOCKS message starts with 0x{input[0]:X2}, not with the version 0x05"
                )
                {
                    Reply = SocksReply.GeneralFailure,
                }
        );
}
