namespace Sep2.SunSpec;

/// <summary>A device that describes itself by SunSpec models. Discover it anew on each connection.</summary>
public sealed class SunSpecDevice : IDerDevice
{
    private readonly ModbusClient _client;
    private readonly byte _unit;
    private readonly SunSpecOptions _options;
    private readonly ModelCache _cache;
    private readonly ChainMeter? _ownMeter;
    private readonly RemoteMeter? _remoteMeter;
    private readonly PlanRunner _runner;
    private readonly ReadingReader _readings;
    private readonly bool _hasBattery;

    private SunSpecDevice(
        ModbusClient client,
        byte unit,
        SunSpecOptions options,
        ModelCache cache,
        ChainMeter? ownMeter
    )
    {
        (_client, _unit, _options, _cache, _ownMeter) = (client, unit, options, cache, ownMeter);
        _remoteMeter =
            options.MeterUnit is { } other && other != unit ? new(client, other, options, cache.Notes) : null;
        _runner = new(client, unit, options.SettleTime, Quirk.Of(cache.Models[1]));
        _readings = new(cache.Notes, client.Clock);
        _hasBattery = StoragePlanner.HasBattery(cache.Models[124]);
        Nameplate = CapacityReader.NameplateOf(cache.Models);
        Modes = Enum.GetValues<DerMode>()
            .Where(mode => ControlReader.BlockOf(mode, cache.Models) is not null)
            .ToHashSet();
    }

    public ModelChain Chain => _cache.Chain;

    public Nameplate Nameplate { get; }

    public IReadOnlySet<DerMode> Modes { get; }

    public IReadOnlyCollection<string> Notes => _cache.Notes.All;

    /// <summary>The known quirks of the device and of the site's meter. A meter on another unit is known once it has been read.</summary>
    public IEnumerable<Quirk> Quirks =>
        Quirk.Of(_cache.Models[1]).Union(_remoteMeter?.Quirks ?? _ownMeter?.Quirks ?? []);

    /// <summary>Finds the map at 40000, 50000 or 0 and walks its chain. It writes nothing.</summary>
    public static async Task<SunSpecDevice> DiscoverAsync(
        ModbusClient client,
        byte unit,
        SunSpecOptions? options = null,
        CancellationToken cancel = default
    )
    {
        options ??= new();
        using var reservation = client.Reserve(unit);
        var cache = await ModelCache.DiscoverAsync(client, unit, cancel).ConfigureAwait(false);
        var meter =
            (options.MeterUnit ?? unit) == unit
                ? await ChainMeter
                    .ChooseAsync(cache.Reader, cache.Chain, options, cache.Notes, cancel)
                    .ConfigureAwait(false)
                : null;
        return new(client, unit, options, cache, meter);
    }

    public IDisposable? Reserve() => _client.Reserve(_unit);

    public async Task<DerCapacity> ReadCapacityAsync(CancellationToken cancel = default) =>
        CapacityReader.Read(
            await _cache.RefreshAsync(CapacityReader.Blocks(_cache.Models), cancel).ConfigureAwait(false)
        );

    public async Task<DerReading> ReadAsync(CancellationToken cancel = default)
    {
        var models = await _cache.RefreshAsync(ReadingReader.Blocks(_cache.Models), cancel).ConfigureAwait(false);
        var reading = _readings.Read(models);
        if (reading.DerFault is null && StoragePlanner.HasBattery(models[124]) != _hasBattery)
        {
            throw new ModbusException(
                ModbusFault.BadMap,
                $"The battery has {(_hasBattery ? "gone" : "come")}; the device must be discovered again."
            );
        }

        var meter = await ReadMeterAsync(cancel).ConfigureAwait(false);
        return reading with { Meter = meter.Values, MeterFault = meter.Fault };
    }

    public async Task<DerControls> ReadControlsAsync(CancellationToken cancel = default)
    {
        var blocks = Modes.Where(mode => !mode.IsGridSetting()).SelectMany(BlocksOf);
        return ControlReader.Read(await _cache.RefreshAsync(blocks, cancel).ConfigureAwait(false), _options);
    }

    public async Task<OwnSettings> ReadOwnSettingsAsync(DerMode mode, CancellationToken cancel = default)
    {
        // Releasing a switch or a set-point never goes back to what the device held, but for the limits of model 124.
        var isStorage = ControlReader.BlockOf(mode, _cache.Models)?.Id == StoragePlanner.Model;
        var planner =
            mode is DerMode.Connect or DerMode.TargetW && !isStorage
                ? null
                : await PlannerOfAsync(mode, cancel).ConfigureAwait(false);
        return planner?.ReadOwn(mode) ?? OwnSettings.None;
    }

    public async Task<WriteResult> WriteAsync(
        DerMode mode,
        DerControls controls,
        Reversion? reversion = null,
        CancellationToken cancel = default
    )
    {
        if ((controls.FindFault(mode) ?? reversion?.Fallback?.FindFault(mode)) is { } fault)
        {
            return new(WriteOutcome.Rejected, Reason: fault);
        }

        return await PlannerOfAsync(mode, cancel).ConfigureAwait(false) is { } planner
            ? await _runner.RunAsync(planner.Plan(mode, controls, reversion), cancel).ConfigureAwait(false)
            : new(WriteOutcome.Unsupported, Reason: $"The device has no model for {mode}.");
    }

    /// <summary>Every implemented point of one model of the chain, for commissioning. An unknown model has none.</summary>
    public async Task<IReadOnlyList<PointReading>> ReadPointsAsync(ModelInfo model, CancellationToken cancel = default)
    {
        if (!ModelCatalog.Models.ContainsKey(model.Id))
        {
            return [];
        }

        var block = await _cache.Reader.ReadAsync(model, null, cancel).ConfigureAwait(false);
        return
        [
            .. block
                .Points.Where(point => point.Type.Name is not ("sunssf" or "pad"))
                .Select(point => new PointReading(
                    point.Name,
                    block.Address + point.Offset,
                    block.ValueOf(point),
                    point.Type.IsText ? block.TextOf(point.Name) : null,
                    point.Unit
                ))
                .Where(point => point.Value is not null || point.Text is not null),
        ];
    }

    private async Task<MeterReading> ReadMeterAsync(CancellationToken cancel)
    {
        if ((_remoteMeter?.ReadAsync(cancel) ?? _ownMeter?.ReadAsync(cancel)) is { } reading)
        {
            return await reading.ConfigureAwait(false);
        }

        var isExpected = _options.MeterIndex is not null || _options.MeterUnit is not null;
        return new(null, isExpected ? ChainMeter.WhyNone(_unit, Chain, _options) : null);
    }

    // Scale factors and the bases of percentages are read afresh, since either can change.
    private async Task<ControlPlanner?> PlannerOfAsync(DerMode mode, CancellationToken cancel)
    {
        var models = await _cache.RefreshAsync(BlocksOf(mode), cancel).ConfigureAwait(false);
        return ControlReader.BlockOf(mode, models) is { } block ? new(models, block, _options) : null;
    }

    private IEnumerable<ModelBlock?> BlocksOf(DerMode mode)
    {
        var models = _cache.Models;
        ModelBlock?[] bases = mode is DerMode.TargetW or DerMode.TargetVar ? [models[702], models[121]] : [];
        return [ControlReader.BlockOf(mode, models), .. bases, .. ReactiveRivals.Blocks(mode, models)];
    }
}
