using System.Xml.Linq;

namespace Sep2.Iec61850;

/// <summary>ReportControl elements as the variables that they become.</summary>
internal static class SclReportControls
{
    private const int MaxInstances = 99;

    private static readonly (string Attribute, ReportFields Field)[] Fields =
    [
        ("seqNum", ReportFields.SequenceNumber),
        ("timeStamp", ReportFields.TimeStamp),
        ("reasonCode", ReportFields.Reason),
        ("dataSet", ReportFields.DataSet),
        ("dataRef", ReportFields.DataReference),
        ("bufOvfl", ReportFields.BufferOverflow),
        ("entryID", ReportFields.EntryId),
        ("configRef", ReportFields.ConfRev),
    ];

    private static readonly (string, string)[] Unbuffered =
    [
        ("RptID", "VisString129"),
        ("RptEna", "BOOLEAN"),
        ("Resv", "BOOLEAN"),
        ("DatSet", "ObjRef"),
        ("ConfRev", "INT32U"),
        ("OptFlds", "OptFlds"),
        ("BufTm", "INT32U"),
        ("SqNum", "INT8U"),
        ("TrgOps", "TrgOps"),
        ("IntgPd", "INT32U"),
        ("GI", "BOOLEAN"),
    ];

    private static readonly (string, string)[] Buffered =
    [
        ("RptID", "VisString129"),
        ("RptEna", "BOOLEAN"),
        ("DatSet", "ObjRef"),
        ("ConfRev", "INT32U"),
        ("OptFlds", "OptFlds"),
        ("BufTm", "INT32U"),
        ("SqNum", "INT16U"),
        ("TrgOps", "TrgOps"),
        ("IntgPd", "INT32U"),
        ("GI", "BOOLEAN"),
        ("PurgeBuf", "BOOLEAN"),
        ("EntryID", "EntryID"),
        ("TimeofEntry", "EntryTime"),
    ];

    public static IEnumerable<MmsMember> Types(XElement ied, XElement node, string edition)
    {
        var settings = ied.Children("Services")
            .SelectMany(services => services.Children("ReportSettings"))
            .FirstOrDefault();
        (string, string)[] reservation = settings.Flag("resvTms", edition == "2.1") ? [("ResvTms", "INT16")] : [];
        (string, string)[] owner = settings.Flag("owner") ? [("Owner", "Octet64")] : [];
        return from control in node.Children("ReportControl")
            group control by ConstraintOf(control) into blocks
            let type = SclTypes.Structure(
                blocks.Key == "BR" ? [.. Buffered, .. reservation, .. owner] : [.. Unbuffered, .. owner]
            )
            select new MmsMember(
                blocks.Key,
                new(blocks.SelectMany(InstancesOf).Select(name => new MmsMember(name, type)))
            );
    }

    public static void SetValues(IedModel model, ObjectName name, XElement node)
    {
        foreach (var control in node.Children("ReportControl"))
        {
            var (options, optional) = (
                control.Children("TrgOps").FirstOrDefault(),
                control.Children("OptFields").FirstOrDefault()
            );
            var triggers =
                SclTypes.TriggersOf(options)
                | (options.Flag("period") ? Triggers.Integrity : 0)
                | (options.Flag("gi", true) ? Triggers.GeneralInterrogation : 0);
            (string Member, MmsValue Value)[] values =
            [
                ("RptID", MmsValue.Of(control.Text("rptID"))),
                ("DatSet", MmsValue.Of(control.Text("datSet") is "" ? "" : (name / control.Text("datSet")).ToString())),
                ("ConfRev", MmsValue.Unsigned(control.Number("confRev"))),
                (
                    "OptFlds",
                    MmsValue.Bits(
                        ReportCodec.FieldBits,
                        Fields.Sum(field =>
                            optional.Flag(field.Attribute, field.Attribute == "bufOvfl") ? (int)field.Field : 0
                        )
                    )
                ),
                ("BufTm", MmsValue.Unsigned(control.Number("bufTime"))),
                ("TrgOps", MmsValue.Bits(ReportCodec.TriggerBits, (int)triggers)),
                ("IntgPd", MmsValue.Unsigned(control.Number("intgPd"))),
            ];
            foreach (var instance in InstancesOf(control))
            {
                foreach (var (member, value) in values)
                {
                    var slot = model.Find(name / ConstraintOf(control) / instance / member)
                        ?? throw control.Error($"the name of {name / instance} is malformed or not unique");
                    model.InstanceValues[slot.First] = value;
                }
            }
        }
    }

    private static string ConstraintOf(XElement control) => control.Flag("buffered") ? "BR" : "RP";

    private static IEnumerable<string> InstancesOf(XElement control) =>
        control.Flag("indexed", true)
            ? Enumerable
                .Range(
                    1,
                    (int)Math.Clamp(control.Children("RptEnabled").FirstOrDefault().Number("max", 1), 1, MaxInstances)
                )
                .Select(index => $"{control.Text("name")}{index:D2}")
            : [control.Text("name")];
}
