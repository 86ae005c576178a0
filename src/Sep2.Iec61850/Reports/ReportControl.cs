namespace Sep2.Iec61850;

/// <summary>A served report control block. Its settings are ordinary values of the model; time is handed in.</summary>
internal sealed class ReportControl(ObjectName name, Slot slot, ValueStore store, ReportBuffer buffer)
{
    private static readonly TimeSpan ShortestIntegrityPeriod = TimeSpan.FromMilliseconds(100);

    private readonly SortedList<int, ReportEntry> _gathered = [];
    private ServedDataSet? _dataSet;
    private Peer? _holder;
    private TimeSpan _heldUntil;
    private TimeSpan? _gatheredUntil,
        _nextIntegrity;

    // A buffered block starts to buffer when it is first enabled, so that unused ones cost nothing.
    private bool _recording;

    public TimeSpan? NextDue => _gatheredUntil < _nextIntegrity ? _gatheredUntil : _nextIntegrity ?? _gatheredUntil;

    private bool IsBuffered { get; } = name.Constraint == "BR";

    private bool IsEnabled => this["RptEna"].IsTrue;

    private Triggers Triggers => (Triggers)this["TrgOps"].Flags;

    private MmsValue this[string member]
    {
        get => slot.Member(member) is { } found ? store.Get(found) : MmsValue.Signed(0);
        set => store.Set(slot.Member(member), value);
    }

    public bool Uses(ObjectName dataSet) => ObjectName.TryParse(this["DatSet"].Text, out var own) && own == dataSet;

    public Refusal? Write(string member, MmsValue value, Peer peer, ServedDataSets dataSets, Moment now)
    {
        if (
            _holder is not null
            && _holder != peer
            && (!_holder.IsGone || (_holder.Name != peer.Name && now.Elapsed < _heldUntil))
        )
        {
            return new(DataAccessError.TemporarilyUnavailable, "another client has reserved the block");
        }

        var refusal = member switch
        {
            "ConfRev" or "SqNum" or "TimeofEntry" or "Owner" => new Refusal(
                DataAccessError.ObjectAccessDenied,
                "the attribute is read-only"
            ),
            "RptEna" => Enable(value.IsTrue, peer, dataSets, now),
            "GI" when IsEnabled || !value.IsTrue => Interrogate(value.IsTrue, now),
            "Resv" or "ResvTms" when value.Raw > 0 => Keep(member, value),
            _ when IsEnabled != (member == "GI") => new Refusal(
                DataAccessError.TemporarilyUnavailable,
                IsEnabled ? "the block is enabled" : "the block is not enabled"
            ),
            "Resv" or "ResvTms" => value.Raw == 0
                ? Keep(member, value)
                : new(DataAccessError.ObjectValueInvalid, "the time is negative"),
            "EntryID" => buffer.ResumeAfter(value.ToString())
                ? Keep(member, value)
                : new(DataAccessError.ObjectValueInvalid, "the entry is not in the buffer"),
            "DatSet" when value.Text is not "" && dataSets.Find(value.Text, IsBuffered ? null : peer) is null =>
                new Refusal(DataAccessError.ObjectValueInvalid, "there is no such data set"),
            _ => Configure(member, value),
        };
        if (refusal is null)
        {
            // Any write reserves.
            _holder = member is "Resv" or "ResvTms" && value.Raw == 0 ? null : peer;
            this["Resv"] = MmsValue.Of(_holder is not null);
        }

        return refusal;
    }

    public void Release(Peer peer, Moment now)
    {
        if (_holder == peer)
        {
            Disable();
            this["Resv"] = MmsValue.Of(false);
            _heldUntil = now.Elapsed + TimeSpan.FromSeconds(this["ResvTms"].Raw);
            this["DatSet"] = this["DatSet"].Text is ['@', ..] ? MmsValue.Of("") : this["DatSet"];
        }
    }

    public void Observe(IReadOnlyList<(int Leaf, Triggers Triggers)> changes, Moment now)
    {
        if (!_recording || changes.Count == 0 || _dataSet is not { } dataSet)
        {
            return;
        }

        var wanted = Triggers;
        var entries = Entries(member =>
            changes
                .Where(change => dataSet.Slots[member].Holds(change.Leaf))
                .Aggregate(Triggers.None, (all, change) => all | change.Triggers) & wanted
        );

        // A second change of one member ends the buffer time, so that the first is not lost.
        if (entries.Any(entry => _gathered.ContainsKey(entry.Member)))
        {
            Flush(now);
        }

        entries.ForEach(entry => _gathered.Add(entry.Member, entry));
        _gatheredUntil ??= entries.Count > 0 ? now.Elapsed + TimeSpan.FromMilliseconds(this["BufTm"].Raw) : null;
    }

