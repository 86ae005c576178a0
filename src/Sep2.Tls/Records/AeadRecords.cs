using System.Buffers;
using System.Buffers.Binary;
using System.Security.Cryptography;
using Org.BouncyCastle.Tls;
using Org.BouncyCastle.Tls.Crypto;
using Org.BouncyCastle.Tls.Crypto.Impl;

namespace Sep2.Tls;

/// <summary>
/// The records of an AES-GCM or AES-CCM connection (RFC 5246, 6.2.3.3; RFC 5288; RFC 6655). Application data goes straight
/// from one pipe's buffer to the other's. BouncyCastle sends its own records through here too, so this class does the counting.
/// </summary>
internal sealed class AeadRecords(AeadRecords.Direction sending, AeadRecords.Direction receiving, int tagLength)
    : TlsCipher,
        IDisposable
{
    public const int HeaderLength = 5;

    private const int SaltLength = 4;
    private const int CounterLength = 8;
    private const ushort Tls12 = 0x0303;

    public bool UsesOpaqueRecordType => false;

    private int Overhead => CounterLength + tagLength;

    /// <returns>Null if the platform lacks the mode.</returns>
    public static AeadRecords? Create(TlsCryptoParameters parameters, bool isCcm, int keyLength, int tagLength)
    {
        var block = TlsImplUtilities.CalculateKeyBlock(parameters, 2 * (keyLength + SaltLength));
        var (sending, receiving) = (
            Of(parameters.IsServer ? 1 : 0, seals: true),
            Of(parameters.IsServer ? 0 : 1, seals: false)
        );
        CryptographicOperations.ZeroMemory(block);
        return sending is null || receiving is null ? null : new(sending, receiving, tagLength);

        // The client's key, the server's, and then their salts.
        Direction? Of(int writer, bool seals) =>
            Aead.Create(isCcm, block.AsSpan(writer * keyLength, keyLength), tagLength, seals) is { } key
                ? new(key, BinaryPrimitives.ReadUInt32BigEndian(block.AsSpan((2 * keyLength) + (writer * SaltLength))))
                : null;
    }

    public void WriteData(ReadOnlySpan<byte> data, IBufferWriter<byte> output)
    {
        var length = HeaderLength + Overhead + data.Length;
        var record = output.GetSpan(length)[..length];
        WriteHeader(record, ContentType.application_data, Tls12, length - HeaderLength);
        Seal(ContentType.application_data, data, record[HeaderLength..]);
        output.Advance(length);
    }

    /// <exception cref="TlsFatalAlert">The record is not authentic, or is beyond the limit.</exception>
    public void ReadData(ReadOnlySpan<byte> record, int limit, IBufferWriter<byte> output)
    {
        var length = PlainLength(record.Length - HeaderLength);
        var plain =
            length <= limit
                ? output.GetSpan(length)[..length]
                : throw new TlsFatalAlert(AlertDescription.record_overflow);
        Open(
            ContentType.application_data,
            BinaryPrimitives.ReadUInt16BigEndian(record[1..]),
            record[HeaderLength..],
            plain
        );
        output.Advance(length);
    }

    public TlsEncodeResult EncodePlaintext(
        long seqNo,
        short contentType,
        ProtocolVersion recordVersion,
        int headerAllocation,
        byte[] plaintext,
        int offset,
        int len
    ) => EncodePlaintext(seqNo, contentType, recordVersion, headerAllocation, plaintext.AsSpan(offset, len));

    public TlsEncodeResult EncodePlaintext(
        long seqNo,
        short contentType,
        ProtocolVersion recordVersion,
        int headerAllocation,
        ReadOnlySpan<byte> plaintext
    )
    {
        var record = new byte[headerAllocation + Overhead + plaintext.Length];
        Seal(contentType, plaintext, record.AsSpan(headerAllocation));
        return new(record, 0, record.Length, contentType);
    }

    public TlsDecodeResult DecodeCiphertext(
        long seqNo,
        short recordType,
        ProtocolVersion recordVersion,
        byte[] ciphertext,
        int offset,
        int len
    )
    {
        var plain = new byte[PlainLength(len)];
        Open(recordType, (ushort)recordVersion.FullVersion, ciphertext.AsSpan(offset, len), plain);
        return new(plain, 0, plain.Length, recordType);
    }

    public int GetCiphertextDecodeLimit(int plaintextLimit) => plaintextLimit + Overhead;

    public int GetCiphertextEncodeLimit(int plaintextLength, int plaintextLimit) =>
        Math.Min(plaintextLength, plaintextLimit) + Overhead;

    public int GetPlaintextLimit(int ciphertextLimit) => ciphertextLimit - Overhead;

    public void RekeyDecoder() => throw new NotSupportedException("TLS 1.2 has no key update.");

    public void RekeyEncoder() => RekeyDecoder();

    public void Dispose()
    {
        sending.Key.Dispose();
        receiving.Key.Dispose();
    }

    private static void WriteHeader(Span<byte> header, short type, ushort version, int length)
    {
        header[0] = (byte)type;
        BinaryPrimitives.WriteUInt16BigEndian(header[1..], version);
        BinaryPrimitives.WriteUInt16BigEndian(header[3..], (ushort)length);
    }

    private int PlainLength(int fragmentLength) =>
        fragmentLength >= Overhead ? fragmentLength - Overhead : throw new TlsFatalAlert(AlertDescription.decode_error);

    // The record's number is its explicit nonce, so none is used twice.
    private void Seal(short type, ReadOnlySpan<byte> plain, Span<byte> fragment)
    {
        Span<byte> nonce = stackalloc byte[Aead.NonceLength],
            header = stackalloc byte[CounterLength + HeaderLength];
        sending.Next(type, Tls12, plain.Length, nonce, header);
        header[..CounterLength].CopyTo(nonce[SaltLength..]);
        header[..CounterLength].CopyTo(fragment);
        sending.Key.Seal(nonce, header, plain, fragment[CounterLength..]);
    }

    private void Open(short type, ushort version, ReadOnlySpan<byte> fragment, Span<byte> plain)
    {
        Span<byte> nonce = stackalloc byte[Aead.NonceLength],
            header = stackalloc byte[CounterLength + HeaderLength];
        receiving.Next(type, version, plain.Length, nonce, header);
        fragment[..CounterLength].CopyTo(nonce[SaltLength..]);
        try
        {
            receiving.Key.Open(nonce, header, fragment[CounterLength..], plain);
        }
        catch (CryptographicException forged)
        {
            throw new TlsFatalAlert(AlertDescription.bad_record_mac, forged);
        }
    }

    internal sealed class Direction(Aead key, uint salt)
    {
        private ulong _records;

        public Aead Key => key;

        /// <summary>Counts a record, and writes the start of its nonce and all that is authenticated with it.</summary>
        public void Next(short type, ushort version, int length, Span<byte> nonce, Span<byte> header)
        {
            BinaryPrimitives.WriteUInt32BigEndian(nonce, salt);
            BinaryPrimitives.WriteUInt64BigEndian(header, checked(_records++));
            WriteHeader(header[CounterLength..], type, version, length);
        }
    }
}
