namespace Sep2.SunSpec;

/// <summary>A device that describes itself by SunSpec models. Discover it anew on each connection.</summary>
public sealed class SunSpecDevice : IDerDevice
{
    // Only a scan reads these, so a fault in one cannot take the device out of service.
    private static readonly int[] ScanOnly = [160, 707, 708, 709, 710, 711, 714];

    private readonly ModelReader _reader;
    private readonly PlanRunner _runner;
    private readonly SunSpecOptions _options;
    private ModelSet _models;

    private SunSpecDevice(
        ModelReader reader,
        PlanRunner runner,
        SunSpecOptions options,
        ModelChain chain,
        ModelSet models
    )
    {
        (_reader, _runner, _options, Chain, _models) = (reader, runner, options, chain, models);
        Nameplate = Reports.NameplateOf(models);
        Modes = Enum.GetValues<DerMode>().Where(mode => ControlReader.BlockOf(mode, models) is not null).ToHashSet();
    }

    public ModelChain Chain { get; }

    public Nameplate Nameplate { get; }

    public IReadOnlySet<DerMode> Modes { get; }

    /// <summary>Finds the map at 40000, 50000 or 0 and walks its chain. It writes nothing.</summary>
    public static async Task<SunSpecDevice> DiscoverAsync(
        ModbusClient client,
        byte unit,
        SunSpecOptions? options = null,
        CancellationToken cancel = default
    )
    {
        options ??= new();
        var reader = new ModelReader(client, unit);
        var chain = await reader.WalkAsync(cancel).ConfigureAwait(false);
        List<ModelBlock> blocks = [];
        foreach (
            var model in chain
                .Models.Where(model => model.Title is not null && !ScanOnly.Contains(model.Id))
                .DistinctBy(model => model.Id)
        )
        {
            blocks.Add(await reader.ReadAsync(model, null, cancel).ConfigureAwait(false));
        }

        return new(reader, new(client, unit, options.SettleTime), options, chain, new(blocks));
    }

    public async Task<DerCapacity> ReadCapacityAsync(CancellationToken cancel = default) =>
        Reports.CapacityOf(await RefreshAsync(Reports.CapacityBlocks(_models), cancel).ConfigureAwait(false));

    public async Task<DerReading> ReadAsync(CancellationToken cancel = default) =>
        Reports.ReadingOf(await RefreshAsync(Reports.ReadingBlocks(_models), cancel).ConfigureAwait(false), _options);

    public async Task<DerControls> ReadControlsAsync(CancellationToken cancel = default) =>
        ControlReader.Read(await RefreshAsync(Modes.SelectMany(BlocksOf), cancel).ConfigureAwait(false), _options);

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

        // Scale factors and the bases of percentages are read afresh, since either can change.
        var models = await RefreshAsync(BlocksOf(mode), cancel).ConfigureAwait(false);
        return ControlReader.BlockOf(mode, models) is { } block
            ? await _runner
                .RunAsync(
                    new ControlPlanner(block, Reports.CapacityOf(models).Set, _options).Plan(mode, controls, reversion),
                    cancel
                )
                .ConfigureAwait(false)
            : new(WriteOutcome.Unsupported, Reason: $"The device has no model for {mode}.");
    }

    /// <summary>Every implemented point of one model of the chain, for commissioning. An unknown model has none.</summary>
    public async Task<IReadOnlyList<PointReading>> ReadPointsAsync(ModelInfo model, CancellationToken cancel = default)
    {
        if (!ModelCatalog.Models.ContainsKey(model.Id))
        {
            return [];
        }

        var block = await _reader.ReadAsync(model, null, cancel).ConfigureAwait(false);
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

    private IEnumerable<ModelBlock?> BlocksOf(DerMode mode) =>
        mode is DerMode.TargetW or DerMode.TargetVar
            ? [ControlReader.BlockOf(mode, _models), _models[702], _models[121]]
            : [ControlReader.BlockOf(mode, _models)];

    private async Task<ModelSet> RefreshAsync(IEnumerable<ModelBlock?> wanted, CancellationToken cancel)
    {
        var (stale, blocks) = (wanted.ToHashSet(), new List<ModelBlock>());
        foreach (var block in _models.Blocks)
        {
            blocks.Add(
                stale.Contains(block)
                    ? await _reader
                        .ReadAsync(Chain.Models.First(model => model.Address == block.Address), block, cancel)
                        .ConfigureAwait(false)
                    : block
            );
        }

        return _models = new(blocks);
    }
}
