using System.Security.Cryptography;

namespace Sep2.Pki;

/// <summary>Issuing as an admin does it: on record, and audited. The record comes before the files, so nothing exists that cannot be revoked.</summary>
public sealed class IssueCommands(PkiFolder folder, string actor)
{
    /// <param name="output">Null writes no file.</param>
    public Credential Issue(Issuance issuance, string name, IReadOnlyList<string>? hosts, Output? output) =>
        Issue(issuance, name, name, hosts, output, "");

    /// <summary>Certifies a key that stays with its owner.</summary>
    public IReadOnlyList<Certificate> Sign(
        Issuance issuance,
        string name,
        IReadOnlyList<string>? hosts,
        SigningRequest request,
        Output? output
    )
    {
        var (profile, ca) = (issuance.Profile, issuance.Ca);
        if (ca is null || request.Curve != profile.Curve)
        {
            throw new PkiException(
                ca is null
                    ? $"A '{profile.Name}' certificate is self-signed, so only the key's owner can make it. Choose another profile."
                    : $"The request's key is on {request.Curve}, but a '{profile.Name}' certificate needs {profile.Curve}. Make a new key and request."
            );
        }

        RequireFree(output, name, ".crt");
        var chain = CertificateIssuer.Sign(profile, name, ca, folder.Clock, hosts ?? [], request.Key, ca.Key);
        Record(profile, name, chain[0], ", on a request");
        if (output is not null)
        {
            PkiFile.Write(output.PathOf(name, ".crt"), Containers.ToPem(chain), secret: false, output.Force);
        }

        return chain;
    }

    /// <summary>A new key and certificate with the names of an earlier one, which stays valid.</summary>
    public Credential Renew(Issuance issuance, IssuanceRecord old, Output? output)
    {
        // The folder's own certificates are listed under their file's name, which their subject need not have.
        var details = CertificateDetails.Of(old.ToCertificate());
        var subjectName =
            old.Name == old.Profile ? old.ToCertificate().CommonName?.Split('.')[0] ?? old.Name : old.Name;
        return Issue(
            issuance,
            old.Name,
            subjectName,
            issuance.Profile.HostNames ? details.Hosts : null,
            output,
            $", to succeed LFDI {old.Lfdi}"
        );
    }

    /// <summary>Writes a key, and a request for an outside CA.</summary>
    /// <returns>The request, as PEM.</returns>
    public string Request(string profile, string name, IReadOnlyList<string>? hosts, Output output)
    {
        var chosen = folder.Profile(profile);
        RequireFree(output, name, ".key", ".csr");
        var token = folder.KeyTokens.For(output, output.PathOf(name, ".key"), folder.KeyPath(chosen.Name));
        var key = PrivateKeys.Generate(chosen.Curve, token, name);
        var request = SigningRequest.Create(chosen, name, hosts ?? [], key);
        PrivateKeys.Save(key, output.PathOf(name, ".key"), output.Force, output.Password);
        PkiFile.Write(output.PathOf(name, ".csr"), request, secret: false, output.Force);
        folder.Audit.Add(actor, "pki.requested", $"{chosen.Name} '{name}'");
        return request;
    }

    /// <summary>Joins an outside CA's answer with its key, as <c>NAME.crt</c> and <c>NAME.key</c>. A key that is there already stays as it is.</summary>
    public Credential Import(
        string name,
        IEnumerable<Certificate> answer,
        string keyPath,
        string? password,
        Output output
    )
    {
        var (rest, key) = (answer.Distinct().ToList(), PrivateKeys.Load(keyPath, password));
        List<Certificate> chain =
        [
            rest.Find(certificate => PrivateKeys.Match(key, certificate))
                ?? throw new PkiException(
                    $"The key '{keyPath}' belongs to none of these certificates. Name the key with which the request was made."
                ),
        ];
        while (
            rest.Find(issuer => !issuer.IsSelfIssued && !chain.Contains(issuer) && chain[^1].NamesAsIssuer(issuer))
                is { } next
        )
        {
            chain.Add(next);
        }

        var credential = new Credential(chain, key);
        if (ChainRules.Validity(chain[0], folder.Clock.GetUtcNow()) is { } invalid)
        {
            throw new PkiException($"Cannot import it: {invalid.Cause}. Import one that is valid now.");
        }

        if (Path.GetFullPath(keyPath) == Path.GetFullPath(output.PathOf(name, ".key")))
        {
            RequireFree(output, name, ".crt");
            PkiFile.Write(output.PathOf(name, ".crt"), credential.ChainPem(), secret: false, output.Force);
        }
        else
        {
            credential.Save(output.Folder, name, output.Force, output.Password);
        }

        folder.Audit.Add(actor, "pki.imported", $"'{name}': {Describe(chain[0])}");
        return credential;
    }

