using System.IO.Compression;
using System.Text;
using Sep2.Admin;
using Sep2.Fleet;
using Sep2.Iec61850;
using Sep2.Pki;
using Sep2.Schema;

namespace Sep2.Fuzz;

internal sealed class SepXmlTarget : ITarget
{
    public Task<byte[][]> SeedsAsync() =>
        Inputs.Text(
            """<EndDevice xmlns="urn:ieee:std:2030.5:ns"><lFDI>3E4F45AB31EDFE5B67E343E5E4562E31984E23E5</lFDI><sFDI>167261211391</sFDI><changedTime>1</changedTime></EndDevice>""",
            """<?xml version="1.0" encoding="UTF-8"?><!-- c --><s:LogEvent xmlns:s="urn:ieee:std:2030.5:ns" schemaVer="2.2"><s:details><![CDATA[a]]>&amp;&#x41;</s:details></s:LogEvent>""",
            """<DERSettings xmlns="urn:ieee:std:2030.5:ns"><setGradW>27</setGradW><setMaxW><multiplier>3</multiplier><value>-50</value></setMaxW><updatedTime>1</updatedTime></DERSettings>"""
        );

    public Task RunAsync(byte[] input) =>
        Inputs.Allowing<SepXmlException>(() =>
        {
            _ = SepXml.Read(input);
        });
}

internal sealed class SepExiTarget : ITarget
{
    private const int MaxXmlBytes = 4 << 20;

    public Task<byte[][]> SeedsAsync()
    {
        var control = new DERControl
        {
            Href = "/derc/1",
            ReplyTo = "/derc/1",
            MRID = [1],
            Description = "Limit",
            EventStatus = new(),
            Interval = new(),
            DERControlBase = new()
            {
                OpModFixedW = -5000,
                OpModExpLimW = new() { Value = 15 },
                OpModImpLimW = new(),
            },
        };
        var notification = new Notification
        {
            SubscribedResource = "/derc",
            SubscriptionURI = "/sub/1",
            Resource = new DERControlList { Href = "/derc", DERControl = { control, control } },
        };
        return Task.FromResult<byte[][]>([
            .. Enum.GetValues<Edition>().Select(edition => SepExi.ToBytes(notification, edition)),
            SepExi.ToBytes(new ConnectionPoint { ConnectionPointId = "41020000002" }, Edition.CsipAus12),
        ]);
    }

    public Task RunAsync(byte[] input) =>
        Inputs.Allowing<SepXmlException>(() =>
        {
            var expected = input.Length % 2 == 0 ? Edition.Sep2018 : Edition.Sep204;
            _ = SepXml.Read(SepExi.ToXml(input, expected, MaxXmlBytes));
        });
}

internal sealed class SclTarget : ITarget
{
    public Task<byte[][]> SeedsAsync()
    {
        using var icd = new MemoryStream();
        MmsTraffic.Model.WriteIcd(icd);
        return Task.FromResult<byte[][]>([icd.ToArray()]);
    }

    public Task RunAsync(byte[] input) =>
        Inputs.Allowing<SclException>(() =>
        {
            _ = SclFile.Load(new MemoryStream(input)).Ieds.Select(ied => new ValueStore(ied)).ToList();
        });
}

internal sealed class BatchListTarget : ITarget
{
    public Task<byte[][]> SeedsAsync() =>
        Inputs.Text(
            "id,serial,pin\ness-1,SN 0001,111115\ness-2,,\n",
            "Lot 7;;\r\n\r\nSerial No.;Note;PIN\r\n\"A-1\";\"two\r\nlines, \"\"quoted\"\"\";123455\r\n1.2E+11;;\r\n",
            "\uFEFFDevice ID\tHardware serial number\nx\ty\nX\tz\n"
        );

    public Task RunAsync(byte[] input) =>
        Inputs.Allowing<PkiException>(() =>
        {
            _ = BatchList.Parse(Encoding.UTF8.GetString(input));
        });
}

/// <param name="workbook">The input is a sheet's rows, packed here, because a mutated zip file seldom unpacks.</param>
internal sealed class ImportTarget(bool workbook) : ITarget
{
    private const string Main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
    private const string Relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

