namespace Sep2.Iec61850;

/// <summary>Reports as the list of values of an information report (IEC 61850-8-1).</summary>
internal static class ReportCodec
{
    public const int FieldBits = 10,
        TriggerBits = 6;

    /// <summary>Every report has this name, so only its RptID tells whose it is.</summary>
    public static readonly Access Name = new([], new("", "RPT"));

    /// <summary>One PDU, or segments where the report exceeds <paramref name="pduSize"/>.</summary>
    public static List<InformationReport> Write(Report report, ReportFields fields, int memberCount, int pduSize)
    {
        var header = Segment(report with { Entries = [] }, fields | ReportFields.Segmentation, memberCount);
        var room = pduSize - PduWriter.Overhead - header.Values.Sum(DataCodec.SizeOf);
        List<List<ReportEntry>> segments =
        [
            [],
        ];
        var used = 0;
        foreach (var entry in report.Entries)
        {
            var framing = 4 + (fields.HasFlag(ReportFields.DataReference) ? NameCodec.SizeOf(entry.Name) : 0);
            var size = framing + DataCodec.SizeOf(entry.Value);
            if (used > 0 && used + size > room)
            {
                segments.Add([]);
                used = 0;
            }

            // A member cannot be split, so one that exceeds a whole PDU goes as an error.
            segments[^1]
                .Add(size > room ? entry with { Value = MmsValue.Of(DataAccessError.ObjectAccessUnsupported) } : entry);
            used += size;
        }

        fields = segments.Count > 1 ? fields | ReportFields.Segmentation : fields & ~ReportFields.Segmentation;
        return
        [
            .. segments.Select(
                (entries, i) =>
                    Segment(
                        report with
                        {
                            Entries = entries,
                            Segment = i,
                            MoreSegments = i < segments.Count - 1,
                        },
                        fields,
                        memberCount
                    )
            ),
        ];
    }

    /// <summary>Reads one segment by its own OptFlds, which need not be those that were asked for.</summary>
    public static Report Read(IReadOnlyList<MmsValue> values, IReadOnlyList<ObjectName> members)
    {
        var next = 0;
        var id = Take(MmsKind.VisibleString).Text;
        var fields = (ReportFields)Take(MmsKind.BitString).Flags;
        var report = new Report(id, [])
        {
            SequenceNumber = (int?)Optional(ReportFields.SequenceNumber)?.Raw,
            Time = Optional(ReportFields.TimeStamp)?.Time,
            DataSet = Optional(ReportFields.DataSet)?.Text ?? "",
            Overflowed = Optional(ReportFields.BufferOverflow)?.IsTrue ?? false,
            EntryId = Optional(ReportFields.EntryId) is { Kind: MmsKind.OctetString } entryId
                ? entryId.ToString()
                : null,
            ConfRev = Optional(ReportFields.ConfRev)?.Raw ?? 0,
            Segment = (int)(Optional(ReportFields.Segmentation)?.Raw ?? 0),
            MoreSegments = Optional(ReportFields.Segmentation)?.IsTrue ?? false,
        };
        var inclusion = Take(MmsKind.BitString);
        var included = Enumerable.Range(0, (int)inclusion.Raw).Where(inclusion.Bit).ToList();
        var first = next + (fields.HasFlag(ReportFields.DataReference) ? included.Count : 0);
        var hasReasons = fields.HasFlag(ReportFields.Reason);
        if (
            inclusion.Raw < members.Count
            || included.Any(member => member >= members.Count)
            || values.Count != first + (included.Count * (hasReasons ? 2 : 1))
        )
        {
            throw new MalformedException("a report does not match its data set");
        }

        return report with
        {
            Entries =
            [
                .. included.Select(
                    (member, i) =>
                        new ReportEntry(
                            members[member],
                            values[first + i],
                            hasReasons ? (Triggers)values[first + included.Count + i].Flags : Triggers.None
                        )
                        {
                            Member = member,
                        }
                ),
            ],
        };

        MmsValue Take(MmsKind? kind) =>
            next < values.Count && (kind is null || values[next].Kind == kind)
                ? values[next++]
                : throw new MalformedException("a report does not match its OptFlds");

        MmsValue? Optional(ReportFields field) => fields.HasFlag(field) ? Take(null) : null;
    }

    private static InformationReport Segment(Report report, ReportFields fields, int memberCount)
    {
        List<MmsValue> values = [MmsValue.Of(report.Id), MmsValue.Bits(FieldBits, (int)fields)];
        var included = report.Entries.Select(entry => entry.Member).ToHashSet();
        Add(ReportFields.SequenceNumber, MmsValue.Unsigned(report.SequenceNumber ?? 0));
        Add(ReportFields.TimeStamp, MmsValue.BinaryTime(report.Time ?? default));
        Add(ReportFields.DataSet, MmsValue.Of(report.DataSet));
        Add(ReportFields.BufferOverflow, MmsValue.Of(report.Overflowed));
        Add(ReportFields.EntryId, MmsValue.Of(Convert.FromHexString(report.EntryId ?? "")));
        Add(ReportFields.ConfRev, MmsValue.Unsigned(report.ConfRev));
        Add(ReportFields.Segmentation, MmsValue.Unsigned(report.Segment), MmsValue.Of(report.MoreSegments));
        values.Add(MmsValue.Bits(memberCount, included.Contains));
        Add(ReportFields.DataReference, report.Entries.Select(entry => MmsValue.Of(entry.Name.ToString())));
        values.AddRange(report.Entries.Select(entry => entry.Value));
        Add(ReportFields.Reason, report.Entries.Select(entry => MmsValue.Bits(TriggerBits, (int)entry.Reason)));
        return new(Name, values);

        void Add(ReportFields field, params IEnumerable<MmsValue> more) =>
            values.AddRange(fields.HasFlag(field) ? more : []);
    }
}
