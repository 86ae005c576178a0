namespace Sep2.SunSpec;

/// <summary>What a device's models say that it is doing, without its meter. It has no I/O.</summary>
internal sealed class ReadingReader(DeviceNotes notes, TimeProvider clock)
{
    private const uint KnownAlarms = ((uint)DerAlarms.Manufacturer << 1) - 1;

    /// <summary>After this long, a frame of zeros is no glitch, and the state in it is believed.</summary>
    private static readonly TimeSpan LongestGlitch = TimeSpan.FromMinutes(1);

    private static readonly string[] Temperatures = ["TmpAmb", "TmpCab", "TmpSnk", "TmpTrns", "TmpSw", "TmpOt"];

    private long? _zeroSince;

    public static IEnumerable<ModelBlock?> Blocks(ModelSet models) =>
        [models.Inverter, models[122], models[713], models[802], models[124], models[714], models[160]];

    public DerReading Read(ModelSet models)
    {
        var inverter = models.Inverter;
        var state = StateOf(inverter);
        if (inverter is not null && IsGlitch(inverter, state))
        {
            _zeroSince ??= clock.GetTimestamp();
            var fault =
                $"Model {inverter.Id} holds nothing but zeros, although the device is not at rest. Such a poll yields no reading.";
            notes.Add(fault);
            var lasts = clock.GetElapsedTime(_zeroSince.Value) >= LongestGlitch;
            return new() { DerFault = fault, State = lasts && state == OperatingState.Fault ? state : null };
        }

        _zeroSince = null;
        var (battery, storage) = BatteriesOf(models);
        return new()
        {
            Der = MeasurementsOf(inverter, models[122]),
            Dc = DcReader.Read(models, inverter, battery ?? storage, notes),
            State = state,
            Connected = (inverter?["ConnSt"] ?? models[122]?["ECPConn"]) is (0 or 1) and var connected
                ? connected == 1
                : null,
            Alarms = AlarmsOf(inverter),
            StateOfChargePct = Percentage(models[713], "SoC")
                ?? Percentage(battery, "SoC")
                ?? Percentage(storage, "ChaState"),
            StateOfHealthPct = Percentage(models[713], "SoH") ?? Percentage(battery, "SoH"),
            StoredWh = models[713]?["WHAvail"],
            Temperature = HighestTemperature(models),
        };
    }

    // Fronius sends such a frame when its own bus times out. A device at rest may really measure nothing.
    private static bool IsGlitch(ModelBlock inverter, OperatingState? state) =>
        MeasurementPoints.IsAllZero(inverter)
        && (
            state is null or OperatingState.Running or OperatingState.Throttled or OperatingState.Fault
            || !inverter.Words.Skip(ModelCatalog.HeaderSize).Any(word => word != 0)
        );

    // An inverter without a battery fills these models with zeros, which are no state of charge.
    private static (ModelBlock? Battery, ModelBlock? Storage) BatteriesOf(ModelSet models)
    {
        var isEmpty = models[802]?["WHRtg"] == 0 && models[802]?["WChaRteMax"] == 0 && !(models[802]?["SoC"] > 0);
        return (isEmpty ? null : models[802], models[124]?["WChaMax"] == 0 ? null : models[124]);
    }

    private Measurements? MeasurementsOf(ModelBlock? inverter, ModelBlock? status)
    {
        if (inverter is null)
        {
            return null;
        }

        var measured = MeasurementPoints.Read(inverter, 1, notes);
        double? Lifetime(string name) => status is null ? null : MeasurementPoints.Counter(status, name, notes);
        return measured with
        {
            // An inverter that sleeps has stopped measuring the grid.
            Hz = measured.Hz == 0 ? null : measured.Hz,
            ExportedWh = measured.ExportedWh ?? Lifetime("ActWh"),
            ExportedVAh = Lifetime("ActVAh"),
        };
    }

    private OperatingState? StateOf(ModelBlock? inverter)
    {
        var number = inverter?.Id == 701 ? inverter["InvSt"] : inverter?["St"] - 1;
        var isKnown = number is >= 0 and <= (int)OperatingState.Standby;
        return (OperatingState?)
            (int?)notes.Keep(number, isKnown, inverter, "an operating state that SunSpec does not define");
    }

    private DerAlarms? AlarmsOf(ModelBlock? inverter)
    {
        if ((uint?)(inverter?["Alrm"] ?? inverter?["Evt1"]) is not { } bits)
        {
            return null;
        }

        if ((bits & ~KnownAlarms) != 0)
        {
            notes.Add(
                $"Model {inverter!.Id} reports alarms that SunSpec does not define. A scan with --points shows them."
            );
        }

        return (DerAlarms)(bits & KnownAlarms);
    }

    private double? HighestTemperature(ModelSet models)
    {
        var onDcSide = new[] { models[714], models[160] }.SelectMany(block =>
            DcReader.InEachPort(block, "Tmp").Select(name => (Block: block, Name: name))
        );
        return Temperatures
            .Select(name => (Block: models.Inverter, Name: name))
            .Concat(onDcSide)
            .Select(point => (point.Block, Celsius: point.Block?[point.Name]))
            .Max(point =>
                notes.Keep(
                    point.Celsius,
                    point.Celsius is > -60 and < 150,
                    point.Block,
                    "a temperature outside -60 to 150 degrees"
                )
            );
    }

    private double? Percentage(ModelBlock? block, string name) =>
        notes.Keep(block?[name], block?[name] <= 100, block, $"a {name} beyond 100 %");
}
