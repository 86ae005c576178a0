using System.CommandLine;
using System.Globalization;
using Microsoft.Extensions.Logging;
using Sep2.Admin;
using Sep2.Field;
using Sep2.Fleet;
using Sep2.Iec61850;
using Sep2.Pki;
using Sep2.Tunnel;

namespace Sep2Server.Commands;

internal sealed class SimulateCommand
{
    private const int MaxDevices = 1_000_000;

    private readonly Dictionary<SimulatedProtocol, Option<int>> _counts = new()
    {
        [SimulatedProtocol.Sep2] = OptionRules.Number("--sep2", "How many IEEE 2030.5 devices.", 0, MaxDevices),
        [SimulatedProtocol.Sunspec] = OptionRules.Number("--sunspec", "How many SunSpec devices.", 0, MaxDevices),
        [SimulatedProtocol.Iec104] = OptionRules.Number("--iec104", "How many IEC 60870-5-104 plants.", 0, MaxDevices),
        [SimulatedProtocol.Iec61850] = OptionRules.Number("--iec61850", "How many IEC 61850 plants.", 0, MaxDevices),
        [SimulatedProtocol.ClsEedi] = OptionRules.Number(
            "--clseedi",
            "How many CLS.EEDI control boxes, each with a heat pump, a wallbox and a lab gateway.",
            0,
            MaxDevices
        ),
    };

    private readonly Option<int> _gateways = OptionRules.Number(
        "--behind-gateways",
        "How many devices of each protocol have a lab gateway of their own.",
        0,
        MaxDevices
    );
    private readonly Option<PlantKind> _kind = OptionRules.Choice<PlantKind>(
        "--kind",
        "Only this kind. The default takes them in turn."
    );
    private readonly Option<int> _maxW = OptionRules.Number(
        "--max-w",
        "Every device's rating in watts. The default draws each from the seed.",
        100,
        100_000_000
    );
    private readonly Option<int> _seed = OptionRules.Number(
        "--seed",
        "The same seed gives the same fleet and weather.",
        0,
        int.MaxValue,
        1
    );
    private readonly Option<string> _group = new("--group")
    {
        HelpName = "ID",
        Description = "The group that they join, and the start of their ids.",
        DefaultValueFactory = _ => "sim",
    };
    private readonly Option<int> _rate = OptionRules.Number(
        "--rate",
        "Seconds between polls and readings. The default grows with the fleet, from 5 to 300.",
        1,
        86_400
    );
    private readonly Option<string[]> _disturb = new("--disturb")
    {
        HelpName = "PCT:AFTER:FOR",
        Description = "Set the voltage to this percent of nominal, after and for so many seconds. Repeatable.",
    };
    private readonly Option<string> _houseOutage = new("--house-outage")
    {
        HelpName = "AFTER:FOR",
        Description = "Cut the control boxes off from their appliances, after and for so many seconds.",
    };
    private readonly Option<string> _place = new("--place")
    {
        HelpName = "LAT,LON",
        Description = "Where the sun is seen from. The default is 40° north in this machine's time zone.",
    };
    private readonly Option<int> _port = OptionRules.Number(
        "--port",
        "The first of the devices' consecutive ports on loopback. The default takes any.",
        1,
        65_535
    );
    private readonly Option<int> _duration = OptionRules.Number(
        "--duration",
        "Stop this many seconds after the last device has started.",
        0,
        4_000_000
    );
    private readonly Option<string> _loadLimitPrefix = new("--load-limit-prefix")
    {
        HelpName = "TEXT",
        Description = "How IEC 61850 plants name their schedules of limits on consumption.",
        DefaultValueFactory = _ => PlantModel.DefaultLoadLimitPrefix,
    };
    private readonly Option<bool> _loadLimitIsNegative = new("--load-limit-negative")
    {
        Description = "IEC 61850 plants take limits on consumption as negative watts.",
    };
    private readonly Option<bool> _standalone = new("--standalone")
    {
        Description = "Register nothing, and only serve the devices' ports.",
    };
    private readonly Option<string> _data = CommonOptions.Data();
    private readonly Option<string> _server = new("--server")
    {
        HelpName = "URL",
        Description = "The server's API.",
        DefaultValueFactory = _ => "http://127.0.0.1:8440/api/v1",
    };
    private readonly Option<string> _dcap = new("--dcap")
    {
        HelpName = "URL",
        Description = "Its DeviceCapability.",
        DefaultValueFactory = _ => "https://127.0.0.1:8443/sep2/dcap",
    };
    private readonly Option<HostPort?> _endpoint = FieldCommand.Address(
        "--endpoint",
        "Its default participant endpoint. The default is 127.0.0.1:8445."
    );
    private readonly Option<bool> _json = CommonOptions.Json();
    private readonly MisconductOptions _misconduct = new();

