namespace Sep2.Iec61850.Tests;

public sealed class ReportTests : IDisposable
{
    private const string Unbuffered = "LLN0$RP$urcbMeasurements01",
        Buffered = "LLN0$BR$brcbMeasurements01";

    private readonly Lab _lab = new(reportCapacity: 5);

    public void Dispose() => _lab.Dispose();

    [Fact]
    public async Task Interrogation_change_and_integrity_come_with_their_reasons()
    {
        var reports = (
            await (await _lab.ConnectAsync()).SubscribeAsync(Vpp(Unbuffered), TimeSpan.FromSeconds(5))
        ).Reports;
        _lab.Plant.Measure(Watts(7));
        _lab.Plant.Measure(Watts(7));
        _lab.Clock.Advance(TimeSpan.FromSeconds(5));
        Assert.Equal(
            [
                (0, 12, Triggers.GeneralInterrogation),
                (1, 1, Triggers.DataChange | Triggers.QualityChange | Triggers.DataUpdate),
                (2, 1, Triggers.DataUpdate),
                (3, 12, Triggers.Integrity),
            ],
            await reports
                .ReadAllAsync()
                .Take(4)
                .Select(report => (report.SequenceNumber!.Value, report.Entries.Count, report.Entries[0].Reason))
                .ToListAsync()
        );
        Assert.Equal(
            ["Resv", "OptFlds", "IntgPd", "RptEna", "GI"],
            _lab.Wire.Pdus()
                .Select(pair => pair.Pdu)
                .OfType<WriteRequest>()
                .Select(write => write.Access.Variables[0].Last)
        );
    }

    [Fact]
    public async Task A_large_report_goes_in_segments_and_arrives_whole()
    {
        var subscription = await (await _lab.ConnectAsync(pduSize: 500)).SubscribeAsync(Vpp(Buffered));
        var report = await subscription.Reports.ReadAsync();
        Assert.Equal(subscription.DataSet.Members, report.Entries.Select(entry => entry.Name));
        Assert.All(report.Entries, entry => Assert.Null(entry.Value.Error));
        Assert.True(_lab.Wire.Pdus().Count(pair => pair.Pdu is InformationReport) > 1);
        Assert.True(_lab.Wire.Pdus().Max(pair => pair.Size) <= 500);
    }

    [Theory]
    [InlineData(2, new[] { 2, 10, 11 }, false)]
    [InlineData(8, new[] { 14, 15, 16, 17 }, true)]
    public async Task A_buffered_block_resumes_after_the_entry_that_is_named(
        int missed,
        int[] expected,
        bool overflowed
    )
    {
        var reports = (await (await _lab.ConnectAsync()).SubscribeAsync(Vpp(Buffered))).Reports;
        _lab.Plant.Measure(Watts(1));
        _lab.Plant.Measure(Watts(2));
        var stored = (await reports.ReadAllAsync().Take(3).ToListAsync())[1].EntryId;
        await _lab.CutAsync();
        await Assert.ThrowsAsync<AssociationException>(() => reports.WaitToReadAsync().AsTask());
        Enumerable.Range(10, missed).ToList().ForEach(value => _lab.Plant.Measure(Watts(value)));

        var resumed = await (await _lab.ConnectAsync()).SubscribeAsync(Vpp(Buffered), resumeAfter: stored);
        var backlog = await resumed.Reports.ReadAllAsync().TakeWhile(report => report.Entries.Count == 1).ToListAsync();
        Assert.Equal(expected, backlog.Select(ValueOf).TakeLast(overflowed ? expected.Length : 100));
        Assert.Equal((0, overflowed), (backlog[0].SequenceNumber, backlog[0].Overflowed));
    }

