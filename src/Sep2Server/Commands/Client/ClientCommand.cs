using System.CommandLine;
using System.Text.Json;
using Sep2.Field;
using Sep2.Fleet;
using Sep2.Tunnel;

namespace Sep2Server.Commands;

internal static class ClientCommand
{
    private const int MaxConnectionPointId = 32;
    private const string Direct =
        "https://127.0.0.1:8443/sep2/dcap --certificate ess-1.crt --trust data/pki/serca.crt --pin 111115";

    public static Command Create() =>
        new("client", "Act as a 2030.5 client of any server.")
        {
            DiscoverCommand.Create(),
            Walk(),
            Run(),
            ReserveCommand.Create(),
        };

    private static Command Walk()
    {
        var (server, json) = (new ServerOptions(), CommonOptions.Json());
        var limit = OptionRules.Number("--limit", "How many items of each list to read.", 1, 1000, 20);
        var command = new Command(
            "walk",
            "Print a server's resources, and say what is wrong: TLS, registration, PIN or clock. It writes nothing."
        )
        {
            limit,
            json,
        };
        server.AddTo(command);
        command.SetAction(
            async (parsed, cancel) =>
            {
                using var walker = new Walker(server.Address(parsed), TimeProvider.System)
                {
                    Limit = parsed.GetValue(limit),
                };
                var walk = await walker.WalkAsync(server.Pin(parsed), cancel);
                var findings = walk
                    .Findings.Select(finding => new
                    {
                        Subject = finding.Trouble.ToString().ToLowerInvariant(),
                        finding.Ok,
                        finding.Text,
                    })
                    .ToList();
                parsed.Print(
                    json,
                    new { walk.Resources, Findings = findings },
                    [
                        .. walk.Resources.SelectMany(LinesOf),
                        .. findings.Select(finding =>
                            $"{(finding.Ok ? "ok   " : "WRONG")} {finding.Subject}: {finding.Text}"
                        ),
                    ]
                );
                if (findings.Find(finding => !finding.Ok) is { } wrong)
                {
                    throw new CommandException(wrong.Text);
                }
            }
        );
        return command.WithExamples(("See what a device sees", $"sep2 client walk {Direct}"));
    }

    private static IEnumerable<string> LinesOf(WalkedResource resource) =>
        (resource.Deviations ?? [])
            .Select(deviation => $"  ! {Sep2.Pki.PeerText.Printable(deviation)}")
            .Prepend($"{resource.Type} {resource.Href}  {resource.Summary}".TrimEnd())
            .Select(line => new string(' ', 2 * resource.Depth) + line);