    public static Command Create()
    {
        var it = new SimulateCommand();
        var command = new Command(
            "simulate",
            "Run simulated PV, batteries and heat pumps against a server, through the real stacks."
        );
        Array.ForEach<Option>(
            [
                .. it._counts.Values,
                it._gateways,
                it._kind,
                it._maxW,
                it._seed,
                it._group,
                it._rate,
                it._disturb,
                it._houseOutage,
                .. it._misconduct.All,
                it._place,
                it._loadLimitPrefix,
                it._loadLimitIsNegative,
                it._port,
                it._duration,
                it._standalone,
                it._data,
                it._server,
                it._dcap,
                it._endpoint,
                it._json,
            ],
            command.Add
        );
        command.SetAction(it.RunAsync);
        return command.WithExamples(
            ("A hundred 2030.5 devices, ten of them behind gateways", "sep2 simulate --sep2 100 --behind-gateways 10"),
            (
                "Every protocol, with a voltage dip after a minute",
                "sep2 simulate --sep2 3 --sunspec 3 --iec104 3 --iec61850 3 --disturb 92:60:30"
            ),
            (
                "PV of which two on each protocol ignore their orders, and one falls silent",
                "sep2 simulate --sep2 10 --sunspec 10 --kind pv --disobey 1-2 --silent sim-sep2-7"
            ),
            (
                "One 50 kW battery for 'sep2 client run' or any Modbus tool",
                "sep2 simulate --standalone --sunspec 1 --kind battery --max-w 50000 --port 1502"
            )
        );
    }

    private static double[] Numbers(string text, char separator) =>
        [
            .. text.Split(separator)
                .Select(part =>
                    double.TryParse(part, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
                        ? number
                        : double.NaN
                ),
        ];

    private static bool Dials(Batch batch) => batch.Protocol is SimulatedProtocol.Sep2 or SimulatedProtocol.ClsEedi;

    private static Interval HouseOutageOf(string? given, DateTimeOffset now)
    {
        if (given is null)
        {
            return default;
        }

        return Numbers(given, ':') is [>= 0 and < 1e8 and var after, > 0 and < 1e8 and var lasting]
            ? new(now.AddSeconds(after), now.AddSeconds(after + lasting))
            : throw new CommandException(
                $"'{given}' is no outage. Give --house-outage two times in seconds, such as 60:300."
            );
    }

    private static int? Given(ParseResult parsed, Option<int> option) =>
        parsed.GetResult(option) is null ? null : parsed.GetValue(option);

    private static Uri UrlOf(ParseResult parsed, Option<string> option, Func<Uri, bool> suits, string remedy) =>
        Uri.TryCreate(parsed.GetValue(option), UriKind.Absolute, out var url) && suits(url)
            ? url
            : throw new CommandException($"'{parsed.GetValue(option)}' does not suit {option.Name}. {remedy}");

    private async Task RunAsync(ParseResult parsed, CancellationToken stop)
    {
        var (options, json) = (_misconduct.AddTo(OptionsOf(parsed), parsed), parsed.GetValue(_json));
        var progress = new SimulationProgress(parsed.InvocationConfiguration.Output, json);
        var notes = json ? parsed.InvocationConfiguration.Error : parsed.InvocationConfiguration.Output;
        if (options.Server is { } server)
        {
            await notes.WriteLineAsync(
                $"Registering {options.Count} simulated devices, {options.Group}-…, in the group '{options.Group}' at {server.Api}. They stay registered afterwards."
            );
        }

        using var logging = LoggerFactory.Create(builder =>
            builder.AddOneLineConsole().AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace)
        );
        await using var simulation = new Simulation(options, TimeProvider.System, logging.CreateLogger("Sep2.Field"));
        if (await progress.StartAsync(simulation, null, stop))
        {
            foreach (var (id, kind, _, address) in options.Server is null ? simulation.Devices : [])
            {
                await notes.WriteLineAsync($"{id} ({kind}) listens on {address}");
            }

            await progress.WatchAsync(
                simulation,
                Given(parsed, _duration) is { } seconds ? TimeSpan.FromSeconds(seconds) : Timeout.InfiniteTimeSpan,
                stop
            );
        }
    }

