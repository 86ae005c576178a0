namespace Sep2.SunSpec;

/// <summary>Finds one unit's models, and reads them in pieces of a size that it takes.</summary>
internal sealed class ModelReader(ModbusClient client, byte unit, DeviceNotes notes)
{
    private const int MaxModels = 256;
    private const int MaxModelLength = 4096;
    private const int MaxPasses = 4;
    private static readonly int[] Bases = [40000, 50000, 0];

    /// <summary>The addresses of the points that the device refused to show at discovery.</summary>
    private readonly HashSet<int> _unreadable = [];

    private int _pieceSize = Frame.MaxRead;

    public async Task<ModelChain> WalkAsync(CancellationToken cancel)
    {
        var start = await FindBaseAsync(cancel).ConfigureAwait(false);
        List<ModelInfo> models = [];
        for (var address = start + ModelCatalog.Marker.Length; ; )
        {
            if (models.Count > MaxModels)
            {
                throw new ModbusException(
                    ModbusFault.BadMap,
                    $"The model chain does not end within {MaxModels} models, which is the limit."
                );
            }

            if (address + ModelCatalog.HeaderSize > Frame.AddressSpace)
            {
                throw new ModbusException(
                    ModbusFault.BadMap,
                    $"The model chain does not end: after {models.Count} models it has reached register {address}."
                );
            }

            // Some devices leave the length off the end marker.
            var header = await TryReadAsync(address, 2, cancel).ConfigureAwait(false)
                ?? await TryReadAsync(address, 1, cancel).ConfigureAwait(false);
            switch (header)
            {
                case [ModelCatalog.EndId, ..] when models.Count > 0:
                    return new(start, models, null);
                case [not (0 or ModelCatalog.EndId) and var id, var length]:
                    models.Add(new(id, address, length, ModelCatalog.Models.GetValueOrDefault(id)?.Name));
                    address += ModelCatalog.HeaderSize + length;
                    break;
                default:
                    return models.Count > 0
                        ? new(start, models, $"The model chain breaks off at register {address} without an end marker.")
                        : throw new ModbusException(ModbusFault.BadMap, $"The SunSpec map at {start} has no model.");
            }
        }
    }

    /// <param name="previous">The last reading of the model, if there is one.</param>
    public async Task<ModelBlock> ReadAsync(ModelInfo model, ModelBlock? previous, CancellationToken cancel)
    {
        if (model.Length > MaxModelLength)
        {
            throw new ModbusException(
                ModbusFault.BadMap,
                $"Model {model.Id} claims {model.Length} registers; the limit is {MaxModelLength}."
            );
        }

        for (var pass = 0; pass < MaxPasses; pass++)
        {
            var (block, inPieces) = await ReadOnceAsync(model, isFirstRead: previous is null, cancel)
                .ConfigureAwait(false);
            if (block.Words[0] != model.Id || block.Words[1] != model.Length)
            {
                throw new ModbusException(
                    ModbusFault.BadMap,
                    $"Model {model.Id} is no longer at register {model.Address}; the device must be discovered again."
                );
            }

            // Some inverters change scale factors as they run, which would put a value from another piece out by ten.
            if (!inPieces || (previous is not null && ScaleFactors(block).SequenceEqual(ScaleFactors(previous))))
            {
                return block;
            }

            previous = block;
        }

        throw new ModbusException(
            ModbusFault.BadReply,
            $"The scale factors of model {model.Id} keep changing while it is read."
        );
    }

    private static IEnumerable<ushort> ScaleFactors(ModelBlock block) =>
        block.Points.Where(point => point.Type.Name == "sunssf").Select(point => block.Words[point.Offset]);

    // SMA refuses some registers of its older control models, instead of marking them as not implemented.
    private static bool MayHaveUnreadablePoints(ModelInfo model) => model.Id is >= 120 and <= 124;

    private async Task<(ModelBlock Block, bool InPieces)> ReadOnceAsync(
        ModelInfo model,
        bool isFirstRead,
        CancellationToken cancel
    )
    {
        var block = new ModelBlock(model.Id, model.Address, new ushort[ModelCatalog.HeaderSize + model.Length]);
        var (size, pieces) = (_pieceSize, 0);
        for (var offset = 0; offset < block.Words.Length; )
        {
            var first = block.Points.FirstOrDefault(point => point.Offset == offset);
            if (first is not null && _unreadable.Contains(model.Address + offset))
            {
                first.Type.AbsentWords.CopyTo(block.Words, offset);
                offset = first.End;
                continue;
            }

            var end = EndOfPiece(block, offset, size);
            try
            {
                var words = await client
                    .ReadAsync(unit, model.Address + offset, end - offset, cancel)
                    .ConfigureAwait(false);
                words.CopyTo(block.Words, offset);
                (offset, pieces) = (end, pieces + 1);
            }
            catch (ModbusException error) when (error.IsAboutRequest && size > 1)
            {
                size = Math.Max(1, Math.Min(size, end - offset) / 2);
            }
            catch (ModbusException error)
                when (error.IsAboutRequest && isFirstRead && first is not null && MayHaveUnreadablePoints(model))
            {
                notes.Add(
                    $"Model {model.Id} has points that the device refuses to show. They count as not implemented."
                );
                _unreadable.Add(model.Address + offset);
                size = _pieceSize;
            }
        }

        _pieceSize = size;
        return (block, pieces > 1);
    }

    // A piece ends between points: half a number is refused by some devices and torn by others.
    private int EndOfPiece(ModelBlock block, int offset, int size)
    {
        var end = _unreadable
            .Select(address => address - block.Address)
            .Where(gap => gap > offset)
            .Append(Math.Min(offset + size, block.Words.Length))
            .Min();
        if (block.Points.FirstOrDefault(point => point.End > end) is not { } cut || cut.Offset >= end)
        {
            return end;
        }

        if (cut.Offset > offset)
        {
            return cut.Offset;
        }

        return cut.Type.IsText ? end : cut.End;
    }

    private async Task<int> FindBaseAsync(CancellationToken cancel)
    {
        ModbusException? silence = null;
        var answered = false;
        foreach (var address in Bases)
        {
            try
            {
                if (
                    await TryReadAsync(address, 2, cancel).ConfigureAwait(false) is { } words
                    && ModelCatalog.Marker.SequenceEqual(words)
                )
                {
                    return address;
                }

                answered = true;
            }
            catch (ModbusException error)
                when (error.Fault == ModbusFault.Timeout || error.Code == ExceptionCode.DeviceFailure)
            {
                silence ??= error; // Not every device has the manners to refuse an address that it lacks.
            }
        }

        throw answered || silence is null
            ? new ModbusException(ModbusFault.BadMap, $"Unit {unit} has no SunSpec map at 40000, 50000 or 0.")
            : silence;
    }

    private Task<ushort[]?> TryReadAsync(int address, int count, CancellationToken cancel) =>
        client.TryReadAsync(unit, address, count, cancel);
}