    private static Command Run()
    {
        var server = new ServerOptions();
        var device = FieldCommand.Address("--device", "The Modbus TCP device to drive.");
        var unit = OptionRules.Number("--unit", "Its unit identifier.", 0, 255, 1);
        var mapFile = CommonOptions.Path("--map", "FILE", "The register map of a device that is not SunSpec.");
        var meter = new MeterOptions();
        var overExcited = new Option<bool>("--positive-pf-is-over-excited")
        {
            Description = "In its model 123, a positive power factor injects reactive power.",
        };
        var revert = OptionRules.Number(
            "--revert-after",
            "Seconds without us after which the device ends a control by itself.",
            10,
            43_200,
            (int)Sep2.Links.DerDriver.DefaultRevertAfter.TotalSeconds
        );
        var state = CommonOptions.Path(
            "--state",
            "DIR",
            "Where the schedule and the queued readings outlast a restart."
        );
        var register = new Option<bool>("--register")
        {
            Description = "Register in band where the server does not list the device.",
        };
        var connectionPoint = new Option<string>("--connection-point")
        {
            HelpName = "ID",
            Description = "The site's NMI, to put as the device's ConnectionPoint on a CSIP-AUS server.",
        };
        var listen = FieldCommand.Address("--subscribe", "Subscribe as well as poll, and take notifications here.");
        var notifyUrl = new Option<string>("--notify-url")
        {
            HelpName = "URL",
            Description = "Where the server reaches that port, if not at its own address.",
        };
        var files = CommonOptions.Path("--files", "DIR", "Load the server's files for --files-model into this folder.");
        var filesModel = Verb.Text("--files-model", "MODEL", "The mfModel whose files to load.");
        var category = Verb.Text(
            "--load-category",
            "CATEGORY",
            "Follow the load controls for this category, such as waterHeater."
        );
        var reserveTo = OptionRules.Number(
            "--reserve-to-soc",
            "Reserve the energy to charge the battery to this percentage, and follow the grants.",
            20,
            100
        );
        state.DefaultValueFactory = _ => "./client-state";
        device.Required = true;
        var command = new Command("run", "Translate between a 2030.5 server and a SunSpec or Modbus device.")
        {
            device,
            unit,
            mapFile,
            overExcited,
            revert,
            state,
            register,
            connectionPoint,
            listen,
            notifyUrl,
            files,
            filesModel,
            category,
            reserveTo,
        };
        meter.AddTo(command);
        server.AddTo(command);
        command.SetAction(
            async (parsed, stop) =>
            {
                var (clock, address, modbus) = (
                    TimeProvider.System,
                    server.Address(parsed),
                    parsed.GetValue(device)!.Value
                );
                var map = parsed.GetValue(mapFile) is { } path ? SunSpecCommand.LoadMap(path) : null;
                var quirks = meter.Read(parsed) with
                {
                    PositivePowerFactorIsOverExcited = parsed.GetValue(overExcited),
                };
                var options = new TranslatorOptions(address, cancel =>
                    DeviceConnection.OpenAsync(modbus, (byte)parsed.GetValue(unit), map, quirks, clock, cancel)
                )
                {
                    Pin = server.Pin(parsed),
                    Register = parsed.GetValue(register),
                    ConnectionPointId = ConnectionPointOf(parsed.GetValue(connectionPoint)),
                    StateFolder = parsed.GetValue(state),
                    Files = FilesOf(parsed.GetValue(files), parsed.GetValue(filesModel)),
                    LoadCategory = parsed.Parsed(category, CategoryOf),
                    ReserveToSocPct = parsed.GetResult(reserveTo) is null ? null : parsed.GetValue(reserveTo),
                    RevertAfter = TimeSpan.FromSeconds(parsed.GetValue(revert)),
                    Notifications = NotificationsOf(address, parsed.GetValue(listen), parsed.GetValue(notifyUrl)),
                };
                using var logging = ConsoleLogging.CreateFactory();
                try
                {
                    await using var translator = new Translator(options, clock, logging.CreateLogger("Sep2.Field"));
                    await translator.RunAsync(stop);
                }
                catch (Exception e) when (e is ClientException or TunnelException)
                {
                    throw new CommandException(e.Message, e);
                }
            }
        );
        return command.WithExamples(
            ("Drive a SunSpec inverter", $"sep2 client run {Direct} --device 127.0.0.1:1502"),
            (
                "Drive a battery by its register map, and hear of controls at once",
                $"sep2 client run {Direct} --device 127.0.0.1:1502 --map battery.json --subscribe 127.0.0.1:9443"
            ),
            (
                "Register with a CSIP-AUS 1.3 server, which says itself where its DeviceCapability is",
                "sep2 client run https://127.0.0.1:8443 --certificate ess-1.crt --trust data/pki/serca.crt --register --connection-point 41020000002 --device 127.0.0.1:1502"
            ),
            (
                "Go through a smart meter gateway",
                $"sep2 client run http://participant/sep2/dcap --gateway 127.0.0.1:1080 --sni vpp {ClsCommand.Identity} --device 127.0.0.1:1502"
            )
        );
    }

    // The schema would cut a longer one, which would then name another site.
    private static string? ConnectionPointOf(string? id) =>
        id is null or { Length: > 0 and <= MaxConnectionPointId }
            ? id
            : throw new CommandException(
                $"--connection-point has 1 to {MaxConnectionPointId} characters, such as the NMI 41020000002."
            );

    private static NotificationAddress? NotificationsOf(ServerAddress server, HostPort? listen, string? url) =>
        (listen, url) switch
        {
            (null, null) => null,
            (null, _) => throw new CommandException(
                "--notify-url needs --subscribe, which names the port to listen on."
            ),
            _ when server.Tls is null => throw new CommandException(
                "--subscribe needs an https server. In a tunnel, the server cannot dial the client."
            ),
            ({ Host: "0.0.0.0" or "::" }, null) => throw new CommandException(
                $"The server cannot dial {listen}. Give --notify-url too."
            ),
            ({ } port, null) => new(port),
            ({ } port, _) => Uri.TryCreate(url, UriKind.Absolute, out var parsed) && parsed.Scheme == Uri.UriSchemeHttps
                ? new(port, parsed)
                : throw new CommandException(
                    $"'{url}' is no https URL. Give --notify-url one such as https://192.0.2.7:9443/notify."
                ),
        };

    private static DeviceCategory CategoryOf(string name)
    {
        var categories = Enum.GetValues<DeviceCategory>()
            .ToDictionary(category => JsonNamingPolicy.CamelCase.ConvertName(category.ToString()));
        return categories.TryGetValue(name, out var named)
            ? named
            : throw new FormatException($"'{name}' is none of {string.Join(", ", categories.Keys)}.");
    }

    private static FileFolder? FilesOf(string? folder, string? model) =>
        (folder, model) switch
        {
            (null, null) => null,
            ({ } path, { } mfModel) => new(path, mfModel),
            _ => throw new CommandException("--files and --files-model go together."),
        };
}