    public Task<byte[][]> SeedsAsync() =>
        workbook
            ? Inputs.Text(
                $"<row>{Cells("id", "lfdi", "maxW", "enabled")}</row><row r='3'>{Cells("x", "3E4F45AB31EDFE5B67E343E5E4562E31984E23E5")}<c r='C3'><v>7500</v></c><c t='b'><v>1</v></c></row>",
                $"<row>{Cells("date", "time", "MW")}</row><row><c s='1'><v>47546</v></c><c s='2'><v>0.5</v></c><c><v>1e3</v></c></row><row><c t='d'><v>9999-12-31T23:59:59</v></c><c s='2'><v>0.75</v></c><c t='e'><v>#N/A</v></c></row>"
            )
            : Inputs.Text(
                "Fleet;;;\nID;Name;LFDI;pin;groups;Max power [MW];enabled\n x ;\"Mü;ller\";3E4F45AB31EDFE5B67E343E5E4562E31984E23E5;111115;a b;1.500,5;ja\n",
                "sfdi,protocol,gateway,address,unit,commonAddress,lawfulMinimumW\n167261211391,sunspec,ETST0000000001,127.0.0.1:502,1,2,4.2e3\n",
                "start,end,power (kW)\n2030-03-05T12:00:00Z,2030-03-05T12:15:00.000Z,-1.5\n2030-03-05T13:15+01:00,5 Mar 2030 12:30 UTC,80\n",
                "Datum;Zeit;Leistung [MW]\n27.10.2030;02:00;-0,0015\n31.12.9999;24:00;1\n",
                "time\tW\n3/13/30 12:00 PM\t1'500\n3/13/2030 12:15 PM\t0\n",
                ",start (UTC+10),end [CET],tz,power_kw\n0,2030-02-01 12:00,03:15,+10:00,1.5 kW\n",
                "PARAMETER,VALUE\nNP_P_MAX,4\nNP_VA_MAX,5\nCONST_Q_MODE_ENABLE,ENABLED\nCONST_Q-SS,0.4\nUF1_TRIP_F,58\nUF1_TRIP_T,300\nUF2_TRIP_F,57\nUF2_TRIP_T,1\n"
            );

    public async Task RunAsync(byte[] input)
    {
        var file = workbook ? Pack(input) : input;
        await Inputs.Allowing<FleetException>(() =>
        {
            var table = new Table(file, null, DeviceRows.Columns);
            _ = table
                .Rows.Select(new DeviceRows(table, null).BodyOf)
                .Where(body => body is not null)
                .Select(body => StrictJson.Read<DeviceBody>(body))
                .ToList();
        });
        await Inputs.Allowing<FleetException>(() =>
        {
            var body = ScheduleRows.BodyOf(
                new(file, null, ScheduleRows.Columns),
                new() { Group = Id.Parse<Group>("g"), TimeZone = "Europe/Berlin" }
            );
            _ = body is null ? null : ScheduleBody.Read(body, Inputs.Now);
        });
        await Inputs.Allowing<FleetException>(() =>
        {
            _ = new CommonFileReader(new(file, null, Parameters.Columns), null, null).Read();
        });
    }

    private static string Cells(params string[] texts) =>
        string.Concat(texts.Select(text => $"<c t='inlineStr'><is><t>{text}</t></is></c>"));

    private static byte[] Pack(byte[] rows)
    {
        using var file = new MemoryStream();
        using (var zip = new ZipArchive(file, ZipArchiveMode.Create))
        {
            Add(
                "xl/workbook.xml",
                $"<workbook xmlns='{Main}' xmlns:r='{Relations}'><sheets><sheet name='Fleet' sheetId='1' r:id='r1'/></sheets></workbook>"
            );
            Add(
                "xl/_rels/workbook.xml.rels",
                "<Relationships xmlns='http://schemas.openxmlformats.org/package/2006/relationships'>"
                    + $"<Relationship Id='r1' Type='{Relations}/worksheet' Target='worksheets/sheet1.xml'/><Relationship Id='r2' Type='{Relations}/styles' Target='styles.xml'/></Relationships>"
            );
            Add(
                "xl/styles.xml",
                $"<styleSheet xmlns='{Main}'><cellXfs><xf numFmtId='0'/><xf numFmtId='22'/><xf numFmtId='46'/></cellXfs></styleSheet>"
            );
            Add(
                "xl/worksheets/sheet1.xml",
                $"<worksheet xmlns='{Main}'><sheetData>{Encoding.UTF8.GetString(rows)}</sheetData></worksheet>"
            );

            void Add(string name, string xml)
            {
                using var entry = new StreamWriter(zip.CreateEntry(name, CompressionLevel.NoCompression).Open());
                entry.Write(xml);
            }
        }

        return file.ToArray();
    }
}
