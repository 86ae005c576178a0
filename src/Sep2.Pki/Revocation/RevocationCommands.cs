namespace Sep2.Pki;

/// <summary>Revokes and blocks. Doing either twice changes nothing.</summary>
public sealed class RevocationCommands(PkiFolder folder, string actor)
{
    /// <summary>One that no CA of ours has issued is blocked instead.</summary>
    public Bar Revoke(Certificate certificate, RevocationReason reason)
    {
        var entry = folder.IssuanceLog.Find(certificate.Lfdi.ToString());
        var isOurs =
            !certificate.IsSelfIssued
            && ((entry is not null && !folder.Present.Contains(entry.Name)) || IsSignedByOwnCa(certificate));
        return Add(BarOf(certificate, isOurs, reason) with { Name = entry?.Name ?? certificate.CommonName });
    }

    /// <param name="id">The serial number or LFDI of a certificate that is on record.</param>
    public Bar Revoke(string id, RevocationReason reason) =>
        Revoke(
            folder.IssuanceLog.Find(id)?.ToCertificate()
                ?? throw new PkiException(
                    $"No certificate on record has the serial number or LFDI '{PeerText.Printable(id, 80)}'. "
                        + "Look for a typing error, give its file, or block it by its LFDI."
                ),
            reason
        );

    public Bar Block(Certificate certificate, RevocationReason reason) =>
        Add(BarOf(certificate, revoked: false, reason));

    public Bar Block(Lfdi lfdi, RevocationReason reason) =>
        folder.IssuanceLog.Find(lfdi.ToString()) is { } known
            ? Block(known.ToCertificate(), reason)
            : Add(new(Revoked: false, folder.Clock.GetUtcNow(), reason) { Lfdi = lfdi.ToString() });

    public Bar Unblock(Lfdi lfdi)
    {
        using var held = FolderLock.Take(folder.Location);
        var all = BarList.Load(folder).All;

        // Nodes of a cluster that bar it at the same time make an entry each.
        var bars = all.Where(other => other.Lfdi == lfdi.ToString()).ToList();
        if (bars is [])
        {
            throw new PkiException($"LFDI {lfdi} is not blocked. Look it up in the list of revocations.");
        }

        if (bars.Exists(other => other.Revoked))
        {
            throw new PkiException($"LFDI {lfdi} is revoked, and that is final. Issue a new certificate.");
        }

        var bar = bars[0];
        BarList.Save(folder, all.Except(bars));
        folder.Audit.Add(actor, "pki.unblocked", $"{bar}", bar.Lfdi);
        return bar;
    }

    private bool IsSignedByOwnCa(Certificate certificate) =>
        folder.Readable.Any(own =>
            certificate.NamesAsIssuer(own.Certificate) && certificate.IsSignedBy(own.Certificate)
        );

    // A pinned peer's self-signed certificate often claims to be a CA's too, and that one can be blocked.
    private Bar BarOf(Certificate certificate, bool revoked, RevocationReason reason) =>
        certificate.IsCa
        && certificate.IsSelfIssued
        && TrustPurpose.All.Any(purpose => folder.Trust.Read(purpose, []).Contains(certificate))
            ? throw new PkiException(
                $"The certificate {certificate} is a root, which nobody can revoke. Remove it from its trust store."
            )
            : new(revoked, folder.Clock.GetUtcNow(), reason)
            {
                Name = certificate.CommonName,
                Lfdi = certificate.Lfdi.ToString(),
                SerialNumber = certificate.SerialNumber,
                Issuer = certificate.Issuer,
            };

    private Bar Add(Bar bar)
    {
        // A mistyped data directory must not look like a success.
        folder.RequireExisting();
        using var held = FolderLock.Take(folder.Location);
        var all = BarList.Load(folder).All;
        var earlier = all.FirstOrDefault(other => other.Lfdi == bar.Lfdi);
        if (
            earlier is not null
            && (earlier.Revoked || !bar.Revoked)
            && (earlier.SerialNumber is not null || bar.SerialNumber is null)
        )
        {
            return earlier;
        }

        BarList.Save(folder, all.Where(other => other != earlier).Append(bar));
        folder.Audit.Add(actor, bar.Revoked ? "pki.revoked" : "pki.blocked", $"{bar}, reason {bar.Reason}", bar.Lfdi);
        return bar;
    }
}
