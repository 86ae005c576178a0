using System.CommandLine;
using Microsoft.Extensions.Logging;
using Sep2.Field;
using Sep2.Tunnel;

namespace Sep2Server.Commands;

internal sealed class ClsCommand
{
    internal const string Identity = "--certificate cls.crt --gateway-certificate gw-han.crt";

    private readonly HanOptions _han = new();
    private readonly Option<HostPort?> _listen = FieldCommand.Address(
        "--listen",
        "Offer this port to local clients. Whoever reaches it acts as the controller."
    );
    private readonly Option<HostPort?> _connect = FieldCommand.Address(
        "--connect",
        "Connect tunnels to this local server. Under HKS3, one is kept open."
    );
    private readonly Option<HostPort?> _accept = FieldCommand.Address(
        "--accept",
        "HKS4 and HKS5: wait here for the gateway, as a TLS server."
    );
    private readonly Option<string[]> _methods = new("--method")
    {
        HelpName = "HEX",
        Description = "The SOCKS method for TLS: 0x86 or 0x06. Repeatable. The default offers both.",
    };
    private readonly Option<bool> _bare = new("--bare")
    {
        Description = "After the SOCKS greeting, send TLS without the draft's frames.",
    };
    private readonly Option<string> _options = new("--options")
    {
        HelpName = "HEX",
        Description = "Option bytes to send before the SOCKS request, such as 00.",
    };
    private readonly Option<double> _renew = FieldCommand.Seconds(
        "--renew-after",
        "Renew a kept tunnel up to a tenth before this age.",
        ClsAgent.DefaultRenewal,
        ParticipantEndpoint.LongestSession
    );

    public static Command Create()
    {
        var cls = new ClsCommand();
        var command = new Command("cls", "Carry a controller's TCP connections through its smart meter gateway.")
        {
            cls._listen,
            cls._connect,
            cls._accept,
        };
        cls._han.AddTo(command);
        Array.ForEach<Option>([cls._methods, cls._bare, cls._options, cls._renew], command.Add);
        command.Add(ClsProbeCommand.Create());
        command.SetAction((parsed, stop) => FieldCommand.RunAsync(log => cls.StartAsync(parsed, log), stop));
        return command.WithExamples(
            (
                "Let a local 2030.5 client reach the participant",
                $"sep2 cls --listen 127.0.0.1:8080 --gateway 127.0.0.1:1080 --destination 127.0.0.1:8445 {Identity}"
            ),
            (
                "Keep a tunnel open to a 104 plant, by SNI",
                $"sep2 cls --connect 127.0.0.1:2404 --gateway 127.0.0.1:1080 --sni vpp {Identity}"
            ),
            (
                "Wait for the gateway to dial (HKS4, HKS5)",
                $"sep2 cls --connect 127.0.0.1:2404 --accept 127.0.0.1:1084 {Identity}"
            )
        );
    }

    private static byte[] Hex(string text, Option option, int maxBytes)
    {
        var digits = text.Replace("0x", "", StringComparison.OrdinalIgnoreCase)
            .Replace(" ", "", StringComparison.Ordinal);
        return
            digits.Length > 0
            && digits.Length % 2 == 0
            && digits.Length <= 2 * maxBytes
            && digits.All(char.IsAsciiHexDigit)
            ? Convert.FromHexString(digits)
            : throw new CommandException(
                $"'{text}' does not suit {option.Name}. Give {(maxBytes == 1 ? "one byte" : $"up to {maxBytes} bytes")} in hexadecimal, two digits each."
            );
    }

    private static void Exclude(ParseResult parsed, Option given, params Option[] others)
    {
        if (
            parsed.GetResult(given) is { Implicit: false }
            && Array.Find(others, other => parsed.GetResult(other) is { Implicit: false }) is { } other
        )
        {
            throw new CommandException($"{other.Name} cannot go with {given.Name}. Leave one of them out.");
        }
    }

    private async Task<ClsAgent> StartAsync(ParseResult parsed, ILogger log)
    {
        Exclude(parsed, _listen, _connect, _renew);
        Exclude(
            parsed,
            _accept,
            _han.Gateway,
            _han.Destination,
            _han.Sni,
            _han.OmitRenegotiationInfo,
            _methods,
            _bare,
            _options,
            _renew
        );
        Exclude(parsed, _han.Sni, _methods, _bare, _options);
        Exclude(parsed, _bare, _options);
        var agent = new ClsAgent(TimeProvider.System, log);
        try
        {
            switch (parsed.GetValue(_listen), parsed.GetValue(_connect), parsed.GetValue(_accept))
            {
                case ({ } listen, _, null):
                    agent.OfferPort(listen, Client(parsed));
                    break;
                case ({ } listen, _, { } accept):
                    agent.OfferPort(listen, accept, _han.Tls(parsed));
                    break;
                case (_, { } server, null):
                    agent.KeepOpen(server, Client(parsed), TimeSpan.FromSeconds(parsed.GetValue(_renew)));
                    break;
                case (_, { } server, { } accept):
                    agent.Serve(server, accept, _han.Tls(parsed));
                    break;
                default:
                    throw new CommandException(
                        "Give --listen for a local client, or --connect for a local server. See 'sep2 cls --help'."
                    );
            }

            return agent;
        }
        catch
        {
            await agent.DisposeAsync();
            throw;
        }
    }

    private HanClient Client(ParseResult parsed) =>
        new(
            parsed.GetValue(_han.Gateway) ?? throw OptionRules.Missing(_han.Gateway),
            _han.Profile(parsed) is { } profile ? new HanVariant.Sni(profile) : Socks(parsed),
            _han.Tls(parsed)
        );

    private HanVariant.Socks Socks(ParseResult parsed)
    {
        byte[] methods = parsed.GetValue(_methods) is [_, ..] chosen
            ? [.. chosen.Select(method => Hex(method, _methods, 1)[0]).Distinct()]
            : [HanVariant.Socks.DraftMethod, HanVariant.Socks.RegisteredMethod];
        return new(
            methods,
            !parsed.GetValue(_bare),
            parsed.GetValue(_han.Destination) ?? throw OptionRules.Missing(_han.Destination)
        )
        {
            Options = parsed.GetValue(_options) is { } options
                ? Hex(options, _options, HanVariant.Socks.MaxOptions)
                : default,
        };
    }
}
