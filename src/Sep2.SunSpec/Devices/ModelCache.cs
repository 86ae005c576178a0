namespace Sep2.SunSpec;

/// <summary>The last reading of each known model of one unit, except its meters.</summary>
internal sealed class ModelCache
{
    // A fault in one of these must not take the device out of service.
    private static readonly int[] Optional = [160, 707, 708, 709, 710, 711, 714];

    private ModelCache(ModelReader reader, ModelChain chain, DeviceNotes notes) =>
        (Reader, Chain, Notes) = (reader, chain, notes);

    public ModelReader Reader { get; }

    public ModelChain Chain { get; }

    public DeviceNotes Notes { get; }

    public ModelSet Models { get; private set; } = new([]);

    public static async Task<ModelCache> DiscoverAsync(ModbusClient client, byte unit, CancellationToken cancel)
    {
        var notes = new DeviceNotes();
        var reader = new ModelReader(client, unit, notes);
        var cache = new ModelCache(reader, await reader.WalkAsync(cancel).ConfigureAwait(false), notes);
        notes.Inspect(cache.Chain);
        List<ModelBlock?> blocks = [];
        foreach (
            var model in cache
                .Chain.Models.Where(model => model.Title is not null && !ModelSet.IsMeter(model.Id))
                .DistinctBy(model => model.Id)
        )
        {
            blocks.Add(await cache.ReadAsync(model, null, cancel).ConfigureAwait(false));
        }

        cache.Models = new(blocks.OfType<ModelBlock>());
        return cache;
    }

    /// <summary>Reads the blocks again. An optional one that fails is left out of the result.</summary>
    public async Task<ModelSet> RefreshAsync(IEnumerable<ModelBlock?> wanted, CancellationToken cancel)
    {
        var (stale, blocks) = (wanted.ToHashSet(), new List<ModelBlock?>());
        foreach (var block in Models.Blocks)
        {
            var model = Chain.Models.First(model => model.Address == block.Address);
            blocks.Add(stale.Contains(block) ? await ReadAsync(model, block, cancel).ConfigureAwait(false) : block);
        }

        Models = new(blocks.Zip(Models.Blocks, (fresh, last) => fresh ?? last));
        return new(blocks.OfType<ModelBlock>());
    }

    private async Task<ModelBlock?> ReadAsync(ModelInfo model, ModelBlock? previous, CancellationToken cancel)
    {
        try
        {
            var block = await Reader.ReadAsync(model, previous, cancel).ConfigureAwait(false);
            Notes.Inspect(block);
            return block;
        }
        catch (ModbusException error)
            when (Optional.Contains(model.Id)
                && (error.IsRefusalByUnit || error.Fault is ModbusFault.BadReply or ModbusFault.BadMap)
            )
        {
            Notes.Add(
                $"Model {model.Id} could not be read, and is left out whenever that happens. A scan with --points names the cause."
            );
            return null;
        }
    }
}
