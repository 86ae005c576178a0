using System.Buffers.Binary;
using System.Globalization;
using System.Security.Cryptography;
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
        return [.. packet, .. PlainSignature(signer.Key, packet.AsSpan(..SignedLength))];
    }

    /// <summary>The signature holds two numbers of 256, 384 or 512 bits.</summary>
    internal static bool IsWellFormed(ReadOnlySpan<byte> packet) =>
        packet.Length - SignatureOffset is 64 or 96 or 128
        && packet.StartsWith(Header)
        && packet[Time.End..].StartsWith(Middle);

    internal static bool IsSignedBy(ReadOnlySpan<byte> packet, AsymmetricKeyParameter key)
    {
        var verifier = new DsaDigestSigner(new ECDsaSigner(), new Sha256Digest(), PlainDsaEncoding.Instance);
        verifier.Init(forSigning: false, key);
        verifier.BlockUpdate(packet[..SignedLength]);
        return verifier.VerifySignature(packet[SignatureOffset..].ToArray());
    }

    internal static byte[] Encode(GatewayId gateway)
    {
        var text = gateway.ToString();
        byte[] id = [0x0E, .. Encoding.ASCII.GetBytes(text[1..4]), .. Convert.FromHexString(text[4..6]), 0, 0, 0, 0];
        BinaryPrimitives.WriteUInt32BigEndian(id.AsSpan(5), uint.Parse(text[6..], CultureInfo.InvariantCulture));
        return id;
    }

    /// <summary>The signature's two numbers side by side, each as long as the order of the curve.</summary>
    private static byte[] PlainSignature(ISigningKey key, ReadOnlySpan<byte> signed)
    {
        var order = key.PublicKey.Parameters.N;
        var numbers = StandardDsaEncoding.Instance.Decode(order, key.SignHash(SHA256.HashData(signed)));
        return PlainDsaEncoding.Instance.Encode(order, numbers[0], numbers[1]);
    }
}
