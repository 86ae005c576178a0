using System.Text.Json;
using System.Text.RegularExpressions;
using Org.BouncyCastle.Asn1;
using Org.BouncyCastle.Asn1.X509;

namespace Sep2.Pki;

public enum LintResult
{
    Pass,

    /// <summary>It differs from the profile in a point that the sources leave open.</summary>
    Warning,
    Error,
}

public sealed record LintFinding(string Rule, LintResult Result, string Expected, string Found);

public sealed record LintReport(string Profile, bool Passed, IReadOnlyList<LintFinding> Rules);

/// <summary>Holds a certificate against the same profile from which one would be issued. Names and OIDs that are the issuer's own may differ.</summary>
public sealed class Linter
{
    private readonly Certificate _certificate;
    private readonly CertificateProfile _profile;
    private readonly CertificateDetails _details;

    private Linter(Certificate certificate, CertificateProfile profile) =>
        (_certificate, _profile, _details) = (certificate, profile, CertificateDetails.Of(certificate));

    public static LintReport Lint(Certificate certificate, CertificateProfile profile)
    {
        var linter = new Linter(certificate, profile);
        LintFinding[] rules = [.. linter.Fields(), .. linter.Usage(), .. linter.Names()];
        return new(profile.Name, rules.All(rule => rule.Result != LintResult.Error), rules);
    }

    /// <summary>Against the profile that fits best.</summary>
    public static LintReport Lint(Certificate certificate, IEnumerable<CertificateProfile> profiles)
    {
        var policies = CertificateDetails.PoliciesOf(certificate).Select(policy => policy.PolicyIdentifier.Id);
        return profiles
            .Select(profile =>
                (
                    Report: Lint(certificate, profile),
                    Unused: profile.Policies.Except(policies).Count(),
                    Other: profile.HardwareType != CertificateDetails.HardwareOf(certificate)?.Type
                )
            )
            .MinBy(fit => (fit.Report.Rules.Sum(rule => (int)rule.Result), fit.Unused, fit.Other))
            .Report;
    }

    private static LintFinding Rule(
        string rule,
        bool kept,
        string expected,
        string found,
        LintResult otherwise = LintResult.Error
    ) => new(rule, kept ? LintResult.Pass : otherwise, expected, found);

    private static string List(IEnumerable<string>? items) =>
        string.Join(", ", (items ?? []).Order(StringComparer.Ordinal).DefaultIfEmpty("none"));

    private static string Spelled<T>(IEnumerable<T> members) =>
        List(members.Select(member => JsonNamingPolicy.CamelCase.ConvertName($"{member}")));

    private IEnumerable<LintFinding> Fields()
    {
        var parsed = _certificate.Parsed;
        yield return Rule("version", parsed.Version == 3, "3", $"{parsed.Version}");
        yield return Rule(
            "serial number",
            parsed.SerialNumber is { SignValue: > 0, BitLength: < 160 },
            "positive, of up to 20 bytes",
            _details.SerialNumber
        );
        yield return Rule(
            "signature",
            CertificateSignature.IsAccepted(parsed.SignatureAlgorithm.Algorithm),
            "ECDSA with SHA-2",
            parsed.SigAlgName
        );
        yield return Rule(
            "key",
            _details.Key == _profile.Curve,
            _profile.Curve,
            _details.Key,
            Curves.IsBrainpool(_details.Key) && Curves.IsBrainpool(_profile.Curve)
                ? LintResult.Warning
                : LintResult.Error
        );
        yield return Rule(
            "issuer",
            _certificate.IsSelfIssued == _profile.Issuer is null,
            _profile.Issuer is null ? "itself" : "a CA",
            _certificate.IsSelfIssued ? "itself" : _details.Issuer
        );
        var days = (int)(_details.NotAfter - _details.NotBefore).TotalDays;
        yield return _profile.ValidDays is { } most
            ? Rule("validity", days <= most + 1, $"up to {most} days", $"{days} days", LintResult.Warning)
            : Rule(
                "validity",
                _details.NotAfter == CertificateIssuer.Never,
                $"until {CertificateIssuer.Never:u}",
                $"until {_details.NotAfter:u}"
            );
        yield return Rule(
            "forbidden extensions",
            ChainRules.Extensions(_certificate) is null,
            "none",
            ChainRules.Extensions(_certificate)?.Cause ?? "none"
        );
    }