    public void Tick(Moment now)
    {
        if (now.Elapsed >= _gatheredUntil)
        {
            Flush(now);
        }

        if (now.Elapsed >= _nextIntegrity)
        {
            ReportAll(Triggers.Integrity, now);
            PlanIntegrity(now);
        }
    }

    /// <summary>The PDUs of the next report for this peer, if one waits.</summary>
    public List<InformationReport>? Take(Peer peer, int pduSize)
    {
        if (_holder != peer || !IsEnabled || buffer.Take() is not { } report)
        {
            return null;
        }

        var fields =
            (ReportFields)this["OptFlds"].Flags
            & ~(IsBuffered ? 0 : ReportFields.BufferOverflow | ReportFields.EntryId);
        var number = (int)this["SqNum"].Raw;
        this["SqNum"] = MmsValue.Unsigned((number + 1) & (IsBuffered ? ushort.MaxValue : byte.MaxValue));
        this["EntryID"] = MmsValue.Of(Convert.FromHexString(report.EntryId!));
        this["TimeofEntry"] = MmsValue.BinaryTime(report.Time!.Value);
        var id = this["RptID"].Text is { Length: > 0 } given ? given : name.ToString();
        return ReportCodec.Write(
            report with
            {
                Id = id,
                SequenceNumber = number,
                DataSet = this["DatSet"].Text,
                ConfRev = this["ConfRev"].Raw,
            },
            fields,
            _dataSet!.Slots.Count,
            pduSize
        );
    }

    private Refusal? Keep(string member, MmsValue value)
    {
        this[member] = value;
        return null;
    }

    private Refusal? Configure(string member, MmsValue value)
    {
        if (member != "OptFlds" && !value.Equals(this[member]))
        {
            Purge();
            this["ConfRev"] = MmsValue.Unsigned((uint)(this["ConfRev"].Raw + (member == "DatSet" ? 1 : 0)));
        }

        return member == "PurgeBuf" ? null : Keep(member, value);
    }

    private Refusal? Enable(bool enable, Peer peer, ServedDataSets dataSets, Moment now)
    {
        if (!enable)
        {
            Disable();
        }
        else if (!IsEnabled)
        {
            if ((_dataSet = dataSets.Find(this["DatSet"].Text, peer)) is null)
            {
                return new(DataAccessError.ObjectAttributeInconsistent, "the block has no data set");
            }

            (this["RptEna"], this["SqNum"], _recording) = (MmsValue.Of(true), MmsValue.Unsigned(0), true);
            PlanIntegrity(now);
            peer.Wake();
        }

        return null;
    }

    private void Disable()
    {
        this["RptEna"] = MmsValue.Of(false);
        if (!IsBuffered)
        {
            Purge();
        }
    }

    private void Purge()
    {
        buffer.Purge();
        _gathered.Clear();
        (_recording, _gatheredUntil, _nextIntegrity) = (false, null, null);
    }

    private Refusal? Interrogate(bool asked, Moment now)
    {
        if (asked && Triggers.HasFlag(Triggers.GeneralInterrogation))
        {
            ReportAll(Triggers.GeneralInterrogation, now);
        }

        return null;
    }

    private void PlanIntegrity(Moment now) =>
        _nextIntegrity =
            Triggers.HasFlag(Triggers.Integrity) && this["IntgPd"].Raw is > 0 and var period
                ? now.Elapsed + TimeSpan.FromMilliseconds(Math.Max(period, ShortestIntegrityPeriod.TotalMilliseconds))
                : null;

    private List<ReportEntry> Entries(Func<int, Triggers> reasonOf) =>
        [
            .. from member in Enumerable.Range(0, _dataSet!.Slots.Count)
            let reason = reasonOf(member)
            where reason != Triggers.None
            select new ReportEntry(_dataSet.Members[member], store.Get(_dataSet.Slots[member]), reason)
            {
                Member = member,
            },
        ];

    private void ReportAll(Triggers reason, Moment now)
    {
        Flush(now);
        Emit(Entries(_ => reason), now);
    }

    private void Flush(Moment now)
    {
        if (_gathered.Count > 0)
        {
            Emit([.. _gathered.Values], now);
        }

        _gathered.Clear();
        _gatheredUntil = null;
    }

    private void Emit(List<ReportEntry> entries, Moment now)
    {
        buffer.Add(new("", entries) { Time = now.Utc });
        _holder?.Wake();
    }
}
