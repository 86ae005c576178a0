using System.Threading.Channels;

namespace Sep2.Iec61850;

/// <summary>An enabled report control block. Disposing of it disables and frees the block.</summary>
public sealed class ReportSubscription : IAsyncDisposable
{
    private const int MaxWaiting = 10_000,
        ReservationSeconds = 30;
    private const Triggers Changes = Triggers.DataChange | Triggers.QualityChange | Triggers.GeneralInterrogation;
    private const ReportFields Fields =
        ReportFields.SequenceNumber | ReportFields.TimeStamp | ReportFields.Reason | ReportFields.ConfRev;

    private readonly Channel<Report> _reports = Channel.CreateBounded<Report>(MaxWaiting);
    private readonly IedClient _client;
    private readonly ObjectName _block;
    private readonly MmsType _type;
    private string _id = "";
    private Report? _unfinished;
    private bool _reserved,
        _enabled;

    private ReportSubscription(IedClient client, ObjectName block, MmsType type, DataSet dataSet) =>
        (_client, _block, _type, DataSet) = (client, block, type, dataSet);

    public DataSet DataSet { get; }

    /// <summary>Ends with an <see cref="Iec61850Exception"/> when the association is gone, or a report would otherwise be lost.</summary>
    public ChannelReader<Report> Reports => _reports.Reader;

    public async ValueTask DisposeAsync()
    {
        // A buffered block keeps its reservation, so that this client can come back for what it missed.
        string[] flags =
        [
            .. _enabled ? ["RptEna"] : Array.Empty<string>(),
            .. _reserved && !IsBuffered ? ["Resv"] : Array.Empty<string>(),
        ];
        _enabled = _reserved = false;
        foreach (var flag in flags.Where(_ => !_client.Ended.IsCompleted))
        {
            try
            {
                await WriteAsync(flag, MmsValue.Of(false), CancellationToken.None);
            }
            catch (Iec61850Exception)
            {
                // The end of the association frees the block as well.
            }
        }

        _client.Requester.Forget(Hear);
        _client.ReportIds.TryRemove(new(_id, _block));
        _reports.Writer.TryComplete();
    }

    private bool IsBuffered => _block.Constraint == "BR";

    internal static async Task<ReportSubscription> StartAsync(
        IedClient client,
        ObjectName block,
        TimeSpan? integrity,
        string? resumeAfter,
        CancellationToken cancel
    )
    {
        var (type, settings) = (await client.TypeOfAsync(block, cancel), await client.ReadAsync(block, cancel));
        if (
            type.Pick(settings, "RptEna") is not { IsTrue: false }
            || !ObjectName.TryParse(type.Pick(settings, "DatSet")?.Text ?? "", out var dataSet)
        )
        {
            throw new RefusedException($"{block} is in use, has no data set or is no report control block");
        }

        var subscription = new ReportSubscription(client, block, type, await client.GetDataSetAsync(dataSet, cancel));
        try
        {
            await subscription.EnableAsync(settings, integrity, resumeAfter, cancel);
            return subscription;
        }
        catch
        {
            await subscription.DisposeAsync();
            throw;
        }
    }

    private async Task EnableAsync(
        MmsValue settings,
        TimeSpan? integrity,
        string? resumeAfter,
        CancellationToken cancel
    )
    {
        // Edition 1 has no ResvTms, and -1 means that the configuration has reserved the block.
        if (_type.Pick(settings, IsBuffered ? "ResvTms" : "Resv") is { Raw: >= 0 })
        {
            await WriteAsync(
                IsBuffered ? "ResvTms" : "Resv",
                IsBuffered ? MmsValue.Signed(ReservationSeconds) : MmsValue.Of(true),
                cancel
            );
            _reserved = true;
        }

        _id = _type.Pick(settings, "RptID")?.Text is { Length: > 0 } id ? id : _block.ToString();
        if (!_client.ReportIds.TryAdd(_id, _block))
        {
            _client.ReportIds[_id = _block.ToString()] = _block;
            await WriteAsync("RptID", MmsValue.Of(_id), cancel);
        }

        // A change of triggers or period purges the buffer, so only what differs is written. A device may have fixed any of these.
        var triggers =
            (Triggers)(_type.Pick(settings, "TrgOps")?.Flags ?? 0)
            | Changes
            | (integrity is null ? 0 : Triggers.Integrity);
        (string Member, MmsValue? Value)[] wishes =
        [
            (
                "OptFlds",
                MmsValue.Bits(
                    ReportCodec.FieldBits,
                    (int)(Fields | (IsBuffered ? ReportFields.EntryId | ReportFields.BufferOverflow : 0))
                )
            ),
            ("TrgOps", MmsValue.Bits(ReportCodec.TriggerBits, (int)triggers)),
            (
                "IntgPd",
                integrity is { } period
                    ? MmsValue.Unsigned((long)Math.Min(period.TotalMilliseconds, uint.MaxValue))
                    : null
            ),
        ];
        foreach (
            var (member, value) in wishes.Where(wish => wish.Value?.Equals(_type.Pick(settings, wish.Member)) == false)
        )
        {
            await TryWriteAsync(member, value!, cancel);
        }

        // Where the entry is gone, all that the device still holds is newer; zeros ask for that.
        if (
            IsBuffered
            && resumeAfter is not null
            && !await TryWriteAsync("EntryID", MmsValue.Of(Convert.FromHexString(resumeAfter)), cancel)
        )
        {
            await TryWriteAsync("EntryID", MmsValue.Of(new byte[8]), cancel);
        }

        _client.Requester.Listen(Hear);
        _ = _client.Ended.ContinueWith(ended => _reports.Writer.TryComplete(ended.Result), TaskScheduler.Default);
        await WriteAsync("RptEna", MmsValue.Of(true), cancel);
        _enabled = true;
        await TryWriteAsync("GI", MmsValue.Of(true), cancel);
    }

    private Task WriteAsync(string member, MmsValue value, CancellationToken cancel) =>
        _client.WriteAsync(_block / member, value, cancel);

    private async Task<bool> TryWriteAsync(string member, MmsValue value, CancellationToken cancel)
    {
        try
        {
            await WriteAsync(member, value, cancel);
            return true;
        }
        catch (RefusedException)
        {
            return false;
        }
    }

    private void Hear(InformationReport information)
    {
        if (information is not { Access.DataSet: not null, Values: [var id, ..] } || id.Text != _id)
        {
            return;
        }

        try
        {
            var report = ReportCodec.Read(information.Values, DataSet.Members);
            if (_unfinished is { } start)
            {
                var follows =
                    report.Segment == start.Segment + 1
                    && start.Entries.Count + report.Entries.Count <= DataSet.Members.Count;
                report = follows
                    ? start with
                    {
                        Entries = [.. start.Entries, .. report.Entries],
                        Segment = report.Segment,
                        MoreSegments = report.MoreSegments,
                    }
                    : throw new MalformedException("a segment is missing");
            }

            _unfinished = report.MoreSegments ? report : null;
            _client.Log.Count(TransferKind.Report);
            if (!report.MoreSegments && !_reports.Writer.TryWrite(report))
            {
                throw new MalformedException($"more than {MaxWaiting} reports are waiting");
            }
        }
        catch (MalformedException e)
        {
            _reports.Writer.TryComplete(
                new RefusedException($"the reports of {_block} cannot be followed: {e.Message}")
            );
        }
    }
}
