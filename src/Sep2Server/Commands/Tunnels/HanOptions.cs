using System.CommandLine;
using Sep2.Pki;
using Sep2.Tls;
using Sep2.Tunnel;

namespace Sep2Server.Commands;

/// <summary>The options that say who a controller and its gateway are.</summary>
internal sealed class HanOptions(string certificate = "The controller's certificate.")
{
    private readonly Option<string> _certificate = CommonOptions.Path("--certificate", "FILE", certificate);
    private readonly Option<string> _key = CommonOptions.Path(
        "--key",
        "FILE",
        "Its key. The default is the certificate's name with .key."
    );
    private readonly Option<string> _pin = CommonOptions.Path(
        "--gateway-certificate",
        "FILE",
        "The gateway's HAN certificate. No other is trusted."
    );

    public Option<HostPort?> Gateway { get; } =
        FieldCommand.Address("--gateway", "HKS3: the gateway's HAN address, conventionally with port 1080.");

    public Option<HostPort?> Destination { get; } =
        FieldCommand.Address("--destination", "The participant's address, as the gateway's proxy profile has it.");

    public Option<string> Sni { get; } =
        new("--sni")
        {
            HelpName = "PROFILE",
            Description = "Ask for this proxy profile by the TLS server name, without SOCKS.",
        };

    public Option<bool> OmitRenegotiationInfo { get; } =
        new("--omit-renegotiation-info") { Description = "For gateways that abort the handshake with alert 47." };

    public void AddTo(Command command) =>
        command.With([Gateway, _pin, _certificate, _key, Destination, Sni, OmitRenegotiationInfo]);

    public string? Profile(ParseResult parsed) =>
        parsed.GetValue(Sni) is var name && name is null
        || (name.Length is > 0 and <= 255 && name.All(c => c is > ' ' and <= '~'))
            ? name
            : throw new CommandException(
                "A server name is up to 255 ASCII characters without spaces. Give --sni the proxy profile's name."
            );

    public Credential Credential(ParseResult parsed) =>
        Sep2.Pki.Credential.Load(
            parsed.Required(_certificate),
            parsed.GetValue(_key) ?? Path.ChangeExtension(parsed.Required(_certificate), ".key")
        );

    public TlsSettings Tls(ParseResult parsed)
    {
        var pin = parsed.Required(_pin);
        return new(
            Credential(parsed),
            new PinnedValidator(Certificate.Load(pin), TimeProvider.System),
            TimeProvider.System
        )
        {
            Ciphers = TlsCiphers.Metering,
            OmitRenegotiationInfo = parsed.GetValue(OmitRenegotiationInfo),
        };
    }
}
