using System.Buffers.Binary;
using System.Text;

namespace Sep2Server.Operations;

/// <summary>The client's side of RFC 4330, without I/O.</summary>
internal static class Sntp
{
    public const int Length = 48;

    private const int ReferenceId = 12;
    private const int Origin = 24;
    private const int Received = 32;
    private const int Transmitted = 40;

    private static readonly DateTimeOffset Epoch = new(1900, 1, 1, 0, 0, 0, TimeSpan.Zero);

    /// <param name="nonce">Stands in the transmit time, which the server echoes. So a forger must have seen the request.</param>
    public static byte[] Request(ulong nonce)
    {
        var packet = new byte[Length];
        packet[0] = (4 << 3) | 3;
        BinaryPrimitives.WriteUInt64BigEndian(packet.AsSpan(Transmitted), nonce);
        return packet;
    }

    /// <returns>The four letters with which a server turns the request down (RFC 5905, 7.4), or null for any other answer.</returns>
    public static string? KissCode(ReadOnlySpan<byte> answer, ulong nonce) =>
        answer.Length >= Length && answer[1] == 0 && BinaryPrimitives.ReadUInt64BigEndian(answer[Origin..]) == nonce
            ? Encoding.ASCII.GetString(answer.Slice(ReferenceId, 4))
            : null;

    /// <returns>How far the server's clock is ahead of ours.</returns>
    /// <exception cref="InvalidDataException">It is no usable answer to the request.</exception>
    public static TimeSpan Offset(ReadOnlySpan<byte> answer, ulong nonce, DateTimeOffset sent, TimeSpan roundTrip)
    {
        if (FaultOf(answer, nonce) is { } fault)
        {
            throw new InvalidDataException(fault);
        }

        return (Ahead(answer[Received..], sent) + Ahead(answer[Transmitted..], sent + roundTrip)) / 2;
    }

    private static string? FaultOf(ReadOnlySpan<byte> answer, ulong nonce)
    {
        const int ServerMode = 4;
        const int UnsynchronizedLeap = 3;
        const int WorstStratum = 15;
        if (answer.Length < Length || (answer[0] & 7) != ServerMode)
        {
            return "its answer is not NTP";
        }

        if (BinaryPrimitives.ReadUInt64BigEndian(answer[Origin..]) != nonce)
        {
            return "its answer is to another request";
        }

        var stratum = answer[1];
        if (stratum == 0)
        {
            return "it refuses to serve us";
        }

        var hasNoTime = BinaryPrimitives.ReadUInt64BigEndian(answer[Transmitted..]) == 0;
        return answer[0] >> 6 == UnsynchronizedLeap || stratum > WorstStratum || hasNoTime
            ? "it is not synchronized itself"
            : null;
    }

    // The seconds wrap in 2036, and their difference does not.
    private static TimeSpan Ahead(ReadOnlySpan<byte> stamp, DateTimeOffset ours)
    {
        var (seconds, ticks) = Math.DivRem((ours - Epoch).Ticks, TimeSpan.TicksPerSecond);
        var whole = unchecked((int)(BinaryPrimitives.ReadUInt32BigEndian(stamp) - (uint)seconds));
        return TimeSpan.FromSeconds(whole + (BinaryPrimitives.ReadUInt32BigEndian(stamp[4..]) / 4294967296.0))
            - TimeSpan.FromTicks(ticks);
    }
}
