namespace Sep2.Pki;

/// <summary>One of the doors into the server. Each has a trust store of its own.</summary>
public sealed class TrustPurpose
{
    private TrustPurpose(string name, params string[] members) => (Name, Members) = (name, members);

    /// <summary>IEEE 2030.5 clients, and the receivers of their notifications.</summary>
    public static TrustPurpose Devices { get; } = new("devices", "serca", "mca", "mica");

    public static TrustPurpose Gateways { get; } = new("gateways", "sm-root", "sm-sub-ca", "sm-crl-signer");

    /// <summary>Those that dial a station.</summary>
    public static TrustPurpose BackEnds { get; } = new("back-ends", "back-end-root");

    /// <summary>Devices on every link but 2030.5.</summary>
    public static TrustPurpose Plants { get; } = new("plants", "plant-root");

    public static IReadOnlyList<TrustPurpose> All { get; } = [Devices, Gateways, BackEnds, Plants];

    public string Name { get; }

    internal bool AllowsRsa => this == BackEnds || this == Plants;

    /// <summary>The folder's own CAs that are in the store until they are removed.</summary>
    internal string[] Members { get; }

    /// <exception cref="PkiException">There is no such store.</exception>
    public static TrustPurpose Named(string name) =>
        All.FirstOrDefault(purpose => purpose.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
        ?? throw new PkiException(
            $"There is no trust store '{PeerText.Printable(name, 64)}'. Choose one of: {string.Join(", ", All)}."
        );

    public ICertificateValidator Validator(TrustStore store, TimeProvider clock) =>
        this == Gateways
            ? new SmPkiValidator(store, SmPkiRole.Gateway, clock)
            : new DeviceValidator(store, clock) { AllowsRsa = AllowsRsa };

    public override string ToString() => Name;
}
