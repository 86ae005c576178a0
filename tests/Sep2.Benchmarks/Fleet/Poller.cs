using System.Text.RegularExpressions;
using Sep2.Schema;
using Sep2.Tls;

namespace Sep2.Benchmarks;

/// <summary>A device with a certificate, and the list that it polls.</summary>
/// <param name="Limit">In hundredths of a percent.</param>
internal sealed partial record Poller(string Id, TlsSettings Tls, int Limit)
{
    private byte[] _request = [];
    private string _polled = "";

    public string OwnList { get; private set; } = "";

    public string GroupList { get; private set; } = "";

    /// <summary>What each poll has to return.</summary>
    public byte[] Expected { get; private set; } = [];

    /// <summary>Follows the links, and checks that the list names this device and holds its limit twice.</summary>
    /// <returns>The list.</returns>
    public async Task<string> DiscoverAsync(Line line, bool hasOwnLimit)
    {
        var device = Links(await line.ReadAsync("/sep2/edev"))
            .Single(link => link.EndsWith("/rg", StringComparison.Ordinal))[..^3];
        var lists = Links(await line.ReadAsync($"{device}/derp?l=9"))
            .Where(link => link.EndsWith("/derc", StringComparison.Ordinal))
            .Select(link => $"{link}?l=99")
            .ToList();
        (OwnList, GroupList) = (lists[0], lists[^1]);
        var polled = hasOwnLimit ? OwnList : lists[1];
        var list = await line.ReadAsync(polled);
        (_polled, _request, Expected) = (polled, Line.Get(polled), line.Body.ToArray());
        return
            list.AsSpan().Count($"<opModMaxLimW>{Limit}<") == 2
            && Links(list).All(link => link.StartsWith(device, StringComparison.Ordinal))
            ? polled
            : throw new InvalidOperationException($"{Id} was served {list}");
    }

    /// <summary>The same device, polling in EXI. Its list must stand for the one that it is served in XML.</summary>
    public async Task<Poller> InExiAsync(Line line)
    {
        var request = Line.Get(_polled, SepExi.MediaType);
        await line.SendAsync(request);
        var exi = line.Body.ToArray();
        var list = SepXml.Read(SepExi.ToXml(exi, Edition.Sep2018, int.MaxValue)).Value;
        return SepXml.ToBytes(list, Edition.Sep2018).SequenceEqual(Expected)
            ? this with
            {
                _request = request,
                Expected = exi,
            }
            : throw new InvalidOperationException($"{Id} is served another list in EXI than in XML.");
    }

    public async ValueTask PollAsync(Line line)
    {
        if (!await TryPollAsync(line))
        {
            throw new InvalidOperationException($"{Id} got {line.Head}");
        }
    }

    /// <returns>False if it was told to come back later.</returns>
    public async ValueTask<bool> TryPollAsync(Line line) =>
        await line.SendAsync(_request) switch
        {
            200 when line.Body.SequenceEqual(Expected) => true,
            429 or 503 when line.Head.Contains("Retry-After:", StringComparison.Ordinal) => false,
            _ => throw new InvalidOperationException($"{Id} got another list than before: {line.Head}"),
        };

    private static IEnumerable<string> Links(string xml) => Link().Matches(xml).Select(link => link.Value);

    [GeneratedRegex("(?<=href=\")[^\"]+")]
    private static partial Regex Link();
}
