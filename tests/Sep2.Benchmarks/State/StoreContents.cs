using Sep2.Fleet;
using Sep2.Storage;

namespace Sep2.Benchmarks.State;

/// <summary>Says what the store holds after a run, by reading it as a backup does.</summary>
internal sealed class StoreContents(OwnServer own, StateFleet fleet)
{
    private const string Readings = "readings in series";
    private const string FeedReadings = "feed: readings";
    private const int SampledSites = 100;

    private readonly Dictionary<string, (long Rows, long Bytes)> _kinds = [];
    private readonly long _now = (long)UnixTime.Now;
    private long _withdrawnIntervals;
    private long _withdrawnBytes;

    /// <param name="growth">The bytes by which the store grew during the run.</param>
    public async Task PrintAsync(long growth, long start)
    {
        own.Store.Export(Take);
        var readings = (double)fleet.Sites.Sum(site => (long)site.Meter.CountAcknowledged());
        Console.WriteLine(
            $"  DISK: the store grew by {growth / readings:F1} bytes for each of {readings:N0} readings, with all else that the run wrote; "
                + $"a reading itself takes {_kinds.GetValueOrDefault(Readings).Bytes / readings:F1} in its series, without keys and indexes, "
                + $"and {_kinds.GetValueOrDefault(FeedReadings).Bytes / readings:F1} in the feed (target: at most 12 on LiteDB)"
        );
        Console.WriteLine(
            $"  DISK: of intervals that never applied, the envelopes keep {_withdrawnIntervals:N0} for clients to be told of, in {(double)_withdrawnBytes / fleet.Sites.Length:N0} bytes for each site; "
                + $"the history of {SampledSites} sites has {await CountUnappliedInHistoryAsync(start)} (target: nothing)"
        );
        foreach (
            var (kind, (rows, bytes)) in _kinds
                .Where(kind => kind.Value.Bytes >= fleet.Sites.Length)
                .OrderByDescending(kind => kind.Value.Bytes)
        )
        {
            Console.WriteLine(
                $"    {kind, -24} {rows, 12:N0} rows {bytes / 1e6, 9:F1} MB {bytes / fleet.Sites.Length, 8:N0} bytes for each site"
            );
        }

        var tables = own.Schema is null ? [] : await own.Schema.TableBytesAsync();
        foreach (
            var (table, bytes) in tables.Where(table => table.Value >= 1e6).OrderByDescending(table => table.Value)
        )
        {
            Console.WriteLine($"    table {table, -36} {bytes / 1e6, 9:F1} MB");
        }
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
                Add(Readings, chunk.Length);
                break;
            case StoreEntry.Activity(var batch):
                Add(FeedReadings, batch.Readings.Length);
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
