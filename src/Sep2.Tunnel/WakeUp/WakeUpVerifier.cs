using System.Buffers.Binary;
using Org.BouncyCastle.Crypto;
using Sep2.Pki;

namespace Sep2.Tunnel;

public enum WakeUpVerdict
{
    Accepted,
    Malformed,
    Misaddressed,
    Stale,
    Replayed,
    OverBudget,
    BadSignature,
}

/// <summary>A gateway's judgement of wake-up packets, one at a time. The signature is checked last, because it is the dear part.</summary>
public sealed class WakeUpVerifier(GatewayId gateway, AsymmetricKeyParameter administrator, TimeProvider clock)
{
    /// <summary>Our own choice: the number that BSI prescribes is unconfirmed.</summary>
    public const int DefaultChecksPerMinute = 60;

    // BSI's test specification refuses a difference of exactly 30 seconds.
    private const int FreshSeconds = 30;

    private readonly byte[] _recipient = WakeUpPacket.Encode(gateway);
    private readonly Queue<long> _checks = [];
    private long _lastAccepted = long.MinValue;

    /// <summary>Signature checks in any minute, failed ones included.</summary>
    public int ChecksPerMinute { get; init; } = DefaultChecksPerMinute;

    public WakeUpVerdict Judge(ReadOnlySpan<byte> packet)
    {
        if (!WakeUpPacket.IsWellFormed(packet))
        {
            return WakeUpVerdict.Malformed;
        }

        var time = FreshTime(BinaryPrimitives.ReadInt64LittleEndian(packet[WakeUpPacket.Time]));
        if (!packet[WakeUpPacket.Recipient].SequenceEqual(_recipient))
        {
            return WakeUpVerdict.Misaddressed;
        }

        if (time is null)
        {
            return WakeUpVerdict.Stale;
        }

        if (time <= _lastAccepted)
        {
            return WakeUpVerdict.Replayed;
        }

        if (!TakeFromBudget())
        {
            return WakeUpVerdict.OverBudget;
        }

        if (!WakeUpPacket.IsSignedBy(packet, administrator))
        {
            return WakeUpVerdict.BadSignature;
        }

        _lastAccepted = time.Value;
        return WakeUpVerdict.Accepted;
    }

    // Senders disagree on the byte order, so whichever reading is fresh counts.
    private long? FreshTime(long littleEndian)
    {
        var now = clock.GetUtcNow().ToUnixTimeSeconds();
        return new long?[] { littleEndian, BinaryPrimitives.ReverseEndianness(littleEndian) }.FirstOrDefault(time =>
            time > now - FreshSeconds && time < now + FreshSeconds
        );
    }

    private bool TakeFromBudget()
    {
        while (_checks.TryPeek(out var oldest) && clock.GetElapsedTime(oldest) >= TimeSpan.FromMinutes(1))
        {
            _checks.Dequeue();
        }

        if (_checks.Count >= ChecksPerMinute)
        {
            return false;
        }

        _checks.Enqueue(clock.GetTimestamp());
        return true;
    }
}
