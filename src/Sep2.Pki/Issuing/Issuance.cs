namespace Sep2.Pki;

/// <summary>A profile, and a CA that is fit to sign it. A self-signed profile has none.</summary>
public sealed class Issuance
{
    /// <param name="ca">Null takes the one that the profile names.</param>
    /// <param name="caPassword">For that one's key.</param>
    /// <param name="caKey">Where that one's key is, if not in the folder.</param>
    /// <exception cref="PkiException">What the CA would sign could not be trusted.</exception>
    public Issuance(
        PkiFolder folder,
        string profile,
        Credential? ca = null,
        string? caPassword = null,
        string? caKey = null
    )
    {
        Profile = folder.Profile(profile);
        if (Profile.Issuer is { } standard)
        {
            Ca = ca ?? folder.LoadCa(standard, caPassword, caKey);
        }
        else if (ca is not null)
        {
            throw new PkiException($"A '{Profile.Name}' certificate is self-signed. Leave out the CA.");
        }

        if (Ca is not null && Objection(Ca, folder) is { } objection)
        {
            throw new PkiException(
                $"Cannot issue a '{Profile.Name}' certificate: {objection.Cause}. Choose another CA."
            );
        }
    }

    internal CertificateProfile Profile { get; }

    internal Credential? Ca { get; }

    private CertificateVerdict? Objection(Credential ca, PkiFolder folder)
    {
        var (own, casBelow) = (ca.Certificate, Profile.BasicConstraints?.Ca == true ? 1 : 0);
        if (!own.IsCa)
        {
            return ChainRules.Broken(own, "is not a CA's");
        }

        if (Curves.IsBrainpool(own.Curve) != Curves.IsBrainpool(Profile.Curve))
        {
            return ChainRules.Broken(own, $"is on {own.Curve}, and the profile on {Profile.Curve}");
        }

        if (own.Parsed.GetKeyUsage() is [_, _, _, _, _, false, ..])
        {
            return ChainRules.Broken(own, "lacks the key usage keyCertSign");
        }

        if (own.Parsed.GetBasicConstraints() < casBelow)
        {
            return ChainRules.Broken(own, "may have no CA below it");
        }

        return ChainRules.Validity(own, folder.Clock.GetUtcNow()) ?? BarList.Load(folder).Judge(ca.Chain);
    }
}
