using System.Collections.Concurrent;
using System.Globalization;
using System.Xml.Linq;

namespace Sep2.Iec104.Tests;

public sealed class TsharkTests
{
    private static readonly string[] ValueFields =
    [
        "siq.spi",
        "diq.dpi",
        "vti.v",
        "normval",
        "scalval",
        "float",
        "bcr.count",
        "sco.on",
        "dco.on",
        "rco.up",
    ];

    [Theory]
    [InlineData("104-example.pcap")]
    [InlineData("104-session.pcap")]
    [InlineData("104-schedule.pcap")]
    public async Task A_capture_decodes_to_the_values_that_tshark_shows(string name) =>
        Assert.InRange(await CompareAsync(Repository.ReferenceData($"iec/captures/{name}")), 10, 100);

    [Fact]
    public async Task Tshark_reads_our_traffic_as_we_do_and_finds_nothing_malformed()
    {
        var (wire, clock, frames) = (
            new Wire(),
            new FakeTimeProvider(Evening.AddMilliseconds(1234)),
            new ConcurrentQueue<string>()
        );
        var plant = new Plant(clock);
        foreach (var type in Enum.GetValues<TypeId>().Where(type => type.IsMonitoring() && type != M_EI_NA_1))
        {
            var (value, quality) = type == M_ME_ND_1 ? (-0.25, Quality.Good) : (1, Quality.Invalid);
            plant.Points.AddRange(
                Enumerable
                    .Range(0, 3)
                    .Select(i => new PointValue(
                        type,
                        new(((int)type * 1000) + i),
                        value,
                        i == 1 ? quality : default,
                        Evening
                    ))
            );
        }

        void Trace(bool sent, ReadOnlySpan<byte> frame) =>
            frames.Enqueue($"{(sent ? 'O' : 'I')} 0000 {BitConverter.ToString(frame.ToArray()).Replace('-', ' ')}");
        await using var station = new ControlledStation(wire.Far, plant, new(), clock);
        await using (var master = new ControllingStation(wire.Near, new() { Link = new() { Trace = Trace } }, clock))
        {
            _ = master.ReadMonitoredAsync().CountAsync().AsTask();
            await master.StartAsync();
            await master.SynchronizeClockAsync(One);
            await master.InterrogateAsync(One);
            await master.InterrogateCountersAsync(One);
            await master.ReadAsync(One, new(1));
            foreach (var type in Enum.GetValues<TypeId>().Where(type => type.IsCommand()))
            {
                var command = new Command(type, new(200), 1) { Time = type.HasTimeTag() ? clock.GetUtcNow() : null };
                await master.CommandAsync(
                    One,
                    command,
                    CommandMode.AwaitTermination | (type.WithoutTimeTag() == C_BO_NA_1 ? 0 : CommandMode.SelectFirst)
                );
            }

            await new ScheduleSender(master, One, new()).SendAsync(WorkedExample.Entry);
            await Assert.ThrowsAsync<RequestRefusedException>(() =>
                master.CommandAsync(One, Command.Switch(new(9999), on: true))
            );
            await master.StopAsync();
        }

        using var folder = new TempFolder();
        await File.WriteAllLinesAsync(folder["frames.txt"], frames);
        await OutsideTool.RunAsync("text2pcap", "-D", "-T", "22404,50000", folder["frames.txt"], folder["ours.pcapng"]);
        Assert.InRange(await CompareAsync(folder["ours.pcapng"]), 120, 200);
    }

    /// <summary>Checks every header and object of a capture, and returns the number of objects.</summary>
    private static async Task<int> CompareAsync(string capture)
    {
        var pdml = await OutsideTool.RunAsync(
            "tshark",
            "-n",
            "-r",
            capture,
            "-d",
            "tcp.port==22404,iec60870_104",
            "-T",
            "pdml"
        );
        Assert.DoesNotContain("_ws.malformed", pdml);
        Assert.DoesNotContain("<ERR", pdml.Replace("&lt;", "<", StringComparison.Ordinal));
        var objects = 0;
        foreach (var packet in XDocument.Parse(pdml).Descendants("packet"))
        {
            var asdus = AsdusOf(
                Bytes((string?)Named(packet, "tcp.payload").FirstOrDefault()?.Attribute("value") ?? "")
            );
            var shown = Named(packet, "iec60870_asdu").ToList();
            Assert.Equal(shown.Count, asdus.Count);
            objects += asdus.Zip(shown, Compare).Sum();
        }

        return objects;
    }