    /// <summary>Whether one of the certificates belongs to the unencrypted key.</summary>
    public static bool Answers(IEnumerable<Certificate> answer, string keyPath) =>
        PrivateKeys.Load(keyPath) is var key && answer.Any(certificate => PrivateKeys.Match(key, certificate));

    /// <summary>Brings a key into a token, and leaves its URI in the file.</summary>
    /// <returns>That URI.</returns>
    public string MoveKey(string keyPath, string? password, string keys)
    {
        var token = folder.KeyTokens.Named(keys);
        var key = PrivateKeys.Load(keyPath, password);
        if (key is TokenKey present)
        {
            return present.Uri.Token == token
                ? $"{present.Uri}"
                : throw new PkiException(
                    $"The key '{keyPath}' is in the {present.Uri.TokenName}, and cannot leave it."
                );
        }

        if (PkiFile.Read(keyPath, "key", HoldsCertificate))
        {
            throw new PkiException(
                $"'{keyPath}' also holds a certificate, which would be lost. Part them with 'sep2 pki import'."
            );
        }

        var moved = TokenKeys.Import(token, Path.GetFileNameWithoutExtension(keyPath), (SoftwareKey)key);

        // The file is the only other copy, so it goes only after the token has shown that it signs with this key.
        var challenge = RandomNumberGenerator.GetBytes(32);
        using var verifier = new VerifyingKey(key.PublicKey, platformCurve: null);
        if (!verifier.Verifies(challenge, moved.SignHash(challenge)))
        {
            throw new PkiException(
                $"The {token.TokenName} signs wrongly with the key '{keyPath}'. The file is unchanged."
            );
        }

        // A link would be replaced, and the key would stay where it points.
        PrivateKeys.Save(
            moved,
            File.ResolveLinkTarget(keyPath, returnFinalTarget: true)?.FullName ?? keyPath,
            overwrite: true
        );
        folder.Audit.Add(actor, "pki.keyMoved", $"'{Path.GetFileName(keyPath)}' into the {token.TokenName}");
        return $"{moved.Uri}";
    }

    internal static string Describe(Certificate certificate) =>
        $"serial number {certificate.SerialNumber}, LFDI {certificate.Lfdi}, issued by '{PeerText.Printable(certificate.Issuer)}'";

    private static bool HoldsCertificate(byte[] content) =>
        Containers.IsPkcs12(content) || content.AsSpan().IndexOf("BEGIN CERTIFICATE"u8) >= 0;

    private static void RequireFree(Output? output, string name, params string[] endings) =>
        PkiFile.RequireFree(
            output?.Force ?? true,
            output is null ? [] : Array.ConvertAll(endings, ending => output.PathOf(name, ending))
        );

    private Credential Issue(
        Issuance issuance,
        string name,
        string subjectName,
        IReadOnlyList<string>? hosts,
        Output? output,
        string remark
    )
    {
        RequireFree(output, name, ".crt", ".key");
        var token = output is null ? null : folder.KeyTokens.For(output, output.PathOf(name, ".key"));
        var key = PrivateKeys.Generate(issuance.Profile.Curve, token, name);
        var credential = CertificateIssuer.Issue(
            issuance.Profile,
            subjectName,
            issuance.Ca,
            folder.Clock,
            hosts ?? [],
            key
        );
        Record(issuance.Profile, name, credential.Certificate, remark);
        if (output is not null)
        {
            credential.Save(output.Folder, name, output.Force, output.Password);
        }

        return credential;
    }

    private void Record(CertificateProfile profile, string name, Certificate certificate, string remark)
    {
        folder.IssuanceLog.Append([IssuanceRecord.Of(profile.Name, name, certificate)]);
        folder.Audit.Add(actor, "pki.issued", $"{profile.Name} '{name}': {Describe(certificate)}{remark}");
    }
}
