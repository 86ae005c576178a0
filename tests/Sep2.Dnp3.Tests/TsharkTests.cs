using System.Globalization;
using System.Xml.Linq;

namespace Sep2.Dnp3.Tests;

public sealed class TsharkTests
{
    private static readonly PointType[] Types =
    [
        BinaryInput,
        BinaryOutput,
        Counter,
        FrozenCounter,
        AnalogInput,
        AnalogOutput,
    ];

    private static readonly string[] ValueFields =
    [
        "dnp3.al.bit",
        "dnp3.al.biq.b7",
        "dnp3.al.boq.b7",
        "dnp3.al.cnt",
        "dnp3.al.ana.int",
        "dnp3.al.ana.float",
        "dnp3.al.ana.double",
        "dnp3.al.anaout.int",
        "dnp3.al.anaout.float",
        "dnp3.al.anaout.double",
    ];

    private readonly List<string> _frames = [];

    [Fact]
    public async Task Tshark_reads_every_variation_as_we_do_and_finds_nothing_malformed()
    {
        List<ReceivedValue> received = [];
        var (plant, wire) = (new Plant(new(), pointsOfEachType: 150), new Wire());
        await using var master = new MasterStation(
            wire.Far,
            new()
            {
                Link = new() { Trace = Trace },
                OnFragment = fragment => received.AddRange(fragment.Values),
            },
            plant.Clock
        );
        _ = plant.Outstation.ServeAsync(wire.Near, "scada", plant);
        await ReadEveryVariationAsync(plant, master);
        var (packetsWithValues, values) = (_frames.Count, received.ConvertAll(value => value.Point.Value));
        await UseOtherFunctionsAsync(plant, master);

        var pdml = await DecodeAsync("-T", "pdml");
        var packets = XDocument.Parse(pdml).Descendants("packet").ToList();
        Assert.All(packets, packet => Assert.NotEmpty(Named(packet, "dnp3")));
        Assert.Empty(
            packets.SelectMany(packet => Named(packet, "_ws.malformed", "_ws.expert")).Select(fault => $"{fault}")
        );
        var shown = packets
            .Take(packetsWithValues)
            .SelectMany(packet => Named(packet, ValueFields))
            .Select(NumberOf)
            .ToList();
        Assert.InRange(values.Count, 1000, 2000);
        Assert.Equal(values, shown);
        Assert.Contains("Jan  4, 2027 12:00:00.000", pdml, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Tshark_joins_the_segments_of_a_long_response()
    {
        var (plant, wire) = (new Plant(), new Wire());
        await using var master = new MasterStation(wire.Far, new() { Link = new() { Trace = Trace } }, plant.Clock);
        _ = plant.Outstation.ServeAsync(wire.Near, "scada", plant);
        plant.Change(AnalogInput, [.. Enumerable.Range(0, 10_000).Select(value => (double)value)]);
        await master.PollAsync(Classes.Events);

        var shown = await DecodeAsync("-T", "fields", "-e", "dnp3.al.ana.float", "-e", "_ws.malformed");
        Assert.Equal(
            Enumerable.Range(0, 10_000).Select(value => $"{value}"),
            shown.Split([',', '\t', '\n'], StringSplitOptions.RemoveEmptyEntries)
        );
    }

    private void Trace(bool sent, ReadOnlySpan<byte> octets) =>
        _frames.Add($"{(sent ? 'O' : 'I')} 0000 {BitConverter.ToString(octets.ToArray()).Replace('-', ' ')}");

    private async Task<string> DecodeAsync(params string[] output)
    {
        using var folder = new TempFolder();
        await File.WriteAllLinesAsync(folder["frames.txt"], _frames);
        await OutsideTool.RunAsync("text2pcap", "-D", "-T", "20000,50000", folder["frames.txt"], folder["ours.pcapng"]);
        return await OutsideTool.RunAsync("tshark", ["-n", "-r", folder["ours.pcapng"], .. output]);
    }

    private static async Task ReadEveryVariationAsync(Plant plant, MasterStation master)
    {
        await master.PollAsync(Classes.All);
        foreach (var type in Types)
        {
            var value = type switch
            {
                BinaryInput or BinaryOutput => 1,
                Counter or FrozenCounter => 40_000,
                _ => -1234.5,
            };
            foreach (var format in ObjectFormat.Of(type, isEvent: true).Concat(ObjectFormat.Of(type, isEvent: false)))
            {
                plant.Change(type, value);
                byte[] points = format.IsEvent ? [0x06] : [0x00, 0, 8];
                var response = await master.RequestAsync(
                    FunctionCode.Read,
                    [format.Group, format.Variation, .. points]
                );
                Assert.Equal(Indications.None, response.Errors);
                Assert.Equal(format.Variation, response.Values[0].Variation);
            }
        }
    }

    private static async Task UseOtherFunctionsAsync(Plant plant, MasterStation master)
    {
        await master.EnableUnsolicitedAsync(Classes.Events);
        plant.Change(AnalogInput, 7);
        await master.RequestAsync(FunctionCode.Write, Bytes("500100 0707 00"));
        await master.RequestAsync(FunctionCode.DelayMeasure, []);
        await master.RequestAsync(FunctionCode.Read, Bytes("320107 01"));
        await master.RequestAsync(FunctionCode.ImmediateFreeze, Bytes("140000 0001"));
        foreach (var kind in Enum.GetValues<CommandKind>())
        {
            foreach (var mode in Enum.GetValues<CommandMode>())
            {
                Assert.Equal(CommandStatus.Success, await master.OperateAsync(new(kind, 1, 1), mode));
            }
        }

        await master.DisableUnsolicitedAsync(Classes.Events);
    }

    private static IEnumerable<XElement> Named(XElement parent, params string[] names) =>
        parent.Descendants().Where(field => names.Contains((string?)field.Attribute("name")));

    private static double NumberOf(XElement field) =>
        (string)field.Attribute("show")! switch
        {
            "True" => 1,
            "False" => 0,
            var number => double.Parse(number, CultureInfo.InvariantCulture),
        };
}
