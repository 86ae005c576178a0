using System.CommandLine;
using Sep2.Field;
using Sep2.Pki;
using Sep2.Tunnel;

namespace Sep2Server.Commands;

/// <summary>The options that say where a 2030.5 server is, and who we are to it.</summary>
internal sealed class ServerOptions
{
    private readonly Argument<string> _url = new("URL")
    {
        Description =
            "The server's DeviceCapability, or only its origin if it has /.well-known/csipaus. Through a gateway it is http, and only its path is used.",
    };
    private readonly Option<string> _trust = CommonOptions.Path(
        "--trust",
        "FILE",
        "The root that vouches for the server."
    );
    private readonly Option<string> _pin = new("--pin")
    {
        HelpName = "DIGITS",
        Description = "The registration PIN, which the server must have too.",
    };
    private readonly Option<string> _lfdi = new("--lfdi")
    {
        HelpName = "HEX",
        Description = "The EndDevice to act for, where that is not the certificate's own.",
    };
    private readonly Option<bool> _exi = new("--exi")
    {
        Description = "Speak EXI, the binary encoding, in place of XML.",
    };
    private readonly HanOptions _han = new("The device's certificate, or through a gateway the controller's.");

    public void AddTo(Command command)
    {
        command.Add(_url);
        _han.AddTo(command.With([_trust, _pin, _lfdi, _exi]));
    }

    public Pin? Pin(ParseResult parsed) => parsed.Parsed(_pin, Sep2.Pki.Pin.Parse);

    public ServerAddress Address(ParseResult parsed)
    {
        var text = parsed.GetRequiredValue(_url);
        if (
            !Uri.TryCreate(text, UriKind.Absolute, out var url)
            || url is not { Scheme: "http" or "https", UserInfo: "" }
            || !IsHost(url)
        )
        {
            throw new CommandException(
                $"'{text}' is no server's URL. Give one such as https://127.0.0.1:8443/sep2/dcap."
            );
        }

        var (clock, address) = (
            TimeProvider.System,
            new ServerAddress(url) { Lfdi = parsed.Parsed(_lfdi, Lfdi.Parse), UsesExi = parsed.GetValue(_exi) }
        );
        if (parsed.GetValue(_han.Gateway) is { } gateway)
        {
            HanVariant variant = _han.Profile(parsed) is { } profile
                ? new HanVariant.Sni(profile)
                : new HanVariant.Socks(
                    [HanVariant.Socks.DraftMethod, HanVariant.Socks.RegisteredMethod],
                    true,
                    parsed.GetValue(_han.Destination) ?? throw OptionRules.Missing(_han.Destination)
                );
            return url.Scheme == Uri.UriSchemeHttp
                ? address with
                {
                    Tunnel = new(gateway, variant, _han.Tls(parsed)),
                }
                : throw new CommandException("In a tunnel, 2030.5 is plain HTTP. Give a URL that starts with http://.");
        }

        return url.Scheme == Uri.UriSchemeHttps
                ? address with
                {
                    Tls = new(
                        _han.Credential(parsed),
                        new DeviceValidator(TrustStore.Load([parsed.Required(_trust)]), clock),
                        clock
                    ),
                }
            : url.IsLoopback ? address
            : throw new CommandException(
                "Plain HTTP is for loopback and tunnels only. Give an https URL, or --gateway."
            );
    }

    private static bool IsHost(Uri url)
    {
        try
        {
            return HostPort.Parse($"{url.Host}:{url.Port}").Port != 0;
        }
        catch (FormatException)
        {
            return false;
        }
    }
}
