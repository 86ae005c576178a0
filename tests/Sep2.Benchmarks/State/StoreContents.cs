using Sep2.Fleet;
using Sep2.Storage;

namespace Sep2.Benchmarks.State;

/// <summary>Says what the store holds after a run, by table and by kind of record.</summary>
internal sealed class StoreContents(OwnServer own, StateFleet fleet)
{
    private const int LongestList = 10;
    private const int SampledSites = 100;

    private readonly Dictionary<string, (long Rows, long Bytes)> _kinds = [];
    private readonly long _now = (long)UnixTime.Now;
    private long _withdrawnIntervals;
    private long _withdrawnBytes;

    /// <param name="growth">The bytes by which the store grew during the run.</param>
    public async Task PrintAsync(long growth, long start)
    {
        var unappliedInHistory = await CountUnappliedInHistoryAsync(start);
        Dictionary<string, long> tables = [];
        await own.Server.KillAndRestartAsync(async () =>
        {
            own.Store.Export(Take);
            tables = own.Schema is null ? LiteDbTableBytes() : await own.Schema.TableBytesAsync();
        });

        var sites = fleet.Sites.Length;
        var readings = (double)fleet.Sites.Sum(site => (long)site.Meter.CountAcknowledged());
        double PerReading(params string[] names) =>
            tables
                .Where(table => names.Any(name => table.Key.StartsWith(name, StringComparison.Ordinal)))
                .Sum(table => table.Value) / readings;

        Console.WriteLine(
            $"  DISK: each of {readings:N0} readings takes {PerReading("hours", "reading", "journal", "posts"):F1} bytes in the tables of readings (target: at most 12 on LiteDB). "
                + $"For each, the whole feed takes {PerReading("activity"):F1}, and the store grew by {growth / readings:F1}"
        );
        Console.WriteLine(
            $"  DISK: of intervals that never applied, the envelopes keep {_withdrawnIntervals:N0} for clients to be told of, in {_withdrawnBytes / sites:N0} bytes for each site; "
                + $"the history of {SampledSites} sites has {unappliedInHistory} (target: nothing)"
        );
        Console.WriteLine("  on disk, by table:");
        foreach (var (table, bytes) in tables.OrderByDescending(table => table.Value).Take(LongestList))
        {
            Console.WriteLine($"    {table, -28} {bytes / 1e6, 9:F1} MB {bytes / sites, 8:N0} bytes for each site");
        }

        Console.WriteLine("  the largest kinds of record, before the engine packs them:");
        foreach (var (kind, (rows, bytes)) in _kinds.OrderByDescending(kind => kind.Value.Bytes).Take(LongestList))
        {
            Console.WriteLine(
                $"    {kind, -28} {bytes / 1e6, 9:F1} MB {bytes / sites, 8:N0} bytes for each site, in {rows:N0} rows"
            );
        }
    }

    /// <summary>Counts the pages of each collection. The server must not be running.</summary>
    private Dictionary<string, long> LiteDbTableBytes()
    {
        const long PageBytes = 8192;
        using var files = new LiteDbFiles(
            Disk.Real,
            LiteDbStore.PathIn(own.Server.Folder),
            write: false,
            long.MaxValue
        );
        using var pages = files.Database.Execute("select collection, pageType from $dump");
        Dictionary<string, long> bytes = [];
        while (pages.Read())
        {
            var table = pages.Current["pageType"] == "Empty" ? "(free pages)" : pages.Current["collection"].AsString;
            bytes[table] = bytes.GetValueOrDefault(table) + PageBytes;
        }

        return bytes;
    }

    private void Take(StoreEntry entry)
    {
        switch (entry)
        {
            case StoreEntry.Live(var json):
                var record = StoreFormat.Decode<LiveRecord>(json);
                Add(record.GetType().Name, json.Length);
                if (record is OrderSeries envelope)
                {
                    _withdrawnIntervals += envelope.WithdrawnSegments().Count(segment => !segment.HasAppliedBy(_now));
                    _withdrawnBytes += envelope.Withdrawn.Length;
                }

                break;
            case StoreEntry.Archived(var json):
                Add(StoreFormat.Decode<ArchivedRecord>(json).GetType().Name, json.Length);
                break;
            case StoreEntry.Readings(_, _, _, var chunk):
                Add("readings", chunk.Length);
                break;
            case StoreEntry.Activity(var batch):
                Add("feed: readings", batch.Readings.Length);
                Add("feed: all else", batch.Length - batch.Readings.Length);
                break;
        }
    }

    private void Add(string kind, int bytes)
    {
        var known = _kinds.GetValueOrDefault(kind);
        _kinds[kind] = (known.Rows + 1, known.Bytes + bytes);
    }

    private async Task<int> CountUnappliedInHistoryAsync(long start)
    {
        var count = 0;
        foreach (var site in fleet.Sites.Take(SampledSites))
        {
            var history = await TotalCases.GetAsync(
                own.Server,
                $"devices/{site.Id}/envelope?limit=1000&from={UnixTime.ToIso(start)}&to={UnixTime.ToIso(_now)}"
            );
            count += history["items"]!
                .AsArray()
                .Count(item => (DateTimeOffset)item!["end"]! <= (DateTimeOffset)item["start"]!);
        }

        return count;
    }
}
