using System.Xml.Linq;

namespace Sep2.Iec61850.Tests;

public sealed class CaptureTests
{
    private static readonly string[] Fields =
    [
        "invokeID",
        "domainId",
        "itemId",
        "vmd_specific",
        "Identifier",
        "getNameList-Request_continueAfter",
        "componentName",
        "failure",
        "boolean",
        "integer",
        "unsigned",
        "floating_point",
        "data_bit-string",
        "data.visible-string",
        "data.octet-string",
        "data.binary-time",
        "utc_time",
        "vendorName",
        "localDetailCalling",
        "localDetailCalled",
    ];

    public static TheoryData<string> Captures =>
        [
            "control",
            "control-refused",
            "discovery",
            "discovery-small-pdu",
            "read-write-dataset",
            "report-buffered",
            "report-unbuffered",
            "vpp",
        ];

    [Theory]
    [MemberData(nameof(Captures))]
    public async Task A_capture_decodes_to_what_tshark_shows(string name) =>
        await CompareAsync(Repository.ReferenceData($"iec/captures/mms-{name}.pcap"));

    [Fact]
    public async Task Our_own_traffic_decodes_in_tshark()
    {
        using var lab = new Lab(
            new()
            {
                ControlModel = ControlModel.SelectBeforeOperateEnhanced,
                Schedules = 1,
                Entries = 2,
            }
        );
        var client = await lab.ConnectAsync(pduSize: 1000);
        await client.IdentifyAsync();
        var plant = await PlantClient.OpenAsync(client, await client.DiscoverAsync(), new());
        await Refused(client.Operate("MaxPow_FSCH01", "EnaReq"));
        await plant.Groups[ScheduleKind.SetPoint].FollowAsync(Quarters(Noon, 80000, -1500.5));
        await plant.WatchMeasurementsAsync(Quarter).FirstAsync();
        await client.DefineDataSetAsync(new(Vpp("LLN0$Mine"), [Vpp("MMXU1$MX$TotW")]));
        await client.ReadDataSetAsync(Vpp("LLN0$Mine"));
        await client.DeleteDataSetAsync(Vpp("LLN0$Mine"));
        await client.DisposeAsync();
        await lab.Serving;

        using var folder = new TempFolder();
        await File.WriteAllLinesAsync(
            folder["dump"],
            lab.Wire.Traffic.Select(message =>
                $"{(message.FromClient ? 'I' : 'O')} 000000 {BitConverter.ToString(message.Bytes).Replace('-', ' ')}"
            )
        );
        await OutsideTool.RunAsync("text2pcap", "-D", "-T", "40000,10102", folder["dump"], folder["ours.pcap"]);
        await CompareAsync(folder["ours.pcap"]);
    }

    private static async Task CompareAsync(string capture)
    {
        var pdml = await OutsideTool.RunAsync(
            "tshark",
            "-n",
            "-r",
            capture,
            "-d",
            "tcp.port==10102,tpkt",
            "-Y",
            "tcp.len>0",
            "-T",
            "pdml"
        );
        Assert.DoesNotContain("_ws.malformed", pdml);
        var compared = 0;
        foreach (var packet in XDocument.Parse(pdml).Descendants("packet"))
        {
            var mms = Wire.Unwrap(
                Hex(packet.Descendants("field").First(field => Name(field) == "tcp.payload").Attribute("value")!.Value)
            );
            var shown = packet.Descendants("proto").Where(protocol => Name(protocol) == "mms").ToList();
            Assert.Equal(shown.Count > 0, mms.Length > 0);
            if (mms.Length > 0)
            {
                var pdu = PduReader.Read(mms);
                var fields = shown
                    .Descendants("field")
                    .Where(field =>
                        Fields.Any(name => Name(field) == $"mms.{name}")
                        && (pdu is not TypeResponse || Name(field) is "mms.invokeID" or "mms.componentName")
                    );
                Assert.Equal(fields.Select(Shown), Ours(pdu));
                compared++;
            }
        }

        Assert.True(compared > 10);
    }

    private static string Name(XElement element) => element.Attribute("name")!.Value;

    private static string Shown(XElement field) =>
        (Name(field), field.Attribute("show")!.Value) switch
        {
            ("mms.floating_point", var octets) =>
                $"{System.Buffers.Binary.BinaryPrimitives.ReadSingleBigEndian(Hex(octets.Replace(':', ' ')).AsSpan(1))}",
            ("mms.utc_time" or "mms.data.binary-time", var time) =>
                $"{DateTime.Parse(time[..time.IndexOf('.')], provider: null):s}",
            ("mms.data_bit-string" or "mms.data.octet-string", var octets) => Convert.ToHexString(
                Hex(octets.Replace(':', ' '))
            ),
            (_, var text) => text,
        };

    private static IEnumerable<string> Ours(object? part) =>
        part switch
        {
            null => [],
            Confirmed confirmed => Ours(Parts(confirmed)).Prepend($"{confirmed.InvokeId}"),
            InformationReport report => Ours(new object[] { report.Access, report.Values }),
            Initiate initiate => [$"{initiate.PduSize}"],
            Conclude => [],
            Access access => Ours(access.DataSet ?? (object)access.Variables),
            ObjectName name => name.Domain is "" ? [name.Item] : [name.Domain, name.Item],
            MmsType type => type.Members.SelectMany(member => Ours(member.Type).Prepend(member.Name)),
            MmsValue { Kind: MmsKind.Structure or MmsKind.Array } value => Ours(value.Items),
            MmsValue { Kind: MmsKind.Boolean or MmsKind.Failure } value => [$"{value.Raw}"],
            MmsValue { Kind: MmsKind.BitString } value => [Convert.ToHexString(value.Octets)],
            MmsValue { Time: { } time } => [$"{time:s}"],
            DataAccessError error => [$"{(int)error}"],
            MmsValue or string => [$"{part}"],
            System.Collections.IEnumerable list => list.Cast<object>().SelectMany(Ours),
            _ => throw new InvalidOperationException($"Unexpected: {part}"),
        };

    private static object?[] Parts(Confirmed service) =>
        service switch
        {
            ReadRequest read => [read.Access],
            ReadResponse read => [read.Echo, read.Values],
            WriteRequest write => [write.Access, write.Values],
            WriteResponse write => [write.Errors],
            NameListRequest list => [list.After],
            NameListResponse list => [list.Names],
            IdentifyResponse identity => [identity.Vendor],
            TypeRequest type => [type.Name],
            TypeResponse type => [type.Type],
            DefineDataSetRequest define => [define.Name, define.Members],
            DataSetRequest dataSet => [dataSet.Name],
            DataSetResponse dataSet => [dataSet.Members],
            DeleteDataSetsRequest delete => [delete.Names],
            _ => [],
        };
}
