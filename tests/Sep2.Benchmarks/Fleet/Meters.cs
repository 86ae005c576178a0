using System.Text.RegularExpressions;

namespace Sep2.Benchmarks;

/// <summary>Devices that each have a mirror and a connection, and post one reading at a time.</summary>
internal sealed partial class Meters : IAsyncDisposable
{
    /// <summary>Enough to fill the store's batches.</summary>
    public const int AtOnce = 500;

    // Each reading has a second of its own, also from one case to the next.
    private static long _nextStart = DateTimeOffset.UtcNow.AddDays(-3).ToUnixTimeSeconds();

    private readonly Bench _bench;
    private readonly Lines _lines;
    private readonly string[] _mirrors;
    private readonly int[] _stored;
    private readonly long _start = Interlocked.Add(ref _nextStart, 6 * 3600);

    private Meters(Bench bench, Lines lines) =>
        (_bench, _lines, _mirrors, _stored) = (
            bench,
            lines,
            new string[bench.Limited.Length],
            new int[bench.Limited.Length]
        );

    public int Count => _mirrors.Length;

    public static async Task<Meters> OpenAsync(Bench bench)
    {
        var meters = new Meters(bench, await Bench.ConnectAsync(bench.Address, bench.Limited));
        await Load.EachAsync(meters.Count, AtOnce, async index =>
        {
            var lfdi = $"{bench.Limited[index].Tls.Credential.Certificate.Lfdi}";
            await meters
                ._lines[index]
                .SendAsync(
                    Line.Post(
                        "/sep2/mup",
                        $"""
                        <MirrorUsagePoint xmlns="urn:ieee:std:2030.5:ns"><mRID>{lfdi[
                            ..32
                        ]}</mRID><roleFlags>0049</roleFlags><serviceCategoryKind>0</serviceCategoryKind><status>1</status>
                        <deviceLFDI>{lfdi}</deviceLFDI><MirrorMeterReading><mRID>01</mRID><ReadingType><flowDirection>19</flowDirection><uom>38</uom></ReadingType></MirrorMeterReading></MirrorUsagePoint>
                        """
                    )
                );
            meters._mirrors[index] = Location().Match(meters._lines[index].Head) is { Success: true } location
                ? location.Value
                : throw new InvalidOperationException(meters._lines[index].Head);
        });
        return meters;
    }

    /// <returns>Microseconds of the server's CPU for each.</returns>
    public Task<double> PostAsync(int count) =>
        Figures.CpuOfAsync(_bench.Server.Process, count, () =>
            Load.RunAsync(Count, AtOnce, count, async index =>
                _ = await TryPostAsync(index)
                    ? true
                    : throw new InvalidOperationException($"A post was refused: {_lines[index].Head}")
            )
        );

    /// <returns>False if it was told to come back later.</returns>
    public async ValueTask<bool> TryPostAsync(int index)
    {
        var status = await _lines[index]
            .SendAsync(
                Line.Post(
                    _mirrors[index],
                    $"""
                    <MirrorMeterReading xmlns="urn:ieee:std:2030.5:ns"><mRID>01</mRID><Reading><timePeriod><duration>0</duration><start>{_start
                        + _stored[index]}</start></timePeriod><value>{index
                        + _stored[index]}</value></Reading></MirrorMeterReading>
                    """
                )
            );
        _stored[index] +=
            status == 201 ? 1
            : status is 429 or 503 ? 0
            : throw new InvalidOperationException(_lines[index].Head);
        return status == 201;
    }

    /// <summary>Kills the server, and checks that some devices have every reading that was acknowledged.</summary>
    public async Task VerifyAsync(Func<Task>? meanwhile = null)
    {
        await _bench.Server.KillAndRestartAsync(meanwhile);
        for (var index = 0; index < Count; index += 1 + (Count / 50))
        {
            var values = await _bench.Server.ReadingsAsync(
                _bench.Limited[index].Id,
                DateTimeOffset.FromUnixTimeSeconds(_start),
                TimeSpan.FromHours(6)
            );
            if (!values.SequenceEqual(Enumerable.Range(index, _stored[index]).Select(value => (double)value)))
            {
                throw new InvalidOperationException(
                    $"{_bench.Limited[index].Id} posted {_stored[index]} readings, and has {values.Count} or other values."
                );
            }
        }
    }

    public ValueTask DisposeAsync() => _lines.DisposeAsync();

    [GeneratedRegex(@"(?<=Location: )\S+")]
    private static partial Regex Location();
}