    private static int Compare(Asdu asdu, XElement shown)
    {
        Assert.Null(asdu.FindFault());
        Assert.Equal(
            [
                Show(shown, "typeid"),
                Show(shown, "causetx"),
                Show(shown, "addr"),
                Show(shown, "numix"),
                Show(shown, "nega"),
            ],
            new double?[] { (int)asdu.Type, (int)asdu.Cause, asdu.Station.Value, asdu.Count, asdu.IsNegative ? 1 : 0 }
        );
        if (!asdu.Type.IsMonitoring() && !asdu.Type.IsCommand())
        {
            return 0;
        }

        var objects = new MonitoredObject[asdu.Count];
        if (asdu.Type.IsMonitoring())
        {
            MonitoredObject.Decode(asdu, TimeZoneInfo.Utc, objects);
        }
        else
        {
            var (command, select) = CommandCodec.Read(asdu, TimeZoneInfo.Utc);
            Assert.Equal(Show(shown, "sco.se", "dco.se", "rco.se", "qos.se") == 1, select);
            objects[0] = new(
                asdu.Station,
                asdu.Cause,
                new(command.Type, command.Address, command.Value, Time: command.Time)
            );
        }

        var items = Named(shown, "iec60870_asdu.ioa").Select(field => field.Parent!).ToList();
        Assert.Equal(items.Count, objects.Length);
        foreach (var (point, item) in objects.Select(each => each.Point).Zip(items))
        {
            // tshark shows a bitstring's octets in the order of the wire.
            var bits = (string?)Named(item, "iec60870_asdu.bitstring").FirstOrDefault()?.Attribute("value");
            Assert.Equal(Show(item, "ioa"), point.Address.Value);
            Assert.Equal(
                bits is null ? Show(item, ValueFields)!.Value : BitConverter.ToUInt32(Bytes(bits)),
                point.Value,
                Math.Abs(point.Value) * (bits is null ? 1e-5 : 0)
            );
            Assert.Equal(
                Show(item, "siq.iv", "diq.iv", "qds.iv", "bcr.iv") == 1,
                point.Quality.HasFlag(Quality.Invalid)
            );
            Assert.Equal(TimeOf(item), point.Time);
        }

        return objects.Length;
    }

    private static DateTimeOffset? TimeOf(XElement item)
    {
        int Part(string name) => (int)Show(item, $"cp56time.{name}")!;
        return Show(item, "cp56time.ms") is { } milliseconds
            ? new DateTimeOffset(
                2000 + Part("year"),
                Part("month"),
                Part("day"),
                Part("hour"),
                Part("min"),
                0,
                TimeSpan.Zero
            ).AddMilliseconds(milliseconds)
            : null;
    }

    private static List<Asdu> AsdusOf(ReadOnlySpan<byte> segment)
    {
        var (reader, frame, asdus) = (new FrameReader(), new byte[255], new List<Asdu>());
        while (reader.TryRead(ref segment, frame, out var size))
        {
            asdus.AddRange((frame[2] & 1) == 0 ? [new Asdu(frame[Apci.Size..size])] : []);
        }

        return asdus;
    }

    private static IEnumerable<XElement> Named(XElement parent, string name) =>
        parent.Descendants().Where(field => (string?)field.Attribute("name") == name);

    private static double? Show(XElement parent, params string[] fields) =>
        (string?)
            fields
                .SelectMany(field => Named(parent, $"iec60870_asdu.{field}"))
                .FirstOrDefault()
                ?.Attribute("show") switch
        {
            null => null,
            "True" => 1,
            "False" => 0,
            var number => double.Parse(number, CultureInfo.InvariantCulture),
        };
}
