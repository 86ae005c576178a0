using Sep2.Pki;

namespace Sep2.Stations;

/// <summary>Trusts only what the station's settings name. The server's own PKI would let every inverter command the group.</summary>
internal sealed class MasterValidator : ICertificateValidator
{
    private readonly Func<Trusted> _current;

    /// <param name="files">One that starts with a master's own certificate admits that master, and not the rest of its chain.</param>
    public MasterValidator(LiveTrust trust, string name, IReadOnlyList<string> files, TimeProvider clock) =>
        _current = trust.Follow(name, files, () =>
        {
            var byKind = files.ToLookup(file => Certificate.Load(file)[0].IsCa);
            return new Trusted(
                new(files.Select(file => Certificate.Load(file)[0]), clock),
                byKind[true].Any()
                    ? new(TrustStore.Load([.. byKind[true]], trust.Bars), clock) { AllowsRsa = true }
                    : null
            );
        });

    // A station has few masters, so checking one again can be a whole validation.
    public CertificateVerdict Validate(IReadOnlyList<Certificate> presented) =>
        _current().Validate(presented) with
        {
            Recheck = () => _current().Validate(presented) is { IsTrusted: false } refusal ? refusal : null,
        };

    private sealed record Trusted(PinnedValidator Pinned, DeviceValidator? Vouched)
    {
        public CertificateVerdict Validate(IReadOnlyList<Certificate> presented) =>
            Pinned.Validate(presented) is var verdict && verdict.IsTrusted
                ? verdict
                : Vouched?.Validate(presented) ?? verdict;
    }
}
