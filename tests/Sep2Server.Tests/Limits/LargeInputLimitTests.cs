using System.Buffers.Binary;
using System.IO.Compression;
using System.Text;
using Microsoft.Extensions.DependencyInjection;
using Sep2.Admin;
using Sep2.Fleet;
using Sep2.Iec61850;
using Sep2Server.Tests.Operating;

namespace Sep2Server.Tests.Limits;

/// <summary>The limits that take much memory to reach. They are in one class, so that they run one at a time.</summary>
public sealed class LargeInputLimitTests
{
    private const string Header = "<row r='1'><c r='A1' t='inlineStr'><is><t>id</t></is></c></row>";

    [Fact]
    public void A_file_has_200000_rows()
    {
        static byte[] Csv(int rows) => Encoding.ASCII.GetBytes("id\n" + string.Concat(Enumerable.Repeat("x\n", rows)));

        Assert.Equal(200_000, Open(Csv(200_000)).Rows.Count);
        Refused(Csv(200_001), "200000 rows");
    }

    [Fact]
    public void A_workbook_has_100_million_cells()
    {
        // NTP is column 10,000.
        static byte[] Book(int rows) =>
            Workbooks.Of(
                "",
                (
                    "visible",
                    $"<sheetData>{Header}<row r='{rows}'><c r='A{rows}'><v>1</v></c><c r='NTP{rows}'><v>1</v></c></row></sheetData>"
                )
            );

        Assert.Equal(10_000, Assert.Single(Open(Book(10_000)).Rows).Number);
        Refused(Book(10_001), "100000000 cells");
    }

    [Fact]
    public void A_workbook_unpacks_to_256_MiB()
    {
        static byte[] Book(int unpacked)
        {
            using var file = new MemoryStream();
            file.Write(Workbooks.Of("", ("visible", $"<sheetData>{Header}</sheetData>")));
            int room;
            using (var plain = new ZipArchive(file, ZipArchiveMode.Read, leaveOpen: true))
            {
                room = unpacked - (int)plain.Entries.Sum(entry => entry.Length);
            }

            using (var zip = new ZipArchive(file, ZipArchiveMode.Update, leaveOpen: true))
            {
                using var image = zip.CreateEntry("xl/media/image1.bmp", CompressionLevel.Fastest).Open();
                image.SetLength(room);
            }

            return file.ToArray();
        }

        Assert.Empty(Open(Book(256 << 20)).Rows);
        Refused(Book((256 << 20) + 1), "256 MiB");
    }

    [Fact]
    public void A_workbook_s_part_that_is_not_packed_counts_whatever_length_it_declares()
    {
        const int Copies = 256;
        using var file = new MemoryStream();
        using (var zip = new ZipArchive(file, ZipArchiveMode.Create, leaveOpen: true))
        {
            using var part = zip.CreateEntry("image.bmp", CompressionLevel.NoCompression).Open();
            part.Write(new byte[(1 << 20) + 1]);
        }

        // The archive's directory lists the one part many times, each time with an unpacked length of 0.
        var bytes = file.ToArray();
        var directoryStart = bytes.AsSpan().LastIndexOf("PK\x01\x02"u8);
        var (listing, end) = (bytes[directoryStart..^22], bytes[^22..]);
        BinaryPrimitives.WriteInt32LittleEndian(listing.AsSpan(24), 0);
        BinaryPrimitives.WriteInt16LittleEndian(end.AsSpan(8), Copies);
        BinaryPrimitives.WriteInt16LittleEndian(end.AsSpan(10), Copies);
        BinaryPrimitives.WriteInt32LittleEndian(end.AsSpan(12), Copies * listing.Length);
        var directory = Enumerable.Repeat(listing, Copies).SelectMany(copy => copy);

        Refused([.. bytes[..directoryStart], .. directory, .. end], "256 MiB");
    }

    [Fact]
    public void An_SCL_file_has_256_MiB()
    {
        var bytes = new byte[(256 << 20) + 1];
        bytes.AsSpan().Fill((byte)' ');
        "<Other/>"u8.CopyTo(bytes);
        string CauseAt(int size) =>
            Assert.Throws<SclException>(() => SclFile.Load(new MemoryStream(bytes, 0, size))).Message;

        Assert.Contains("the root element is Other", CauseAt(256 << 20), StringComparison.Ordinal);
        Assert.Contains("256 MiB", CauseAt(bytes.Length), StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_body_has_64_MiB()
    {
        await using var rig = await SocketRig.StartAsync();
        Task<JsonAnswer> PostAsync(int size)
        {
            var request = rig.Api.Request("POST", "/groups", """{"primacy": 1}""".PadRight(size));
            request.Headers.ExpectContinue = true;
            return rig.Api.SendAsync(request);
        }

        (await PostAsync(64 << 20)).Expect(201);
        Assert.Contains(
            "67108864",
            (string?)(await PostAsync((64 << 20) + 1)).Expect(413)["detail"],
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task A_schedule_has_a_million_shares()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.Api.GroupAsync("g", 1);
        await Task.WhenAll(
            Enumerable
                .Range(0, 1000)
                .Select(index => rig.RegisterAsync($"pv-{index}", """ "groups": ["g"], "ratings": {"maxW": 5000}"""))
        );
        Task<JsonAnswer> OrderAsync(int values) =>
            rig.Api.SendAsync(
                "POST",
                "/schedules?dryRun",
                $$"""{"group": "g", "intervalSeconds": 60, "valuesW": [{{string.Join(',', Enumerable.Repeat(1_000_000, values))}}]}"""
            );

        (await OrderAsync(1000)).Expect(200);
        Assert.Contains(
            "1000000 shares",
            (await OrderAsync(1001)).ExpectProblem(400, "valuesW"),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task A_search_of_the_audit_trail_goes_on_from_its_cursor_after_50000_entries()
    {
        await using var rig = await MemoryRig.StartAsync();
        var trail = rig.Services.GetRequiredService<AuditTrail>();
        await rig
            .Services.GetRequiredService<FleetWriter>()
            .CommitAsync("test", change =>
                Enumerable
                    .Range(0, 50_001)
                    .ToList()
                    .ForEach(index => change.Audit(new(index == 0 ? "sought" : "other", "")))
            );
        Task<(IReadOnlyList<AuditEntry> Entries, string? Next)> SearchAsync(string? from) =>
            trail.ReadAsync(from, newestFirst: true, 10, entry => entry.Action == "sought");

        var (none, cursor) = await SearchAsync(null);

        Assert.Empty(none);
        Assert.Single((await SearchAsync(Assert.IsType<string>(cursor))).Entries);
    }

    private static Table Open(byte[] file) => new(file, null, DeviceRows.Columns);

    private static void Refused(byte[] file, string limit) =>
        Assert.Contains(limit, Assert.Throws<FleetException>(() => Open(file)).Message, StringComparison.Ordinal);
}
