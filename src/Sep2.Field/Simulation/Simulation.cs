using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;
using Sep2.Tunnel;

namespace Sep2.Field;

/// <param name="Started">Of <paramref name="Devices"/>.</param>
/// <param name="Online">Those whose last poll worked, or whose port is in use.</param>
/// <param name="Controlled">Those that hold a command.</param>
/// <param name="W">Their sum. Positive flows towards the grid.</param>
public sealed record SimulationSummary(
    int Devices,
    int Started,
    int Online,
    int Controlled,
    double W,
    double Var,
    double? MeanSocPct
);

/// <summary>Simulated devices that reach a server through the real stacks, on real sockets.</summary>
public sealed class Simulation(SimulationOptions options, TimeProvider clock, ILogger log) : IAsyncDisposable
{
    // Enough to fill the store's batches, and few enough that no handshake times out in the queue.
    private const int StartsAtOnce = 32;
    private const int GroupPrimacy = 100;

    private readonly ConcurrentQueue<SimulatedDevice> _devices = [];
    private readonly TaskGroup _work = new(log);
    private int _started;
    private volatile bool _isHushed;

    /// <summary>Each device, with its port if it waits to be dialled.</summary>
    public IEnumerable<(string Id, PlantKind Kind, double MaxW, HostPort? Address)> Devices =>
        _devices
            .OrderBy(device => device.Address?.Port)
            .Select(device => (device.Spec.Id, device.Spec.Kind, device.Spec.MaxW, device.Address));

    /// <summary>Returns once every device is registered and has made its first attempt at contact.</summary>
    /// <exception cref="SimulationException">The API cannot be reached, or refuses.</exception>
    /// <exception cref="TunnelException">A port is taken.</exception>
    public async Task StartAsync(CancellationToken cancel)
    {
        using var api = options.Server is { } server ? new FleetApi(server.Api, server.Token()) : null;
        var credentials = options.Server is null ? null : new Credentials(options.Server, clock);
        if (api is not null)
        {
            await api.CreateAsync(
                "/groups",
                new()
                {
                    ["id"] = options.Group,
                    ["name"] = "Simulated devices",
                    ["primacy"] = GroupPrimacy,
                },
                cancel
            );
        }

        Run(TickAsync);
        await Parallel.ForEachAsync(
            DeviceSpecs.Of(options),
            new ParallelOptions { MaxDegreeOfParallelism = StartsAtOnce, CancellationToken = cancel },
            async (spec, stop) =>
            {
                var device = new SimulatedDevice(spec, options, clock, new DeviceLog(this, log, spec.Id));
                _devices.Enqueue(device);
                await device.StartAsync(credentials, description =>
                    api?.RegisterAsync(description, stop) ?? Task.CompletedTask
                );
                if (device.Translator is { } translator)
                {
                    await translator.StepAsync(stop);
                    Run(device.RunClientAsync);
                }

                Interlocked.Increment(ref _started);
            }
        );
    }

    public SimulationSummary Summarize()
    {
        var devices = _devices.Where(device => device.HasStarted).ToList();
        var readings = devices.ConvertAll(device => device.Read(clock.GetUtcNow()));

        return new(
            options.Count,
            _started,
            devices.Count(device => device.IsOnline),
            devices.Count(device => device.Plant.HoldsOrder),
            readings.Sum(reading => reading.Der!.W!.Value),
            readings.Sum(reading => reading.Der!.Var!.Value),
            readings.Average(reading => reading.StateOfChargePct)
        );
    }

    /// <summary>From now on, lost connections are expected and not logged.</summary>
    public void Hush() => _isHushed = true;

    public async ValueTask DisposeAsync()
    {
        Hush();
        await _work.DisposeAsync();
        await Parallel.ForEachAsync(
            _devices,
            new ParallelOptions { MaxDegreeOfParallelism = StartsAtOnce },
            (device, _) => device.DisposeAsync()
        );
    }

    /// <summary>All that is due now, for a caller that moves the clock itself.</summary>
    internal Task StepAsync() => Parallel.ForEachAsync(_devices, async (device, cancel) =>
        {
            device.Tick();
            if (device is { IsSilent: false, Translator: { } translator })
            {
                await translator.StepAsync(cancel);
            }
        });

    private void Run(Func<CancellationToken, Task> work)
    {
        if (!options.IsStepped)
        {
            _work.Run(work);
        }
    }

    private async Task TickAsync(CancellationToken stop)
    {
        using var timer = new PeriodicTimer(TimeSpan.FromSeconds(1), clock);
        while (await timer.WaitForNextTickAsync(stop))
        {
            foreach (var device in _devices)
            {
                device.Tick();
            }
        }
    }

    /// <summary>Names the device, and keeps only what is wrong: a fleet's routine would drown it.</summary>
    private sealed class DeviceLog(Simulation simulation, ILogger log, string id) : ILogger
    {
        public IDisposable? BeginScope<TState>(TState state)
            where TState : notnull => null;

        public bool IsEnabled(LogLevel logLevel) =>
            logLevel >= LogLevel.Warning && !simulation._isHushed && log.IsEnabled(logLevel);

        public void Log<TState>(
            LogLevel logLevel,
            EventId eventId,
            TState state,
            Exception? exception,
            Func<TState, Exception?, string> formatter
        )
        {
            if (IsEnabled(logLevel))
            {
                log.Log(logLevel, eventId, state, exception, (inner, failure) => $"{id}: {formatter(inner, failure)}");
            }
        }
    }
}
