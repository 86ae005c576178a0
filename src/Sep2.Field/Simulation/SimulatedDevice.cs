using System.Text.Json.Nodes;
using Microsoft.Extensions.Logging;
using Sep2.Pki;
using Sep2.SunSpec;
using Sep2.Tunnel;

namespace Sep2.Field;

/// <summary>A plant with all that stands between it and the server: a client, a port or a control box, and perhaps a gateway.</summary>
internal sealed class SimulatedDevice(DeviceSpec spec, SimulationOptions options, TimeProvider clock, ILogger log)
    : IAsyncDisposable
{
    private static readonly Pin TestPin = Pin.FromValue(111115);
    private static readonly TimeSpan HistoryStep = TimeSpan.FromMinutes(5);

    // What a heat pump of up to 11 kW and a wallbox keep behind an energy manager, under §14a EnWG.
    private const int FailsafeW = 7560;

    private readonly Stack<IAsyncDisposable> _parts = [];
    private readonly CancellationTokenSource _silence = new();
    private int _connections;
    private ControlBox? _box;
    private ControlBoxClient? _boxClient;

    public DeviceSpec Spec => spec;

    public Plant Plant { get; } =
        new(spec.Kind, spec.MaxW, new(spec.Seed), options.Surroundings, StartOf(options, clock))
        {
            Lag = LagOf(spec, options),
            IsFuelled = options.Fuelled.Contains(spec.Id),
        };

    public Translator? Translator { get; private set; }

    public IPlantPort? Port { get; private set; }

    /// <summary>Where its port is.</summary>
    public HostPort? Address { get; private set; }

    public bool HasStarted => Translator is not null || Port is not null || _box is not null;

    public bool IsOnline => !IsSilent && (Translator?.IsOnline ?? _boxClient?.IsOnline ?? _connections > 0);

    public bool IsSilent => _silence.IsCancellationRequested;

    /// <summary>Behind a control box, the plant is a heat pump with a wallbox beside it.</summary>
    private House? House => field ??= spec.Protocol == SimulatedProtocol.ClsEedi ? new(Plant, NewWallbox()) : null;

    // A large fleet polls less often, so that it stays at about 30 polls a second.
    private int RateSeconds =>
        options.RateSeconds
        ?? Math.Clamp(
            options.Batches.Where(batch => batch.Protocol == SimulatedProtocol.Sep2).Sum(batch => batch.Count) / 30,
            5,
            300
        );

    /// <param name="register">Given the device as the API takes it, before it first makes contact.</param>
    public async Task StartAsync(Credentials? credentials, Func<JsonObject, Task> register)
    {
        var history = options.OnHistory is null ? null : LiveThroughTheDay();
        HanClient? han = null;
        if (spec.Gateway is { } id)
        {
            (var gateway, han) = await credentials!.StartGatewayAsync(id, log);
            _parts.Push(gateway);
        }

        var device = Description();
        var link = spec.Protocol switch
        {
            SimulatedProtocol.Sep2 => StartClient(credentials!, han, device),
            SimulatedProtocol.ClsEedi => StartControlBox(han!, device),
            _ => StartPort(),
        };
        link?.Add(
            han is null ? "address" : "tunnel",
            han is null ? $"{Address}" : new JsonObject { ["gateway"] = $"{spec.Gateway}" }
        );
        device["link"] = link;
        await register(device);
        if (history is not null)
        {
            await options.OnHistory!(spec.Id, history);
        }
        if (han is not null && Address is { } local)
        {
            Keep(new ClsAgent(clock, log)).KeepOpen(local, han, ClsAgent.DefaultRenewal);
        }

        if (_boxClient is { } client)
        {
            Keep(new TaskGroup(log)).Run(stop => RunUntilSilentAsync(client, stop));
        }
    }

    /// <summary>What all of its appliances measure together.</summary>
    public DerReading Read(DateTimeOffset time) => House?.Read(time) ?? Plant.Read(time);

    /// <summary>Runs its 2030.5 client until the simulation ends or the device falls silent.</summary>
    public async Task RunClientAsync(CancellationToken stop)
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(stop, _silence.Token);
        await Translator!.RunAsync(either.Token);
    }

    /// <summary>Does what is due each second.</summary>
    public void Tick()
    {
        Port?.Tick();
        _box?.Tick(clock.GetUtcNow());
        if (MisconductOf(spec, options) == Misconduct.FallsSilent && Plant.HoldsOrder)
        {
            _silence.Cancel();
        }
    }

    public async ValueTask DisposeAsync()
    {
        while (_parts.TryPop(out var part))
        {
            await part.DisposeAsync();
        }

        (Port as IDisposable)?.Dispose();
        _silence.Dispose();
    }

    private static DateTimeOffset StartOf(SimulationOptions options, TimeProvider clock) =>
        clock.GetUtcNow().AddDays(options.OnHistory is null ? 0 : -1);

    private static Misconduct? MisconductOf(DeviceSpec spec, SimulationOptions options) =>
        options.Misconduct.TryGetValue(spec.Id, out var misconduct) ? misconduct : null;

    private static TimeSpan? LagOf(DeviceSpec spec, SimulationOptions options) =>
        MisconductOf(spec, options) switch
        {
            Misconduct.Disobeys => null,
            Misconduct.Lags => options.Lag,
            _ => TimeSpan.Zero,
        };

    private JsonObject Description()
    {
        var ratings = Plant.Ratings;
        (string Name, double? Value)[] rated =
        [
            ("maxW", ratings.MaxW),
            ("maxChargeW", ratings.MaxChargeW),
            ("maxDischargeW", ratings.MaxDischargeW),
            ("maxVar", ratings.MaxVar),
            ("maxWh", ratings.MaxWh),
        ];
        return new()
        {
            ["id"] = spec.Id,
            ["name"] = Plant.Nameplate.Model,
            ["simulated"] = true,
            ["groups"] = new JsonArray(options.Group),
            ["ratings"] = new JsonObject(
                rated
                    .Where(rating => rating.Value is not null)
                    .Select(rating => KeyValuePair.Create(rating.Name, (JsonNode?)rating.Value))
            ),
        };
    }

    private JsonObject? StartClient(Credentials credentials, HanClient? han, JsonObject device)
    {
        var url = options.Server!.Devices;
        var server = han is null
            ? new ServerAddress(url) { Tls = credentials.IssueDevice(spec.Id) }
            : new(new($"http://participant{url.AbsolutePath}")) { Tunnel = han };
        var connection = new DeviceConnection(new PlantDevice(Plant, clock));
        Translator = Keep(
            new Translator(
                new(server, _ => Task.FromResult(connection))
                {
                    Pin = TestPin,
                    Random = new(spec.Seed),
                    ReadEvery = TimeSpan.FromSeconds(Math.Max(1, RateSeconds / 10)),
                    MirrorName = spec.Id,
                    Followers = context =>
                        SimulatedFollowers.Of(
                            context,
                            Plant,
                            optsOut: MisconductOf(spec, options) == Misconduct.OptsOut
                        ),
                },
                clock,
                log
            )
        );

        // CSIP-AUS has every mode of 2018, and a limit for loads.
        var profile = options.Profiles.GetValueOrDefault(spec.Id, Fleet.Profile.CsipAus12).ToString();
        (device["lfdi"], device["pin"], device["profile"]) = (server.Lfdi?.ToString(), TestPin.Value, profile);
        (device["pollRate"], device["postRate"]) = (RateSeconds, RateSeconds);
        return han is null ? null : new() { ["protocol"] = "sep2" };
    }

    private Plant NewWallbox() =>
        new(PlantKind.HeatPump, House.WallboxW, new(spec.Seed), options.Surroundings, StartOf(options, clock))
        {
            Lag = LagOf(spec, options),
            IsWallbox = true,
        };

    private JsonObject StartControlBox(HanClient han, JsonObject device)
    {
        var ski = new Random(spec.Seed).GetHexString(40, lowercase: true);
        _box = new(House!, ski, clock.GetUtcNow()) { Outage = options.HouseOutage };
        _box.Tick(clock.GetUtcNow());
        _boxClient = new(spec.Id, _box, han, clock, log);
        device["name"] = "Simulated control box with a heat pump and a wallbox";
        device["ratings"]!["maxW"] = House!.RatedW;
        device["ratings"]!["maxChargeW"] = House.RatedW;
        return new()
        {
            ["protocol"] = "clseedi",
            ["pollSeconds"] = RateSeconds,
            ["failsafeConsumptionW"] = FailsafeW,
            ["trust"] = new JsonArray(ski),
        };
    }

    private async Task RunUntilSilentAsync(ControlBoxClient client, CancellationToken stop)
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(stop, _silence.Token);
        try
        {
            await client.RunAsync(either.Token);
        }
        catch (OperationCanceledException) when (IsSilent)
        {
            // A silent box hangs up, and does not dial again.
        }
    }

    private JsonObject StartPort()
    {
        Port = spec.Protocol switch
        {
            SimulatedProtocol.Sunspec => new SunSpecPort(Plant, clock),
            SimulatedProtocol.Iec104 => new Iec104Port(Plant, clock),
            _ => new Iec61850Port(Plant, options.Iec61850Model, clock),
        };
        Address = Keep(new SocketListener(HostPort.Parse($"127.0.0.1:{spec.Port}"), ServeAsync, clock, log)).Address;
        var link = Port.Link;
        link["pollSeconds"] = spec.Protocol == SimulatedProtocol.Iec104 ? null : RateSeconds;
        return link;
    }

    // A controller's agent connects before its tunnel stands, so only a peer that has spoken counts.
    private async Task ServeAsync(SocketConnection connection, CancellationToken stop)
    {
        var first = await connection.Input.ReadAsync(stop);
        connection.Input.AdvanceTo(first.Buffer.Start);
        Interlocked.Increment(ref _connections);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(stop, _silence.Token);
        try
        {
            either.Token.ThrowIfCancellationRequested();
            await Port!.ServeAsync(connection, either.Token);
        }
        catch (OperationCanceledException) when (IsSilent)
        {
            // A silent device hangs up on whoever dials it.
        }
        finally
        {
            Interlocked.Decrement(ref _connections);
        }
    }

    private List<(DateTimeOffset, DerReading)> LiveThroughTheDay()
    {
        var (now, readings) = (clock.GetUtcNow(), new List<(DateTimeOffset, DerReading)>());
        for (
            var time = now.AddDays(-1).AddTicks(HistoryStep.Ticks - (now.UtcTicks % HistoryStep.Ticks));
            time < now;
            time += HistoryStep
        )
        {
            readings.Add((time, Read(time)));
            Plant.Command(
                time,
                new()
                {
                    TargetW =
                        spec.Kind == PlantKind.Battery ? spec.MaxW * options.Surroundings.StorageShare(time) : null,
                }
            );
        }

        Plant.Command(now, new());
        return readings;
    }

    private T Keep<T>(T part)
        where T : IAsyncDisposable
    {
        _parts.Push(part);
        return part;
    }
}
