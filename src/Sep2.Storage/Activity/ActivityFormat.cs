using System.Buffers.Binary;

namespace Sep2.Storage;

/// <summary>Writes and reads the parts of an <see cref="ActivityBatch"/>.</summary>
internal static class ActivityFormat
{
    // This keeps a batch far below LiteDB's largest document, and quick to read again for each page.
    private const int ItemsPerBatch = 10_000;

    private enum Tag : byte
    {
        Live = 1,
        Archived = 2,

        /// <summary>Stands for all the audit entries of a large change, which are read from the archive.</summary>
        AuditOfCommit = 3,
    }

    /// <summary>The batches for one transaction. Nearly always that is one, or none.</summary>
    public static IEnumerable<ActivityBatch> Encode(List<StoredChange> stored, Key node)
    {
        if (stored is [{ Prepared: not null } large])
        {
            return ReferTo(large.Commit);
        }

        var readings = stored
            .SelectMany(one => one.Change.Readings.Select(reading => (one.Change, Reading: reading)))
            .Chunk(ItemsPerBatch)
            .ToList();
        var records = stored.SelectMany(RecordsOf).ToList();
        var summary = SummaryOf(stored, node);
        if (records.Count + summary.Length == 0)
        {
            return [];
        }

        var time = stored.Max(one => one.Change.Time);
        var batches = readings.ConvertAll(some =>
            New(time) with
            {
                ReadingCount = some.Length,
                Readings = EncodeReadings(some),
            }
        );
        if (batches.Count == 0)
        {
            batches.Add(New(time));
        }

        batches[^1] = batches[^1] with
        {
            RecordCount = records.Count,
            Records = EncodeRecords(records),
            Summary = summary,
        };
        return batches;
    }

    public static IEnumerable<ActivityItem> ReadingsOf(ActivityBatch batch)
    {
        using var reader = Bytes.Reader(batch.Readings);
        for (var count = 0; reader.HasMore(); )
        {
            var time = reader.ReadTime();
            var device = ReadId(reader);
            foreach (var reading in reader.ReadReadings())
            {
                yield return new(batch.CursorAfter(++count), time, device) { Reading = reading };
            }
        }
    }

    /// <returns>The sequence of the commit whose audit entries are the batch's records, or null if it holds them itself.</returns>
    public static long? AuditedCommitOf(ActivityBatch batch) =>
        batch.Records is [(byte)Tag.AuditOfCommit, ..]
            ? BinaryPrimitives.ReadInt64LittleEndian(batch.Records.AsSpan(1))
            : null;

    /// <param name="skip">So many records are passed over.</param>
    public static IEnumerable<ActivityItem> RecordsOf(ActivityBatch batch, int skip)
    {
        using var reader = Bytes.Reader(batch.Records);
        for (var count = 1; reader.HasMore(); count++)
        {
            var isLive = (Tag)reader.ReadByte() == Tag.Live;
            var time = reader.ReadTime();
            var device = ReadId(reader);
            var json = reader.ReadSized();
            if (count > skip)
            {
                yield return new(batch.CursorAfter(batch.ReadingCount + count), time, device)
                {
                    Record = StoreFormat.DecodeAny(json, isLive),
                };
            }
        }
    }

    public static TelemetrySummary SummaryOf(ActivityBatch batch)
    {
        using var reader = Bytes.Reader(batch.Summary);
        return new(
            reader.ReadKey(),
            batch.Time,
            reader.ReadReadings(),
            reader.ReadList(reader.ReadKey),
            reader.ReadList(() => new DeviceSeen(reader.ReadKey(), reader.ReadTime()))
        );
    }

    private static ActivityBatch New(DateTimeOffset time) => new(0, Random.Shared.Next(), time, 0, 0, [], [], []);

    private static IEnumerable<ActivityBatch> ReferTo(Commit commit)
    {
        var count = commit.Archived.Count(record => record is AuditEntry);
        var reference = Bytes.Of(writer =>
        {
            writer.Write((byte)Tag.AuditOfCommit);
            writer.Write(commit.Stamp.Sequence);
        });
        return count == 0 ? [] : [New(commit.Stamp.Time) with { RecordCount = count, Records = reference }];
    }

    private static IEnumerable<(Change Change, StoredRecord Record)> RecordsOf(StoredChange stored) =>
        stored
            .Commit.Writes.Where(write => !write.Deleted)
            .Select(write => write.Record.AsActivity())
            .Concat(stored.Commit.Archived.Select(record => record.AsActivity()))
            .OfType<StoredRecord>()
            .Select(record => (stored.Change, record));

    private static byte[] SummaryOf(List<StoredChange> stored, Key node)
    {
        var readings = stored.SelectMany(one => one.Change.Readings);
        var posted = readings
            .Select(found => found.Device)
            .Concat(stored.SelectMany(one => one.Documents()).Select(document => document.Device))
            .ToHashSet();
        var seen = stored.SelectMany(one => one.Change.Seen).ToList();
        if (posted.Count + seen.Count == 0)
        {
            return [];
        }

        return Bytes.Of(writer =>
        {
            writer.Write(node.Bits);
            writer.WriteReadings([.. readings.Where(found => TelemetrySummary.Includes(found.Series))]);
            writer.WriteList(posted, device => writer.Write(device.Bits));
            writer.WriteList(seen, sighting =>
            {
                writer.Write(sighting.Device.Bits);
                writer.Write(sighting.Time.UtcTicks);
            });
        });
    }

    private static byte[] EncodeReadings((Change Change, DeviceReading Reading)[] readings) =>
        Bytes.Of(writer =>
        {
            // Each stretch is from one change and one device.
            var stretch = new List<DeviceReading>();
            foreach (var (index, (change, reading)) in readings.Index())
            {
                stretch.Add(reading);
                if (
                    index == readings.Length - 1
                    || readings[index + 1].Change != change
                    || readings[index + 1].Reading.Device != reading.Device
                )
                {
                    writer.Write(change.Time.UtcTicks);
                    WriteId(writer, IdOf(change, reading.Device));
                    writer.WriteReadings(stretch);
                    stretch.Clear();
                }
            }
        });

    private static byte[] EncodeRecords(List<(Change Change, StoredRecord Record)> records) =>
        Bytes.Of(writer =>
        {
            foreach (var (change, record) in records)
            {
                writer.Write((byte)(record is LiveRecord ? Tag.Live : Tag.Archived));
                writer.Write(change.Time.UtcTicks);
                WriteId(writer, record is AuditEntry entry ? entry.Device : IdOf(change, record.DeviceKey()));
                writer.WriteSized(StoreFormat.EncodeAny(record));
            }
        });

    private static Id<Device>? IdOf(Change change, Key? device) =>
        device is { } key && change.DeviceIds.TryGetValue(key, out var id) ? id : null;

    private static void WriteId(BinaryWriter writer, Id<Device>? device) => writer.Write(device?.ToString() ?? "");

    private static Id<Device>? ReadId(BinaryReader reader) => Id.TryParse<Device>(reader.ReadString());
}
