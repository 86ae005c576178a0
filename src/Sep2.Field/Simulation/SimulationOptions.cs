using Sep2.Iec61850;
using Sep2.Pki;
using Sep2.SunSpec;
using Sep2.Tunnel;

namespace Sep2.Field;

public enum SimulatedProtocol
{
    Sep2,
    Sunspec,
    Iec104,
    Iec61850,

    /// <summary>A control box with a heat pump and a wallbox. It always has a lab gateway.</summary>
    ClsEedi,
}

/// <param name="BehindGateways">How many of them have a lab gateway of their own.</param>
public sealed record Batch(SimulatedProtocol Protocol, int Count, int BehindGateways = 0);

/// <summary>The server that simulated devices register with and report to.</summary>
/// <param name="Api">Up to and with <c>/api/v1</c>.</param>
/// <param name="Devices">The DeviceCapability.</param>
/// <param name="Endpoint">Its default participant endpoint.</param>
/// <param name="Pki">The server's own, from which the devices' certificates are issued.</param>
public sealed record SimulatedServer(Uri Api, Func<string> Token, Uri Devices, HostPort Endpoint, PkiFolder Pki);

public sealed record SimulationOptions(IReadOnlyList<Batch> Batches, Surroundings Surroundings)
{
    /// <summary>Null registers nothing, and serves only those devices that wait to be dialled.</summary>
    public SimulatedServer? Server { get; init; }

    /// <summary>The group that the devices join, and the start of their ids.</summary>
    public string Group { get; init; } = "sim";

    public int Seed { get; init; } = 1;

    /// <summary>Null takes the kinds in turn.</summary>
    public PlantKind? Kind { get; init; }

    /// <summary>Null draws each rating from the seed.</summary>
    public double? MaxW { get; init; }

    /// <summary>How often 2030.5 devices poll and post. Null keeps a fleet to about 30 polls a second.</summary>
    public int? RateSeconds { get; init; }

    /// <summary>The devices that fail their orders, by their ids.</summary>
    public IReadOnlyDictionary<string, Misconduct> Misconduct { get; init; } = new Dictionary<string, Misconduct>();

    /// <summary>The ids of the PV plants that run on fuel instead, and so generate at any hour.</summary>
    public IReadOnlyCollection<string> Fuelled { get; init; } = [];

    /// <summary>The 2030.5 devices that speak another profile than CSIP-AUS 1.2, by their ids.</summary>
    public IReadOnlyDictionary<string, Fleet.Profile> Profiles { get; init; } = new Dictionary<string, Fleet.Profile>();

    /// <summary>How late a device that lags follows an order.</summary>
    public TimeSpan Lag { get; init; } = TimeSpan.FromMinutes(2);

    /// <summary>When the control boxes cannot reach their appliances.</summary>
    public Sep2.Fleet.Interval HouseOutage { get; init; }

    /// <summary>What the IEC 61850 plants serve.</summary>
    public PlantModel Iec61850Model { get; init; } = new();

    /// <summary>The first of consecutive ports on loopback. Null takes any that are free.</summary>
    public int? FirstPort { get; init; }

    /// <summary>Given each device's id and its day before the start, once it is registered.</summary>
    public Func<string, IReadOnlyList<(DateTimeOffset Time, DerReading Reading)>, Task>? OnHistory { get; init; }

    public int Count => Batches.Sum(batch => batch.Count);

    /// <param name="number">Counted from 1 for each protocol.</param>
    public string IdOf(SimulatedProtocol protocol, int number) =>
        $"{Group}-{protocol.ToString().ToLowerInvariant()}-{number}";

    /// <summary>Nothing runs by itself: the caller moves the clock, and steps.</summary>
    internal bool IsStepped { get; init; }
}

public sealed class SimulationException(string message, Exception? inner = null) : Exception(message, inner);
