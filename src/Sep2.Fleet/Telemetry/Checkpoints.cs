namespace Sep2.Fleet;

/// <summary>Stores and loads what the summaries have told, so that a start need only read those since.</summary>
public sealed class Checkpoints(
    IFleetStore store,
    FleetWriter writer,
    DeviceIndex deviceIndex,
    LatestReadings latest,
    LateReadings late
)
{
    private const int PagesPerRead = 32;
    private const int BytesPerMark = 70;

    private readonly HashSet<int> _storedPages = [];
    private HashSet<Key> _unknownDevices = [];

    internal async Task<Checkpoint?> FindAsync() => await store.FindArchivedAsync(Checkpoint.Place) as Checkpoint;

    /// <summary>Brings the pages into memory. Of those from before the checkpoint, only the times of contact are still true.</summary>
    internal async Task LoadAsync(Checkpoint checkpoint)
    {
        var query = new ArchiveQuery(CheckpointPage.Folder) { Limit = PagesPerRead };
        while (await store.ReadArchiveAsync(query) is [.., var last] pages)
        {
            foreach (var page in pages.Cast<CheckpointPage>())
            {
                _storedPages.Add(page.Prefix);
                Load(page, withReadings: page.Batch >= checkpoint.Position.Cursor.Batch);
            }

            query = query with { After = last.Path()[CheckpointPage.Folder.Length..] };
        }

        latest.FollowedSince = checkpoint.FollowedSince;
        latest.Changes.CountAll();
    }

    /// <summary>Stores a checkpoint without pages, for a node that knows no reading yet.</summary>
    internal async Task TryBeginAsync(LogPosition position)
    {
        try
        {
            await StoreAsync(position, latest.FollowedSince);
        }
        catch (StoreException)
        {
            // The server can run without it, and the next upkeep finds a checkpoint due.
        }
    }

    /// <param name="position">Memory holds all up to it.</param>
    internal async Task WriteAsync(LogPosition position, CancellationToken cancel)
    {
        var (output, batch, followedSince) = (new RecordBatches(writer), position.Cursor.Batch, latest.FollowedSince);
        foreach (var record in late.Unstored(batch))
        {
            await output.AddAsync(record, record.Marks.Length * BytesPerMark);
        }

        ForgetDeletedDevices();
        var heardFrom = deviceIndex.All.Where(entry => entry.LastSeen is not null).Select(entry => entry.Key);
        var byPage = latest.Devices.Union(heardFrom).ToLookup(device => device.Prefix(CheckpointPage.PrefixBits));

        // A page whose devices have all been deleted is emptied.
        _storedPages.UnionWith(byPage.Select(page => page.Key));
        foreach (var prefix in _storedPages)
        {
            cancel.ThrowIfCancellationRequested();
            var content = Encode(byPage[prefix]);
            await output.AddAsync(new CheckpointPage(prefix, batch, content), content.Length);
        }

        await output.FlushAsync();
        await StoreAsync(position, followedSince);
    }

    private Task StoreAsync(LogPosition position, long followedSince) =>
        writer.CommitAsync(AuditTrail.Server, change =>
            change.Archive(new Checkpoint(position, followedSince, change.Time))
        );

    // A reading can come just after its device was deleted, or just before this node learns of a new one.
    private void ForgetDeletedDevices()
    {
        var unknown = latest.Devices.Where(device => deviceIndex.Find(device) is null).ToHashSet();
        foreach (var device in unknown.Intersect(_unknownDevices))
        {
            latest.Forget(device);
        }

        _unknownDevices = unknown;
    }

    private byte[] Encode(IEnumerable<Key> devices)
    {
        using var bytes = new MemoryStream();
        using var output = new BinaryWriter(bytes);
        foreach (var device in devices)
        {
            output.Write(device.Bits);
            output.Write7BitEncodedInt64(deviceIndex.Find(device)?.LastSeen?.UtcTicks ?? 0);
            (latest.Find(device) ?? new()).Write(output);
        }

        return bytes.ToArray();
    }

    private void Load(CheckpointPage page, bool withReadings)
    {
        using var reader = new BinaryReader(new MemoryStream(page.Content));
        while (reader.BaseStream.Position < page.Content.Length)
        {
            var device = new Key(reader.ReadUInt64());
            var seen = new DateTimeOffset(reader.Read7BitEncodedInt64(), TimeSpan.Zero);
            deviceIndex.Find(device)?.TakeStoredContact(seen);
            (withReadings ? latest.Of(device) : new()).Read(reader);
        }
    }
}
