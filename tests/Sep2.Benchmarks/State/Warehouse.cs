using System.Buffers;
using System.Buffers.Text;
using System.Text;
using System.Text.Json;

namespace Sep2.Benchmarks.State;

/// <summary>Reads the whole feed, and ticks each reading off against what its site has posted.</summary>
internal sealed class Warehouse(ServerProcess server, StateFleet fleet)
{
    private readonly ArrayBufferWriter<byte> _page = new();
    private readonly SortedDictionary<string, long> _itemsByType = new(StringComparer.Ordinal);
    private string _cursor = "now";
    private long _readings;
    private double _greatestLagSeconds;

    /// <summary>Takes a cursor at the present end of the feed.</summary>
    public async Task BeginAsync() => await ReadPageAsync();

    /// <summary>Reads until it has caught up, and again a second later. When it is stopped, it catches up once more.</summary>
    public async Task FollowAsync(CancellationToken stop)
    {
        for (var isLast = false; !isLast; )
        {
            await Task.Delay(TimeSpan.FromSeconds(1), CancellationToken.None);
            isLast = stop.IsCancellationRequested;
            while (await fleet.Tally.TryAsync("a page of the feed", ReadPageAsync) is { HasMore: true }) { }
        }
    }

    public void Conclude()
    {
        foreach (var site in fleet.Sites)
        {
            for (var missing = site.Meter.CountMissingInFeed(); missing > 0; missing--)
            {
                fleet.Tally.Note(Trouble.Wrong, "the feed lacks a reading", site.Id);
            }
        }

        var others = string.Concat(_itemsByType.Select(type => $", {type.Value:N0} of {type.Key}"));
        Console.WriteLine(
            $"  the feed had {_readings:N0} readings{others}; the warehouse was at most {_greatestLagSeconds:F1} s behind"
        );
    }

    private static int SeriesOf(ReadOnlySpan<byte> reading)
    {
        var quantity = reading.QuotedAfter("\"quantity\":"u8);
        var phase = reading.QuotedAfter("\"phase\":"u8);
        for (var index = 0; index < MirrorSeries.All.Length; index++)
        {
            if (
                Ascii.Equals(quantity, MirrorSeries.All[index].Quantity)
                && Ascii.Equals(phase, MirrorSeries.All[index].Phase)
            )
            {
                return index;
            }
        }

        throw new FormatException($"No site posts the series of {reading.AsText()}");
    }

    private static double TimeOf(ReadOnlySpan<byte> item)
    {
        var reader = new Utf8JsonReader(item.After("\"time\":"u8));
        reader.Read();
        return reader.GetDateTimeOffset().ToUnixTimeMilliseconds() / 1e3;
    }

    private async Task<Page> ReadPageAsync()
    {
        const int ReadSize = 64 << 10;
        _page.ResetWrittenCount();
        await using (var answer = await server.OpenAsync($"feed?limit=1000&cursor={_cursor}"))
        {
            while (await answer.ReadAsync(_page.GetMemory(ReadSize)) is > 0 and var count)
            {
                _page.Advance(count);
            }
        }

        return TakePage(_page.WrittenSpan);
    }

    private Page TakePage(ReadOnlySpan<byte> page)
    {
        // The reader only finds where each item begins and ends.
        var items = page.After("\"items\":"u8);
        var reader = new Utf8JsonReader(items);
        reader.Read();
        for (var isFirst = true; reader.Read() && reader.TokenType == JsonTokenType.StartObject; isFirst = false)
        {
            var start = (int)reader.TokenStartIndex;
            reader.Skip();
            var item = items[start..(int)reader.BytesConsumed];
            _greatestLagSeconds = isFirst
                ? Math.Max(_greatestLagSeconds, UnixTime.Now - TimeOf(item))
                : _greatestLagSeconds;
            TakeItem(item);
        }

        var rest = items[(int)reader.BytesConsumed..];
        _cursor = rest.QuotedAfter("\"next\":"u8).AsText();
        return new(rest.After("\"hasMore\":"u8).StartsWith("true"u8));
    }

    private void TakeItem(ReadOnlySpan<byte> item)
    {
        var type = item.QuotedAfter("\"type\":"u8);
        if (!type.SequenceEqual("reading"u8))
        {
            _itemsByType[type.AsText()] = _itemsByType.GetValueOrDefault(type.AsText()) + 1;
            return;
        }

        _readings++;
        if (FaultOf(item) is { } fault)
        {
            fleet.Tally.Note(Trouble.Wrong, fault, item.AsText());
        }
    }

    private string? FaultOf(ReadOnlySpan<byte> item)
    {
        var reading = item.After("\"data\":"u8);
        var site = fleet.Sites[item.NumberAfter("\"device\":\"site-"u8)];
        var mirror = reading.QuotedAfter("\"point\":"u8).SequenceEqual("site"u8) ? Mirror.Site : Mirror.Der;
        var time = TimeOf(reading);
        var interval = fleet.Workload.IntervalAt(time);
        var value = Utf8Parser.TryParse(reading.After("\"value\":"u8), out double number, out _) ? number : double.NaN;
        var isAsPosted =
            time == fleet.Workload.StartOf(interval) && reading.QuotedAfter("\"quality\":"u8).SequenceEqual("good"u8);
        return site.Meter.TakeFromFeed(mirror, SeriesOf(reading), interval, value)
            ?? (isAsPosted ? null : "the feed has a reading with another time or quality than was posted");
    }

    private sealed record Page(bool HasMore);
}
