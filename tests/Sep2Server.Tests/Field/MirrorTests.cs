using Microsoft.Extensions.Time.Testing;
using Sep2.Field;
using Sep2.Schema;
using Sep2.SunSpec;
using Sep2.Tunnel;

namespace Sep2Server.Tests.Field;

/// <summary>The client's readings, against servers that take less than ours.</summary>
public sealed class MirrorTests : IDisposable
{
    private readonly FakeTimeProvider _clock = new();
    private readonly LogRecorder _log = new();
    private readonly List<long?> _siteValues = [];

    public void Dispose() => _log.Dispose();

    [Fact]
    public async Task A_server_that_refuses_one_mirror_still_gets_the_other()
    {
        await RunAsync(2, (path, document) =>
            document is MirrorUsagePoint { Description: "DER" } ? 400 : Take(path, document)
        );

        Assert.Equal([1000, 2000], _siteValues);
        Assert.Contains(_log.Lines, line => line.Contains("refused readings"));
    }

    [Fact]
    public async Task A_backlog_that_is_too_large_for_the_server_goes_in_parts()
    {
        var outageEnds = _clock.GetUtcNow().AddHours(7);
        await RunAsync(7, (path, document) => _clock.GetUtcNow() < outageEnds ? 503
            : ValuesIn(document).Count() > 2 ? 413
            : Take(path, document));

        Assert.Equal([1000, 2000, 3000, 4000, 5000, 6000, 7000], _siteValues);
    }

    private static IEnumerable<long?> ValuesIn(object document) =>
        (document as MirrorMeterReadingList)
            ?.MirrorMeterReading.SelectMany(posted =>
                posted.Reading is { } only ? [only] : posted.MirrorReadingSet.SelectMany(set => set.Reading)
            )
            .Select(reading => reading.Value)
        ?? [];

    private int Take(string path, object document)
    {
        _siteValues.AddRange(path == "/Site" ? ValuesIn(document) : []);
        return 201;
    }

    /// <summary>Samples once an hour. The site's meter shows 100 W more each time, which is posted in tenths.</summary>
    private async Task RunAsync(int hours, Func<string, object, int> post)
    {
        var image = new SunSpecImage(new(new("Example", "PV"), new() { MaxW = 1000 }) { HasMeter = true }, _clock);
        await using var inverter = new SocketListener(
            HostPort.Parse("127.0.0.1:0"),
            (connection, stop) => ModbusServer.ServeAsync(connection, _ => image, stop),
            _clock,
            _log
        );
        await using var server = await ScriptedServer.StartAsync(post: post);
        await using var translator = new Translator(
            new(ScriptedServer.AddressOf(server), cancel =>
                DeviceConnection.OpenAsync(inverter.Address, 1, null, new(), _clock, cancel)
            ),
            _clock,
            _log
        );
        for (var hour = 1; hour <= hours; hour++)
        {
            _clock.Advance(TimeSpan.FromHours(1));
            image.Update(
                new()
                {
                    Der = new() { W = 500 },
                    Meter = new() { W = 100 * hour },
                }
            );
            await translator.StepAsync();
        }
    }
}
