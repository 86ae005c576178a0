using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using Org.BouncyCastle.Crypto;
using Org.BouncyCastle.Crypto.Digests;
using Org.BouncyCastle.Crypto.Signers;
using Sep2.Pki;

namespace Sep2.Tunnel;

/// <summary>The datagram with which an administrator asks a gateway to call back (BSI TR-03109-1).</summary>
public static class WakeUpPacket
{
    internal const int SignedLength = 32;
    internal const int SignatureOffset = 44;

    internal static Range Recipient => 3..12;

    internal static Range Time => 12..20;

    private static ReadOnlySpan<byte> Header => "WU\x01"u8;

    // Twelve bytes of padding, the plain signature format, and the OID ecdsa-plain-SHA256 with its length.
    private static ReadOnlySpan<byte> Middle =>
        [
            0x0B,
            0x0B,
            0x0B,
            0x0B,
            0x0B,
            0x0B,
            0x0B,
            0x0B,
            0x0B,
            0x0B,
            0x0B,
            0x0B,
            0x01,
            0x0A,
            0x04,
            0x00,
            0x7F,
            0x00,
            0x07,
            0x01,
            0x01,
            0x04,
            0x01,
            0x03,
        ];

    /// <param name="signer">The administrator's signature key, not its TLS key.</param>
    /// <param name="bigEndianTime">BSI's text prescribes little-endian, but its printed example is big-endian.</param>
    public static byte[] Create(GatewayId gateway, DateTimeOffset time, Credential signer, bool bigEndianTime = false)
    {
        byte[] packet = [.. Header, .. Encode(gateway), .. new byte[sizeof(long)], .. Middle];
        var seconds = time.ToUnixTimeSeconds();
        BinaryPrimitives.WriteInt64LittleEndian(
            packet.AsSpan(Time),
            bigEndianTime ? BinaryPrimitives.ReverseEndianness(seconds) : seconds
        );
        return [.. packet, .. Signer(signs: true, signer.PrivateKey, packet).GenerateSignature()];
    }

    /// <summary>The signature holds two numbers of 256, 384 or 512 bits.</summary>
    internal static bool IsWellFormed(ReadOnlySpan<byte> packet) =>
        packet.Length - SignatureOffset is 64 or 96 or 128
        && packet.StartsWith(Header)
        && packet[Time.End..].StartsWith(Middle);

    internal static bool IsSignedBy(ReadOnlySpan<byte> packet, AsymmetricKeyParameter key) =>
        Signer(signs: false, key, packet).VerifySignature(packet[SignatureOffset..].ToArray());

    internal static byte[] Encode(GatewayId gateway)
    {
        var text = gateway.ToString();
        byte[] id = [0x0E, .. Encoding.ASCII.GetBytes(text[1..4]), .. Convert.FromHexString(text[4..6]), 0, 0, 0, 0];
        BinaryPrimitives.WriteUInt32BigEndian(id.AsSpan(5), uint.Parse(text[6..], CultureInfo.InvariantCulture));
        return id;
    }

    private static DsaDigestSigner Signer(bool signs, AsymmetricKeyParameter key, ReadOnlySpan<byte> packet)
    {
        var signer = new DsaDigestSigner(new ECDsaSigner(), new Sha256Digest(), PlainDsaEncoding.Instance);
        signer.Init(signs, key);
        signer.BlockUpdate(packet[..SignedLength]);
        return signer;
    }
}
