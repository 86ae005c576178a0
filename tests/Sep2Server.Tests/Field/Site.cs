using Microsoft.Extensions.Logging.Abstractions;
using Sep2.Field;
using Sep2.Pki;
using Sep2.SunSpec;
using Sep2.Tls;
using Sep2.Tunnel;

namespace Sep2Server.Tests.Field;

/// <summary>A server, the translator and a simulated 50 kW battery, on real sockets and one fake clock.</summary>
internal sealed class Site : IAsyncDisposable
{
    public const string Ess = """ "device": "ess" """;

    // Like the trial's battery, it takes only real and reactive set-points, and counts charging as positive.
    private static readonly RegisterMap Map = RegisterMap.Parse(
        """
        {
          "ratings": {"maxW": 50000, "maxVA": 55000, "maxChargeW": 50000, "maxVar": 50000, "maxWh": 200000, "nominalV": 230},
          "points": {
            "w": {"address": 100, "type": "int32", "scale": -1}, "var": {"address": 102, "type": "int32"},
            "v": {"address": 104, "type": "uint16", "scale": 0.1}, "soc": {"address": 105, "type": "uint16", "scale": 0.1},
            "targetW": {"address": 200, "type": "int32", "scale": -1}, "targetVar": {"address": 202, "type": "int32"},
            "revertSeconds": {"address": 210, "type": "uint16"}
          }
        }
        """
    );

    private readonly RegisterMap? _map;
    private readonly SunSpecPort _port;
    private SocketListener _listener;
    private Translator? _translator;

    private Site(SocketRig rig, bool sunSpec)
    {
        (Rig, _map) = (rig, sunSpec ? null : Map);
        Battery = new(
            PlantKind.Battery,
            50_000,
            new(1),
            new(40, 0) { Disturbances = Disturbances },
            rig.Clock.GetUtcNow()
        );
        _port = sunSpec ? new(Battery, rig.Clock) : new(Battery, new MappedImage(Map, rig.Clock), rig.Clock);
        _listener = new(HostPort.Parse("127.0.0.1:0"), _port.ServeAsync, rig.Clock, NullLogger.Instance);
        Credential = rig.Pki.Issue("device", "ess");
    }

    public SocketRig Rig { get; }

    public Api Api => Rig.Api;

    public Plant Battery { get; }

    public HostPort BatteryAddress => _listener.Address;

    public Credential Credential { get; }

    public List<Disturbance> Disturbances { get; } = [];

    public LogRecorder Log { get; } = new();

    public ServerAddress Address =>
        new(new($"https://{Rig.AddressOf("Devices:Listen")}/sep2/dcap"))
        {
            Tls = new TlsSettings(Credential, new DeviceValidator(Rig.Pki.LoadDeviceTrust(), Rig.Clock), Rig.Clock)
            {
                Ciphers = TlsCiphers.Ccm8,
            },
        };

    /// <summary>What the battery really does, whatever is reported.</summary>
    public (double? W, double? Var) Output =>
        (Battery.Read(Rig.Clock.GetUtcNow()).Der!.W, Battery.Read(Rig.Clock.GetUtcNow()).Der!.Var);

    /// <param name="fields">Of the device, as JSON without the braces. Null does not register it.</param>
    public static async Task<Site> CreateAsync(
        bool sunSpec = false,
        string? fields = """ "pollRate": 5""",
        params string[] settings
    )
    {
        var site = new Site(await SocketRig.StartAsync(settings), sunSpec);

        // A restarted server must be where the translator left it.
        site.Rig.Arguments.Add($"--Devices:Listen={site.Rig.AddressOf("Devices:Listen")}");
        if (fields is not null)
        {
            await site.Api.CreateAsync(
                "/devices",
                $$"""{"id": "ess", "sfdi": "{{site.Credential.Certificate.Lfdi.Sfdi}}", "pin": 111115, "postRate": 5, {{fields}}}"""
            );
        }

        return site;
    }

    public TranslatorOptions OptionsFor(ServerAddress address) =>
        new(address, cancel => DeviceConnection.OpenAsync(BatteryAddress, 1, _map, new(), Rig.Clock, cancel))
        {
            Pin = Pin.FromValue(111115),
            StateFolder = Rig.Folder["client"],
            Random = new(7),
        };

    /// <summary>Starts the translator, in place of any that runs.</summary>
    public async Task<Translator> StartAsync(TranslatorOptions? options = null, TimeProvider? clock = null)
    {
        await StopAsync();
        _translator = new(options ?? OptionsFor(Address), clock ?? Rig.Clock, Log);
        await _translator.ListenAsync();
        await _translator.StepAsync();
        return _translator;
    }

    public async Task StopAsync() => await (Interlocked.Exchange(ref _translator, null)?.DisposeAsync() ?? default);

    public async Task PassAsync(int seconds, int step = 1)
    {
        for (var passed = 0; passed < seconds; passed += step)
        {
            Rig.Pass(step);
            _port.Tick();
            await (_translator?.StepAsync() ?? Task.CompletedTask);
        }
    }

    public ValueTask UnplugAsync() => _listener.DisposeAsync();

    public void Plug() => _listener = new(_listener.Address, _port.ServeAsync, Rig.Clock, NullLogger.Instance);

    /// <summary>What the API says that the battery last did.</summary>
    public async Task<(double? W, double? Var)> ReportedAsync() =>
        ((await Api.ValuesAsync("ess"))[^1], (await Api.ValuesAsync("ess", "quantity=var"))[^1]);

    public Task<JsonNode> VoltVarCurveAsync() =>
        Api.CreateAsync(
            "/curves",
            """{"id": "vv", "mode": "voltVar", "points": [{"x": 92, "y": 44}, {"x": 98, "y": 0}, {"x": 102, "y": 0}, {"x": 108, "y": -44}]}"""
        );

    public async ValueTask DisposeAsync()
    {
        await StopAsync();
        await Rig.DisposeAsync();
        await _listener.DisposeAsync();
    }
}