    private IEnumerable<LintFinding> Usage()
    {
        var (constraints, usage, purposes) = (
            _profile.BasicConstraints,
            Spelled(_profile.KeyUsage),
            Spelled(_profile.ExtendedKeyUsage)
        );
        yield return Form(
            "basic constraints",
            X509Extensions.BasicConstraints,
            constraints is not null,
            critical: true
        );
        yield return Rule(
            "CA",
            _details.IsCa == (constraints?.Ca ?? false),
            constraints?.Ca == true ? "yes" : "no",
            _details.IsCa ? "yes" : "no"
        );
        if (constraints is { Ca: true })
        {
            yield return Rule(
                "path length",
                _details.PathLength == constraints.PathLength,
                constraints.PathLength is { } limit ? $"{limit}" : "any",
                _details.PathLength is { } found ? $"{found}" : "any",
                LintResult.Warning
            );
        }

        yield return Form("key usage extension", X509Extensions.KeyUsage, wanted: true, critical: true);
        yield return Rule("key usage", List(_details.KeyUsage) == usage, usage, List(_details.KeyUsage));
        yield return Rule(
            "extended key usage",
            List(_details.ExtendedKeyUsage) == purposes,
            purposes,
            List(_details.ExtendedKeyUsage),
            LintResult.Warning
        );
        if ((_profile.AnyPolicyOf ?? _profile.Policies) is [_, ..] wanted)
        {
            var policies = CertificateDetails.PoliciesOf(_certificate);
            yield return Form(
                "policies extension",
                X509Extensions.CertificatePolicies,
                wanted: true,
                _profile.PoliciesCritical ? true : null
            );
            yield return Rule(
                "policies",
                policies.Any(policy => wanted.Contains(policy.PolicyIdentifier.Id)),
                $"one of {List(wanted)}",
                List(_details.Policies)
            );
            if (_profile.PoliciesCritical)
            {
                var qualified = policies
                    .Where(policy => policy.PolicyQualifiers is not null)
                    .Select(policy => policy.PolicyIdentifier.Id)
                    .ToList();
                yield return Rule("policy qualifiers", qualified is [], "none", List(qualified));
            }
        }
    }

    private IEnumerable<LintFinding> Names()
    {
        var fields = _profile.Subject is { } template ? new X509Name(template).GetOidList() : [];
        yield return Rule(
            "subject",
            fields.Count == 0
                ? _details.Subject is null
                : !fields.Except(_certificate.Parsed.SubjectDN.GetOidList()).Any(),
            fields.Count == 0 ? "empty" : $"with {List(fields.Select(oid => X509Name.DefaultSymbols[oid]))}",
            _details.Subject ?? "empty"
        );
        if (_profile.CommonNamePattern is { } pattern)
        {
            yield return Rule(
                "common name",
                Regex.IsMatch(_certificate.CommonName ?? "", pattern, RegexOptions.NonBacktracking),
                pattern,
                _certificate.CommonName ?? "none"
            );
        }

        // The SM-PKI forbids it for gateways, and says nothing of its CAs.
        if (_profile.IsEndEntity)
        {
            yield return Form(
                "alternative name",
                X509Extensions.SubjectAlternativeName,
                _profile.HostNames || _profile.HardwareType is not null,
                _profile.Subject is null ? true : null
            );
        }

        if (_profile.HardwareType is not null)
        {
            yield return Rule(
                "hardware module name",
                _details.HardwareType is not null,
                "a type and a serial number",
                _details.HardwareSerialNumber ?? "none"
            );
            yield return Rule(
                "host names",
                _details.Hosts is not null == _profile.HostNames,
                _profile.HostNames ? "some" : "none",
                List(_details.Hosts),
                LintResult.Warning
            );
        }

        if (_profile.SubjectKeyIdentifier is { } form)
        {
            var (length, found) = (
                form == CertificateProfile.KeyIdLength.Short ? 8 : 20,
                _certificate.SubjectKeyId?.Length
            );
            yield return Rule(
                "subject key identifier",
                found == length,
                $"{length} bytes",
                found is null ? "absent" : $"{found} bytes",
                found is null ? LintResult.Error : LintResult.Warning
            );
        }

        (string Rule, DerObjectIdentifier Oid, string? Reason)[] required =
        [
            ("authority key identifier", X509Extensions.AuthorityKeyIdentifier, _profile.Issuer),
            ("issuer's alternative name", X509Extensions.IssuerAlternativeName, _profile.IssuerUri),
            ("CRL distribution points", X509Extensions.CrlDistributionPoints, _profile.CrlUri),
        ];
        foreach (var (rule, oid, _) in required.Where(extension => extension.Reason is not null))
        {
            yield return Form(rule, oid, wanted: true, critical: null);
        }
    }

    private LintFinding Form(string rule, DerObjectIdentifier oid, bool wanted, bool? critical)
    {
        var found = _certificate.Parsed.GetExtension(oid);
        var actual = found switch
        {
            null => "absent",
            { IsCritical: true } => "critical",
            _ => "present, not critical",
        };
        if (!wanted)
        {
            return Rule(rule, found is null, "absent", actual);
        }

        var isKept = found is not null && (critical ?? found.IsCritical) == found.IsCritical;
        return Rule(rule, isKept, critical is null ? "present" : "critical", actual);
    }
}
