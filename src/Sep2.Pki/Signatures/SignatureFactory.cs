using System.Security.Cryptography;
using Org.BouncyCastle.Asn1.X509;
using Org.BouncyCastle.Asn1.X9;
using Org.BouncyCastle.Crypto;

namespace Sep2.Pki;

/// <summary>Lets BouncyCastle sign a certificate, a revocation list or a request with one of our keys, as ECDSA with SHA-256.</summary>
internal sealed class SignatureFactory(ISigningKey key) : ISignatureFactory
{
    public object AlgorithmDetails { get; } = new AlgorithmIdentifier(X9ObjectIdentifiers.ECDsaWithSha256);

    public IStreamCalculator<IBlockResult> CreateCalculator() => new Calculator(key, new MemoryStream());

    private sealed class Calculator(ISigningKey key, MemoryStream signed) : IStreamCalculator<IBlockResult>
    {
        public Stream Stream => signed;

        public IBlockResult GetResult() => new SimpleBlockResult(key.SignHash(SHA256.HashData(signed.ToArray())));
    }
}
