using Sep2.Pki;

namespace Sep2.Admin;

/// <summary>Certificates as a body carries them.</summary>
internal record CertificateBody
{
    /// <summary>PEM, or the base64 of a DER, PKCS#7 or PKCS#12 file.</summary>
    public required string Certificate { get; init; }

    /// <summary>For PKCS#12.</summary>
    public string? Password { get; init; }

    public IReadOnlyList<Certificate> Chain() =>
        StrictJson.Parse("certificate", () => Pki.Certificate.Parse(Certificate, Password));
}