    [Fact]
    public async Task The_buffer_time_gathers_changes_and_loses_none()
    {
        var client = await _lab.ConnectAsync();
        await client.Put($"{Unbuffered}$BufTm", 500);
        var reports = (await client.SubscribeAsync(Vpp(Unbuffered))).Reports;
        await reports.ReadAsync();
        _lab.Plant.Measure(Watts(1));
        _lab.Plant.Measure(Watts(50) with { Measurand = Measurand.Hz });
        _lab.Plant.Measure(Watts(2));
        _lab.Clock.Advance(TimeSpan.FromMilliseconds(500));
        Assert.Equal(
            [(1, 2, Noon), (2, 1, Noon.AddSeconds(0.5))],
            await reports
                .ReadAllAsync()
                .Take(2)
                .Select(report => (ValueOf(report), report.Entries.Count, report.Time!.Value))
                .ToListAsync()
        );
    }

    [Fact]
    public async Task The_sequence_number_wraps()
    {
        var reports = (await (await _lab.ConnectAsync()).SubscribeAsync(Vpp(Unbuffered))).Reports;
        for (var i = 0; i < 258; i++)
        {
            Assert.Equal(i % 256, (await reports.ReadAsync()).SequenceNumber);
            _lab.Plant.Measure(Watts(i));
        }
    }

    [Fact]
    public async Task A_block_belongs_to_its_client_and_a_buffered_one_outlasts_the_connection()
    {
        var (other, owner) = (await _lab.ConnectAsync("other"), await _lab.ConnectAsync());
        await owner.SubscribeAsync(Vpp(Unbuffered));
        await owner.SubscribeAsync(Vpp(Buffered));
        Assert.Equal(
            DataAccessError.TemporarilyUnavailable,
            (await Refused(other.Put($"{Unbuffered}$RptEna", false))).AccessError
        );
        Assert.Equal(
            DataAccessError.TemporarilyUnavailable,
            (await Refused(owner.Put($"{Unbuffered}$IntgPd", 1000))).AccessError
        );
        await _lab.CutAsync();
        await other.SubscribeAsync(Vpp(Unbuffered));
        await Refused(other.SubscribeAsync(Vpp(Buffered)));
        _lab.Clock.Advance(TimeSpan.FromSeconds(30));
        await other.SubscribeAsync(Vpp(Buffered));
    }

    [Fact]
    public async Task Reports_are_told_apart_by_RptID_even_where_two_blocks_share_one()
    {
        var client = await _lab.ConnectAsync();
        await client.Put($"{Unbuffered}$RptID", "same");
        await client.Put("LLN0$RP$urcbSchedules01$RptID", "same");
        var (measurements, schedules) = (
            await client.SubscribeAsync(Vpp(Unbuffered)),
            await client.SubscribeAsync(Vpp("LLN0$RP$urcbSchedules01"))
        );
        _lab.Plant.Measure(Watts(3));
        Assert.Equal("SchdSt", (await schedules.Reports.ReadAsync()).Entries[0].Name.Last);
        Assert.Equal([0, 3], await measurements.Reports.ReadAllAsync().Take(2).Select(ValueOf).ToListAsync());
    }

    [Fact]
    public void A_report_is_read_by_its_own_OptFlds()
    {
        ObjectName[] members = [Vpp("A"), Vpp("B")];
        var report = new Report("id", [new(members[1], MmsValue.Signed(9), Triggers.DataChange) { Member = 1 }])
        {
            SequenceNumber = 4,
            EntryId = "0000000000000001",
            Time = Noon,
        };
        for (var fields = 0; fields < 1 << 9; fields += 2)
        {
            var values = ReportCodec.Write(report, (ReportFields)fields, 2, 1000).Single().Values;
            Assert.Equal(
                (members[1], MmsValue.Signed(9)),
                ReportCodec.Read(values, members).Entries.Select(entry => (entry.Name, entry.Value)).Single()
            );
            Assert.Throws<MalformedException>(() => ReportCodec.Read([.. values.SkipLast(1)], members));
        }
    }

    private static int ValueOf(Report report) => (int)report.Entries[0].Value.Items[0].Items[0].Number!;
}