    private SimulationOptions OptionsOf(ParseResult parsed)
    {
        var (clock, gateways, standalone) = (
            TimeProvider.System,
            parsed.GetValue(_gateways),
            parsed.GetValue(_standalone)
        );
        List<Batch> batches =
        [
            .. _counts
                .Select(count => new Batch(count.Key, parsed.GetValue(count.Value), gateways))
                .Where(batch => batch.Count > 0),
        ];
        var group = parsed.GetRequiredValue(_group);
        var fault =
            batches.Count == 0 ? "Say how many devices, with --sep2, --sunspec, --iec104, --iec61850 or --clseedi."
            : standalone && (gateways > 0 || batches.Exists(Dials))
                ? "2030.5 devices, control boxes and gateways dial a server, so they cannot go with --standalone."
            : Id.TryParse<Device>($"{group}-iec61850-{MaxDevices}") is null || Id.TryParse<Group>(group) is null
                ? "--group takes up to 100 letters, digits or '._:-', starting with a letter or digit."
            : Given(parsed, _port) + batches.Where(batch => !Dials(batch)).Sum(batch => batch.Count) > 65_536
                ? "The ports would run past 65535. Give a lower --port."
            : null;
        var place =
            parsed.GetValue(_place) is not { } text ? Surroundings.Local(clock)
            : Numbers(text, ',') is [>= -90 and <= 90 and var latitude, >= -180 and <= 180 and var longitude]
                ? new(latitude, longitude)
            : throw new CommandException(
                $"'{text}' is no place. Give --place degrees north and east, such as 32.7,-117.2."
            );
        var disturbances = (parsed.GetValue(_disturb) ?? []).Select(given =>
            Numbers(given, ':')
                is [>= 0 and <= 140 and var pct, >= 0 and < 1e8 and var after, > 0 and < 1e8 and var lasting]
                ? new Disturbance(pct, clock.GetUtcNow().AddSeconds(after), TimeSpan.FromSeconds(lasting))
                : throw new CommandException(
                    $"'{given}' is no disturbance. Give --disturb a percentage up to 140 and two times in seconds, such as 92:60:30."
                )
        );
        return fault is not null
            ? throw new CommandException(fault)
            : new(batches, place with { Disturbances = [.. disturbances] })
            {
                Server = standalone ? null : ServerOf(parsed),
                Group = group,
                Seed = parsed.GetValue(_seed),
                Kind = parsed.GetResult(_kind) is null ? null : parsed.GetValue(_kind),
                MaxW = Given(parsed, _maxW),
                RateSeconds = Given(parsed, _rate),
                FirstPort = Given(parsed, _port),
                HouseOutage = HouseOutageOf(parsed.GetValue(_houseOutage), clock.GetUtcNow()),
                Iec61850Model = Iec61850ModelOf(parsed),
            };
    }

    private PlantModel Iec61850ModelOf(ParseResult parsed)
    {
        try
        {
            return new()
            {
                LoadLimitPrefix = parsed.GetRequiredValue(_loadLimitPrefix),
                LoadLimitIsNegative = parsed.GetValue(_loadLimitIsNegative),
            };
        }
        catch (ArgumentException fault)
        {
            throw new CommandException($"{_loadLimitPrefix.Name}: {fault.Message}");
        }
    }

    private SimulatedServer ServerOf(ParseResult parsed)
    {
        var data = parsed.GetRequiredValue(_data);
        var token = Path.Combine(data, AdminToken.FileName);
        var api = UrlOf(parsed, _server, PlatformTls.IsPrivate, "Give an https URL, or an http one on loopback.");
        return new(
            api.AbsolutePath == "/" ? new(api, "/api/v1") : api,
            File.Exists(token)
                ? () => File.ReadAllText(token).Trim()
                : throw new CommandException(
                    $"'{token}' does not exist. Start 'sep2 serve' first, and give its directory with --data."
                ),
            UrlOf(parsed, _dcap, url => url.Scheme == Uri.UriSchemeHttps, "Give an https URL."),
            parsed.GetValue(_endpoint) ?? HostPort.Parse("127.0.0.1:8445"),
            new PkiFolder(data, TimeProvider.System)
        );
    }
}
