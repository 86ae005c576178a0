using System.IO.Pipelines;
using System.Text.Json.Nodes;
using Sep2.Iec104;

namespace Sep2.Field;

/// <summary>A plant as the controlled station at common address 1. It sends what has changed, and takes set-points.</summary>
internal sealed class Iec104Port(Plant plant, TimeProvider clock) : IPlantPort, IStationHandler
{
    private const int TargetW = 201,
        MaxLimWPct = 202,
        Connect = 203,
        TargetVar = 204;

    private static readonly CommonAddress Station = new(1);
    private static readonly string[] Measured = ["w", "var", "v", "soc"];

    private readonly Lock _gate = new();
    private readonly List<ControlledStation> _masters = [];
    private List<PointValue> _sent = [];

    public IReadOnlyCollection<CommonAddress> Stations => [Station];

    public JsonObject Link =>
        new()
        {
            ["protocol"] = "iec104",
            ["commonAddress"] = 1,
            ["points"] = new JsonObject(
                Points()
                    .Select(point => (Name: Measured[point.Address.Value - 1], Address: (int)point.Address.Value))
                    .Concat(Commands)
                    .Select(point => KeyValuePair.Create(point.Name, (JsonNode?)point.Address))
            ),
        };

    private (string Name, int Address)[] Commands =>
        plant.Kind switch
        {
            PlantKind.Battery =>
            [
                ("targetW", TargetW),
                ("maxLimWPct", MaxLimWPct),
                ("connect", Connect),
                ("targetVar", TargetVar),
            ],
            PlantKind.Pv => [("maxLimWPct", MaxLimWPct), ("connect", Connect), ("targetVar", TargetVar)],
            _ => [("loadLimW", MaxLimWPct), ("connect", Connect)],
        };

    public async Task ServeAsync(IDuplexPipe connection, CancellationToken stop)
    {
        await using var master = new ControlledStation(connection, this, new(), clock);
        lock (_gate)
        {
            _masters.Add(master);
        }

        await ((Task)master.Closed.WaitAsync(stop)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        lock (_gate)
        {
            _masters.Remove(master);
        }
    }

    public void Tick()
    {
        // Every ten seconds, so that a steady value does not look stale, and at once after a step.
        var (now, points) = (clock.GetUtcNow(), Points());
        if (
            now.Second % 10 == 0
            || _sent.Count == 0
            || points
                .Zip(_sent)
                .Take(2)
                .Any(pair => Math.Abs(pair.First.Value - pair.Second.Value) > plant.Ratings.MaxW / 100)
        )
        {
            PointValue[] timed =
            [
                .. (_sent = points).Select(point => point with { Type = TypeId.M_ME_TF_1, Time = now }),
            ];
            lock (_gate)
            {
                _masters.ForEach(master => master.TrySend(Station, timed));
            }
        }
    }

    public ValueTask<IReadOnlyList<PointValue>?> InterrogateAsync(
        CommonAddress station,
        int group,
        CancellationToken cancel
    ) => new(group == 0 ? Points() : null);

    public ValueTask<PointValue?> ReadAsync(CommonAddress station, ObjectAddress address, CancellationToken cancel) =>
        new(Points().Cast<PointValue?>().FirstOrDefault(point => point?.Address == address));

    public Refusal? Check(CommonAddress station, Command command) =>
        !Commands.Any(known => known.Address == command.Address.Value) ? Refusal.UnknownObjectAddress
        : (command.Address.Value, command.Type)
            is
                (Connect, TypeId.C_SC_NA_1 or TypeId.C_SC_TA_1)
                or
                (not Connect, TypeId.C_SE_NC_1 or TypeId.C_SE_TC_1)
            ? null
        : Refusal.Declined;

    public ValueTask<CommandResult> ExecuteAsync(CommonAddress station, Command command, CancellationToken cancel)
    {
        lock (_gate)
        {
            var (held, value) = (plant.Controls, command.Value);
            plant.Command(
                clock.GetUtcNow(),
                command.Address.Value switch
                {
                    TargetW => held with { TargetW = value },
                    MaxLimWPct => held with
                    {
                        MaxLimWPct = Math.Clamp(
                            plant.Kind == PlantKind.HeatPump ? 100 * value / plant.Ratings.MaxW!.Value : value,
                            0,
                            100
                        ),
                    },
                    Connect => held with { Connect = value == 1 },
                    _ => held with { TargetVar = value },
                }
            );
        }

        return new(CommandResult.Done);
    }

    public ValueTask<bool> SynchronizeClockAsync(
        CommonAddress station,
        DateTimeOffset time,
        CancellationToken cancel
    ) => new(true);

    private List<PointValue> Points()
    {
        var reading = plant.Read(clock.GetUtcNow());
        return
        [
            .. new[] { reading.Der!.W, reading.Der.Var, reading.Der.V, reading.StateOfChargePct }
                .OfType<double>()
                .Select((value, index) => new PointValue(TypeId.M_ME_NC_1, new(index + 1), value)),
        ];
    }
}
