namespace Sep2.Pki;

/// <summary>Decides whether to trust a peer. Called from many connections at once.</summary>
public interface ICertificateValidator
{
    /// <param name="presented">The leaf, then whatever else the peer sent.</param>
    CertificateVerdict Validate(IReadOnlyList<Certificate> presented);
}
