using System.Net;
using System.Text.Json.Nodes;
using Sep2.Admin;
using Sep2.Field;
using Sep2.Fleet;
using Sep2.Pki;
using Sep2.SunSpec;
using Sep2.Tunnel;
using Sep2Server.Serving;

namespace Sep2Server.Commands;

/// <summary>The demo's devices, with their past and their schedule.</summary>
internal sealed class DemoFleet(
    DeviceIndex deviceIndex,
    Listeners listeners,
    PkiFolder pki,
    Presence presence,
    IFleetStore store,
    FleetWriter writer,
    TimeProvider clock
)
{
    public const string Group = "demo";
    public const string Storage = "demo-batteries";

    /// <summary>It generates at any hour, so that a backstop always has something to catch.</summary>
    private const string Disobedient = "demo-iec104-2";

    private const int QuarterHours = 96;

    // Worse than that of the group above, so that an order to the whole fleet wins.
    private const int StoragePrimacy = 110;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    /// <summary>One control box, and on each other protocol a battery, a generator, a heat pump and a second battery behind a gateway.</summary>
    public SimulationOptions Options =>
        field ??= new(
            [
                .. Enum.GetValues<SimulatedProtocol>()
                    .Select(protocol => new Batch(
                        protocol,
                        protocol == SimulatedProtocol.ClsEedi ? 1 : 4,
                        BehindGateways: 1
                    )),
            ],
            Surroundings.Local(clock)
        )
        {
            Server = new(
                Reachable("Admin:Listen"),
                () => File.ReadAllText(TokenFile).Trim(),
                Reachable("Devices:Listen"),
                HostPort.Of(Dialled(listeners["Tunnels:default:Listen"].Address)),
                pki
            ),
            Group = Group,
            Profiles = new Dictionary<string, Profile> { [DemoEvents.Battery] = Profile.Csip2023 },
            OnHistory = StoreHistoryAsync,
            Fuelled = [Disobedient, "demo-iec61850-2"],
            Misconduct = new Dictionary<string, Misconduct> { [Disobedient] = Misconduct.Disobeys },
        };

    /// <summary>Heard from since this start.</summary>
    public int Online => deviceIndex.After(null).Count(entry => entry.LastSeen >= Started && presence.IsOnline(entry));

    private DateTimeOffset Started { get; } = clock.GetUtcNow().WholeSeconds();

    private string TokenFile => Path.Combine(Path.GetDirectoryName(pki.Location)!, AdminToken.FileName);

    /// <summary>Gives the batteries their schedule, and waits until the server sees every device.</summary>
    public async Task FurnishAsync(Simulation simulation, CancellationToken cancel)
    {
        using var api = new FleetApi(Options.Server!.Api, Options.Server.Token());
        await api.CreateAsync(
            "/groups",
            new()
            {
                ["id"] = Storage,
                ["name"] = "Simulated batteries",
                ["primacy"] = StoragePrimacy,
                ["parent"] = Group,
            },
            cancel
        );
        var batteries = simulation
            .Devices.Where(device =>
                device.Kind == PlantKind.Battery && device.Id is not (DemoPrices.Battery or DemoEvents.Battery)
            )
            .ToList();
        await Task.WhenAll(
            batteries.Select(battery =>
                api.PatchAsync($"/devices/{battery.Id}", new() { ["groups"] = new JsonArray(Storage) }, cancel)
            )
        );
        for (var since = clock.GetTimestamp(); Online < Options.Count && clock.GetElapsedTime(since) < Patience; )
        {
            await Task.Delay(TimeSpan.FromMilliseconds(100), clock, cancel);
        }

        // A later start finds the schedule there, or whatever has replaced it.
        var (midnight, rated) = (
            new DateTimeOffset(Started.UtcDateTime.Date, TimeSpan.Zero),
            batteries.Sum(battery => battery.MaxW)
        );
        var values = Enumerable
            .Range(0, QuarterHours)
            .Select(index =>
                (JsonNode)Math.Round(rated * Options.Surroundings.StorageShare(midnight.AddMinutes((15 * index) + 7.5)))
            );
        await api.CreateAsync(
            "/schedules",
            new()
            {
                ["id"] = "demo-day",
                ["group"] = Storage,
                ["description"] = "Charge by day, discharge by night",
                ["start"] = midnight.Rfc3339(),
                ["intervalSeconds"] = 900,
                ["valuesW"] = new JsonArray([.. values]),
                ["daily"] = new JsonObject { ["timeZone"] = "UTC" },
            },
            cancel
        );
        await DemoEnvelopes.PublishAsync(api, simulation, Options.Surroundings, Started, cancel);
        await DemoFunctionSets.FurnishAsync(api, Started, cancel);
    }

    private static IPEndPoint Dialled(IPEndPoint listen) =>
        new(
            listen.Address.Equals(IPAddress.Any) ? IPAddress.Loopback
                : listen.Address.Equals(IPAddress.IPv6Any) ? IPAddress.IPv6Loopback
                : listen.Address,
            listen.Port
        );

    private Uri Reachable(string setting)
    {
        var listener = listeners[setting];
        return new(listener.Form.Replace("{0}", $"{Dialled(listener.Address)}", StringComparison.Ordinal));
    }

    // Only a device can send readings, so its past goes straight to the store. What an earlier run really measured stays.
    private async Task StoreHistoryAsync(string id, IReadOnlyList<(DateTimeOffset Time, DerReading Reading)> history)
    {
        var key = deviceIndex.Named(Id.Parse<Device>(id), "id", Scope.Whole).Key;
        var known = (await store.ReadLatestAsync(key))
            .Select(latest => (DateTimeOffset?)latest.Reading.Time)
            .Where(time => time < Started)
            .Max();
        await writer.CommitAsync(AuditTrail.Server, change =>
        {
            foreach (var (time, reading) in history.Where(past => !(past.Time <= known)))
            {
                (Quantity Quantity, double? Value)[] values =
                [
                    (Quantity.W, reading.Der!.W),
                    (Quantity.Var, reading.Der.Var),
                    (Quantity.Soc, reading.StateOfChargePct),
                ];
                foreach (var (quantity, value) in values.Where(measured => measured.Value is not null))
                {
                    change.Add(new(key, new(quantity), new(time, TimeSpan.FromMinutes(5), value, Quality.Good)));
                }
            }
        });
    }
}
