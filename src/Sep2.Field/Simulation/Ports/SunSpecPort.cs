using System.IO.Pipelines;
using System.Text.Json.Nodes;
using Sep2.SunSpec;

namespace Sep2.Field;

/// <summary>A plant behind Modbus registers, as unit 1.</summary>
internal sealed class SunSpecPort(Plant plant, IDerImage image, TimeProvider clock) : IPlantPort, IRegisters
{
    private readonly Lock _gate = new();
    private long? _shown;

    public SunSpecPort(Plant plant, TimeProvider clock)
        : this(plant, new SunSpecImage(new(plant.Nameplate, plant.Ratings) { Modes = ModesOf(plant) }, clock), clock)
    { }

    public JsonObject Link => new() { ["protocol"] = "sunspec", ["unit"] = 1 };

    public Task ServeAsync(IDuplexPipe connection, CancellationToken stop) =>
        ModbusServer.ServeAsync(connection, unit => unit == 1 ? this : null, stop);

    public void Tick()
    {
        lock (_gate)
        {
            var now = clock.GetUtcNow();
            plant.Command(now, image.Controls);
            if (_shown != now.ToUnixTimeSeconds())
            {
                _shown = now.ToUnixTimeSeconds();
                image.Update(plant.Read(now));
            }
        }
    }

    public ExceptionCode Read(RegisterTable table, int address, Span<ushort> words)
    {
        Tick();
        return image.Read(table, address, words);
    }

    public ExceptionCode Write(int address, ReadOnlySpan<ushort> words)
    {
        var outcome = image.Write(address, words);
        Tick();
        return outcome;
    }

    // An inverter's registers keep its grid settings, although the physics do not act on them.
    private static List<DerMode> ModesOf(Plant plant) =>
        [
            .. plant.Modes,
            .. Enum.GetValues<DerMode>().Where(mode => mode.IsGridSetting() && plant.Kind != PlantKind.HeatPump),
        ];
}
