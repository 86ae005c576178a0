using System.Text.RegularExpressions;
using Sep2.Tunnel;

namespace Sep2.Benchmarks;

/// <summary>Sites that post as inverters in the field do: ten series in one list, once for every five minutes.</summary>
internal sealed partial class SiteMeters : IAsyncDisposable
{
    private const int IntervalSeconds = 300;
    private const string Namespace = "urn:ieee:std:2030.5:ns";

    // The unit, the phase, the multiplier and a typical value: power in all and by phase, var, three voltages, Hz and Wh.
    private static readonly (int Uom, int Phase, int Multiplier, int Typical)[] Series =
    [
        (38, 0, 0, 3000),
        (38, 128, 0, 1000),
        (38, 64, 0, 1000),
        (38, 32, 0, 1000),
        (63, 0, 0, 200),
        (29, 129, -1, 2300),
        (29, 65, -1, 2300),
        (29, 33, -1, 2300),
        (33, 0, -2, 4970),
        (72, 0, 0, 250),
    ];

    // Each set of meters has a time of its own, so that no post replaces a reading.
    private static long _nextStart = new DateTimeOffset(
        DateTime.UtcNow.Date.AddDays(-13),
        TimeSpan.Zero
    ).ToUnixTimeSeconds();

    private readonly Poller[] _sites;
    private readonly Line[] _lines;
    private readonly string[] _mirrors;
    private readonly int[] _posted;
    private readonly long _start = Interlocked.Add(ref _nextStart, 3 * 24 * 3600);

    private SiteMeters(Poller[] sites)
    {
        _sites = sites;
        _lines = new Line[sites.Length];
        _mirrors = new string[sites.Length];
        _posted = new int[sites.Length];
    }

    public int Count => _sites.Length;

    /// <param name="nodes">The sites are spread over them evenly.</param>
    public static async Task<SiteMeters> OpenAsync(Poller[] sites, params ServerProcess[] nodes)
    {
        var meters = new SiteMeters(sites);
        await Load.EachAsync(sites.Length, 16, index => meters.OpenAsync(index, nodes[index % nodes.Length]));
        return meters;
    }

    public Task PostAsync(int postsEach) => Load.RunAsync(Count, Meters.AtOnce, postsEach * Count, PostOnceAsync);

    /// <summary>Each site posts the second that has just passed.</summary>
    public Task PostPresentAsync()
    {
        var start = DateTimeOffset.UtcNow.ToUnixTimeSeconds() - 1;
        return Load.EachAsync(Count, Meters.AtOnce, site => PostAsync(site, _posted[site]++, start, seconds: 1));
    }

    /// <summary>Checks that some sites have the total real power of every post.</summary>
    public async Task VerifyAsync(ServerProcess node)
    {
        for (var site = 0; site < Count; site += 1 + (Count / 20))
        {
            var stored = await node.ReadingsAsync(
                _sites[site].Id,
                DateTimeOffset.FromUnixTimeSeconds(_start),
                TimeSpan.FromDays(3)
            );
            var posted = Enumerable.Range(0, _posted[site]).Select(post => (double)ValueOf(site, post, series: 0));
            if (!stored.SequenceEqual(posted))
            {
                throw new InvalidOperationException(
                    $"{_sites[site].Id} posted {_posted[site]} times, and has {stored.Count} or other values of real power."
                );
            }
        }
    }

    public async ValueTask DisposeAsync() => await Load.EachAsync(Count, 16, index => _lines[index].DisposeAsync());

    private static int ValueOf(int site, int post, int series) =>
        Series[series].Typical + (((31 * site) + (17 * post) + (7 * series)) % 60);

    private static string MridOf(int series) => $"{series + 1:X24}0000BEEF";

    private async ValueTask OpenAsync(int site, ServerProcess node)
    {
        var address = HostPort.Parse(new Uri(node.AddressOf("Devices:Listen")).Authority);
        var line = _lines[site] = await Line.OpenAsync(address, _sites[site].Tls);
        var lfdi = $"{_sites[site].Tls.Credential.Certificate.Lfdi}";
        var registers = Series.Select(
            (series, index) =>
                $"<MirrorMeterReading><mRID>{MridOf(index)}</mRID><ReadingType><accumulationBehaviour>{(series.Uom == 72 ? 4 : 12)}</accumulationBehaviour>"
                + $"<dataQualifier>2</dataQualifier><flowDirection>19</flowDirection><phase>{series.Phase}</phase>"
                + $"<powerOfTenMultiplier>{series.Multiplier}</powerOfTenMultiplier><uom>{series.Uom}</uom></ReadingType></MirrorMeterReading>"
        );
        await line.SendAsync(
            Line.Post(
                "/sep2/mup",
                $"<MirrorUsagePoint xmlns=\"{Namespace}\"><mRID>{lfdi[8..]}</mRID><roleFlags>0003</roleFlags><serviceCategoryKind>0</serviceCategoryKind>"
                    + $"<status>1</status><deviceLFDI>{lfdi}</deviceLFDI>{string.Concat(registers)}</MirrorUsagePoint>"
            )
        );
        _mirrors[site] = Location().Match(line.Head) is { Success: true } location
            ? location.Value
            : throw new InvalidOperationException(line.Head);
    }

    private ValueTask PostOnceAsync(int site)
    {
        var post = _posted[site]++;
        return PostAsync(site, post, _start + (post * IntervalSeconds), IntervalSeconds);
    }

    private async ValueTask PostAsync(int site, int post, long start, int seconds)
    {
        var period = $"<timePeriod><duration>{seconds}</duration><start>{start}</start></timePeriod>";
        var readings = Series.Select(
            (_, series) =>
                $"<MirrorMeterReading><mRID>{MridOf(series)}</mRID><Reading>{period}<value>{ValueOf(site, post, series)}</value></Reading></MirrorMeterReading>"
        );
        var list =
            $"<MirrorMeterReadingList xmlns=\"{Namespace}\" all=\"10\" results=\"10\">{string.Concat(readings)}</MirrorMeterReadingList>";
        if (await _lines[site].SendAsync(Line.Post(_mirrors[site], list)) != 201)
        {
            throw new InvalidOperationException($"A post was refused: {_lines[site].Head}");
        }
    }

    [GeneratedRegex(@"(?<=Location: )\S+")]
    private static partial Regex Location();
}
