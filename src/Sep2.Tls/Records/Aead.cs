using System.Security.Cryptography;

namespace Sep2.Tls;

/// <summary>One direction's key in AES-GCM or AES-CCM. A sealed text is the ciphertext with the tag behind it.</summary>
internal abstract class Aead : IDisposable
{
    public const int NonceLength = 12;

    /// <returns>Null if the platform lacks the mode.</returns>
    public static Aead? Create(bool isCcm, ReadOnlySpan<byte> key, int tagLength, bool seals)
    {
        if (!isCcm)
        {
            return (AesGcm.IsSupported ? new Gcm(new(key, tagLength)) : null);
        }

        if (OpenSslCcm.IsSupported)
        {
            return new OpenSslCcm(key, tagLength, seals);
        }

        if (AesCcm.IsSupported)
        {
            return new Ccm(new(key));
        }

        return null;
    }

    public abstract void Seal(
        ReadOnlySpan<byte> nonce,
        ReadOnlySpan<byte> header,
        ReadOnlySpan<byte> plain,
        Span<byte> sealedText
    );

    /// <exception cref="CryptographicException">The text is not authentic.</exception>
    public abstract void Open(
        ReadOnlySpan<byte> nonce,
        ReadOnlySpan<byte> header,
        ReadOnlySpan<byte> sealedText,
        Span<byte> plain
    );

    public abstract void Dispose();

    internal sealed class Gcm(AesGcm gcm) : Aead
    {
        public override void Seal(
            ReadOnlySpan<byte> nonce,
            ReadOnlySpan<byte> header,
            ReadOnlySpan<byte> plain,
            Span<byte> sealedText
        ) => gcm.Encrypt(nonce, plain, sealedText[..plain.Length], sealedText[plain.Length..], header);

        public override void Open(
            ReadOnlySpan<byte> nonce,
            ReadOnlySpan<byte> header,
            ReadOnlySpan<byte> sealedText,
            Span<byte> plain
        ) => gcm.Decrypt(nonce, sealedText[..plain.Length], sealedText[plain.Length..], plain, header);

        public override void Dispose() => gcm.Dispose();
    }

    internal sealed class Ccm(AesCcm ccm) : Aead
    {
        public override void Seal(
            ReadOnlySpan<byte> nonce,
            ReadOnlySpan<byte> header,
            ReadOnlySpan<byte> plain,
            Span<byte> sealedText
        ) => ccm.Encrypt(nonce, plain, sealedText[..plain.Length], sealedText[plain.Length..], header);

        public override void Open(
            ReadOnlySpan<byte> nonce,
            ReadOnlySpan<byte> header,
            ReadOnlySpan<byte> sealedText,
            Span<byte> plain
        ) => ccm.Decrypt(nonce, sealedText[..plain.Length], sealedText[plain.Length..], plain, header);

        public override void Dispose() => ccm.Dispose();
    }
}
