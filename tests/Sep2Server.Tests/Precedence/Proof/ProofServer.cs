using Microsoft.Extensions.DependencyInjection;
using Sep2.Fleet;
using Sep2.Iec104;
using Sep2.Pki;
using Sep2.Storage;
using Sep2.Tunnel;

namespace Sep2Server.Tests.Precedence.Proof;

/// <param name="SetsPower">Its group has one member at most, so it may send set-points.</param>
internal sealed record ProofStation(string Name, string Group, int? Primacy, bool Binding, bool SetsPower = true);

/// <summary>A server that runs many sequences, one a day. Its groups and stations stay, and its devices come and go.</summary>
internal sealed class ProofServer : IAsyncDisposable
{
    public const int ReleaseAddress = 210;

    public static readonly string[] Regions = ["north", "south"];
    public static readonly string[] Sites = ["site-0", "site-1", "site-2"];

    public static readonly ProofStation[] Stations =
    [
        new("grid", "site-0", Primacy: 1, Binding: true),
        new("utility", "site-0", Primacy: 3, Binding: false),
        new("trader", "site-0", Primacy: null, Binding: false),
        new("area", "north", Primacy: 2, Binding: false, SetsPower: false),
    ];

    public static readonly Dictionary<ModelMode, int> StationAddresses = new()
    {
        [ModelMode.TargetW] = 201,
        [ModelMode.MaxLimWPct] = 202,
        [ModelMode.Connect] = 203,
        [ModelMode.GenLimW] = 204,
        [ModelMode.LoadLimW] = 205,
    };

    private readonly Dictionary<string, ControllingStation> _masters = [];
    private readonly List<SocketConnection> _connections = [];
    private readonly Dictionary<string, (Credential, Sep2Client)> _identities = [];
    private readonly string _store;

    private ProofServer()
    {
        Rig = SocketRig.Create([.. Stations.SelectMany(SettingsOf), "--Logging:LogLevel:Default=Warning"]);
        Clock = new(Rig.Clock, Signal);

        // In memory, a commit does not wait for a disk.
        var parent = Directory.Exists("/dev/shm") ? "/dev/shm" : Rig.Folder.Path;
        _store = Directory.CreateDirectory(Path.Combine(parent, $"sep2-proof-{Guid.NewGuid():N}")).FullName;
        Rig.Adjust = services =>
            services.AddSingleton<TimeProvider>(Clock).AddSingleton<IFleetStore>(_ => new LiteDbStore(_store));
    }

    public SocketRig Rig { get; }

    public LinkWatchingClock Clock { get; }

    public DeviceValidator DeviceValidator => field ??= new(Rig.Pki.LoadDeviceTrust(), Rig.Clock);

    /// <summary>Raised whenever a plant or a link has done something.</summary>
    public Signal Signal { get; } = new();

    public static async Task<ProofServer> StartAsync()
    {
        var server = new ProofServer();
        await server.Rig.LaunchAsync();

        // A restarted server must be where its clients left it.
        server.Rig.Arguments.Add($"--Devices:Listen={server.Rig.AddressOf("Devices:Listen")}");
        foreach (var group in Regions.Concat(Sites))
        {
            await server.Rig.Api.GroupAsync(group, 1);
        }

        return server;
    }

    /// <summary>A certificate and a connection that uses it. Each sequence registers them anew.</summary>
    public (Credential Credential, Sep2Client Client) IdentityOf(string device)
    {
        if (!_identities.TryGetValue(device, out var identity))
        {
            var credential = Rig.Pki.Issue("device", device);
            var suite = System.Net.Security.TlsCipherSuite.TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256;
            _identities[device] = identity = (credential, Rig.ClientWith(credential, suite));
        }

        return identity;
    }

    /// <returns>Whether the station confirmed the command.</returns>
    public async Task<bool> CommandAsync(string station, Command command)
    {
        if (!_masters.TryGetValue(station, out var master))
        {
            var pipe = await SocketConnection.ConnectAsync(
                HostPort.Of(Rig.AddressOf($"Stations:{station}:Listen")),
                TimeProvider.System
            );
            _connections.Add(pipe);
            _masters[station] = master = new(pipe, new(), TimeProvider.System);
            await master.StartAsync();
        }

        try
        {
            await master.CommandAsync(new(1), command);
            return true;
        }
        catch (RequestRefusedException)
        {
            return false;
        }
    }

    /// <summary>Call it before the clock moves, or the stations' timers would run out.</summary>
    public async Task DisconnectMastersAsync()
    {
        foreach (var master in _masters.Values)
        {
            await master.DisposeAsync();
        }

        foreach (var connection in _connections)
        {
            await connection.DisposeAsync();
        }

        _masters.Clear();
        _connections.Clear();
    }

    /// <summary>Returns once the shares fit all that has been ordered.</summary>
    public Task DispatchAsync() => Rig.Services.GetRequiredService<Dispatcher>().ReviseAsync();

    public async ValueTask DisposeAsync()
    {
        await DisconnectMastersAsync();
        await Rig.StopAsync();
        Directory.Delete(_store, recursive: true);
        await Rig.DisposeAsync();
    }

    private static IEnumerable<string> SettingsOf(ProofStation station)
    {
        List<string> settings =
        [
            "Protocol=iec104",
            "Listen=127.0.0.1:0",
            $"Group={station.Group}",
            $"Binding={station.Binding}",
            $"Points:0:Address={ReleaseAddress}",
            "Points:0:Value=release",
        ];
        foreach (var (index, (mode, address)) in StationAddresses.Index())
        {
            settings.AddRange($"Points:{index + 1}:Address={address}", $"Points:{index + 1}:Value={mode.Name}");
        }

        if (station.Primacy is { } primacy)
        {
            settings.Add($"Primacy={primacy}");
        }

        return settings.Select(setting => $"--Stations:{station.Name}:{setting}");
    }
}
