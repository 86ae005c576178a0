using System.Security.Cryptography;
using Org.BouncyCastle.Asn1;
using Org.BouncyCastle.Asn1.X9;

namespace Sep2.Pki;

internal static class CertificateSignature
{
    private static readonly Dictionary<DerObjectIdentifier, HashAlgorithmName> Hashes = new()
    {
        [X9ObjectIdentifiers.ECDsaWithSha256] = HashAlgorithmName.SHA256,
        [X9ObjectIdentifiers.ECDsaWithSha384] = HashAlgorithmName.SHA384,
        [X9ObjectIdentifiers.ECDsaWithSha512] = HashAlgorithmName.SHA512,
    };

    // Many devices make a full handshake for each poll. A newer pair takes the slot of an older one, so this stays below 35 MB.
    private static readonly byte[]?[] Good = new byte[1 << 19][];

    public static bool IsAccepted(DerObjectIdentifier algorithm) => Hashes.ContainsKey(algorithm);

    /// <summary>A good signature is remembered: it is a fact about the two certificates, whoever is trusted or revoked.</summary>
    public static bool IsValid(Certificate certificate, Certificate issuer)
    {
        var pair = SHA256.HashData([.. SHA256.HashData(certificate.Der.Span), .. issuer.Der.Span]);
        ref var slot = ref Good[BitConverter.ToUInt32(pair) % Good.Length];
        if (Volatile.Read(ref slot).AsSpan().SequenceEqual(pair))
        {
            return true;
        }

        var isValid = Verify(certificate, issuer);
        if (isValid)
        {
            Volatile.Write(ref slot, pair);
        }

        return isValid;
    }

    private static bool Verify(Certificate certificate, Certificate issuer)
    {
        try
        {
            // The outer algorithm is not signed, so it has to be the inner one.
            var signed = certificate.Parsed.TbsCertificate;
            return signed.Signature.Equals(certificate.Parsed.SignatureAlgorithm)
                && Hashes.TryGetValue(signed.Signature.Algorithm, out var hash)
                && issuer.Verifies(
                    CryptographicOperations.HashData(hash, signed.GetEncoded(Asn1Encodable.Der)),
                    certificate.Parsed.GetSignature()
                );
        }
        catch (Exception e) when (e is not OutOfMemoryException)
        {
            // A signature that cannot be decoded is a wrong one.
            return false;
        }
    }
}
