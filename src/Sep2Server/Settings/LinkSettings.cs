namespace Sep2Server.Settings;

/// <summary>The TLS of every link but 2030.5.</summary>
internal sealed class LinkSettings
{
    /// <summary>What plants are shown in place of the server's own certificate.</summary>
    public string? Certificate { get; set; }

    public string? Key { get; set; }

    public bool Tls13 { get; set; } = true;

    public IEnumerable<string> Faults() =>
        Certificate is null == Key is null
            ? []
            : ["Links:Certificate is wrong. TLS needs Certificate and Key together."];
}
