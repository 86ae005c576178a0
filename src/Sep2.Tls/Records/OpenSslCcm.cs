using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace Sep2.Tls;

/// <summary>
/// AES-128-CCM from the same OpenSSL 3 that <see cref="AesCcm"/> uses on Linux. That class sets the cipher up anew for
/// each record, which costs twice what encrypting a poll's answer does; this one keeps it.
/// </summary>
internal sealed partial class OpenSslCcm : Aead
{
    private const string Library = "libcrypto.so.3";
    private const int KeyLength = 16;

    // From openssl/evp.h.
    private const int SetNonceLength = 0x9;
    private const int GetTag = 0x10;
    private const int SetTag = 0x11;
    private const int SameDirection = -1;

    // Null where the library is missing, or has no such cipher.
    private static readonly nint Cipher =
        OperatingSystem.IsLinux() && AesCcm.IsSupported && NativeLibrary.TryLoad(Library, out _)
            ? EVP_CIPHER_fetch(0, "AES-128-CCM", 0)
            : 0;

    private readonly Context _context = EVP_CIPHER_CTX_new();

    public OpenSslCcm(ReadOnlySpan<byte> key, int tagLength, bool seals)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(key.Length, KeyLength);
        Check(EVP_CipherInit_ex(_context, Cipher, 0, default, default, seals ? 1 : 0));
        Check(EVP_CIPHER_CTX_ctrl(_context, SetNonceLength, NonceLength, default));
        Check(EVP_CIPHER_CTX_ctrl(_context, SetTag, tagLength, default));
        Check(EVP_CipherInit_ex(_context, 0, 0, key, default, SameDirection));
    }

    public static bool IsSupported => Cipher != 0;

    public override void Seal(
        ReadOnlySpan<byte> nonce,
        ReadOnlySpan<byte> header,
        ReadOnlySpan<byte> plain,
        Span<byte> sealedText
    )
    {
        var tag = sealedText[plain.Length..];
        Run(nonce, header, plain, sealedText[..plain.Length]);
        Check(EVP_CIPHER_CTX_ctrl(_context, GetTag, tag.Length, tag));
    }

    public override void Open(
        ReadOnlySpan<byte> nonce,
        ReadOnlySpan<byte> header,
        ReadOnlySpan<byte> sealedText,
        Span<byte> plain
    )
    {
        var tag = sealedText[plain.Length..];
        Check(EVP_CIPHER_CTX_ctrl(_context, SetTag, tag.Length, tag));
        Run(nonce, header, sealedText[..plain.Length], plain);
    }

    public override void Dispose() => _context.Dispose();

    private static void Check(int result)
    {
        if (result != 1)
        {
            // The queue of errors belongs to the thread, and the platform's own calls read it.
            ERR_clear_error();
            throw new CryptographicException("AES-CCM failed.");
        }
    }

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    private static partial nint EVP_CIPHER_fetch(nint library, string name, nint properties);

    [LibraryImport(Library)]
    private static partial Context EVP_CIPHER_CTX_new();

    [LibraryImport(Library)]
    private static partial void EVP_CIPHER_CTX_free(nint context);

    [LibraryImport(Library)]
    private static partial int EVP_CIPHER_CTX_ctrl(Context context, int command, int length, ReadOnlySpan<byte> bytes);

    [LibraryImport(Library)]
    private static partial int EVP_CipherInit_ex(
        Context context,
        nint cipher,
        nint engine,
        ReadOnlySpan<byte> key,
        ReadOnlySpan<byte> nonce,
        int encrypts
    );

    [LibraryImport(Library)]
    private static partial int EVP_CipherUpdate(
        Context context,
        Span<byte> output,
        out int written,
        ReadOnlySpan<byte> input,
        int length
    );

    [LibraryImport(Library)]
    private static partial void ERR_clear_error();

    // The last call also checks the tag. To OpenSSL a null pointer means another step, so an empty text needs a real one.
    private void Run(ReadOnlySpan<byte> nonce, ReadOnlySpan<byte> header, ReadOnlySpan<byte> input, Span<byte> output)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(nonce.Length, NonceLength);
        Span<byte> spare = stackalloc byte[1];
        Check(EVP_CipherInit_ex(_context, 0, 0, default, nonce, SameDirection));
        Check(EVP_CipherUpdate(_context, default, out _, default, input.Length));
        Check(EVP_CipherUpdate(_context, default, out _, header, header.Length));
        Check(
            EVP_CipherUpdate(
                _context,
                input.IsEmpty ? spare : output,
                out _,
                input.IsEmpty ? spare : input,
                input.Length
            )
        );
    }

    private sealed class Context() : SafeHandle(0, ownsHandle: true)
    {
        public override bool IsInvalid => handle == 0;

        protected override bool ReleaseHandle()
        {
            EVP_CIPHER_CTX_free(handle);
            return true;
        }
    }
}
