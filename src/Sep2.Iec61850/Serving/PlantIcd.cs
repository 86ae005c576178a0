using System.Xml.Linq;

namespace Sep2.Iec61850;

/// <summary>The ICD of a served plant.</summary>
internal sealed class PlantIcd(PlantModel plant)
{
    private const int UnbufferedInstances = 4,
        BufferedInstances = 2;
    private static readonly XNamespace Scl = "http://www.iec.ch/61850/2003/SCL";
    private static readonly ScheduleKind[] Kinds = Enum.GetValues<ScheduleKind>();

    private readonly PlantTypes _types = new(plant);

    /// <summary>An element. Pairs become attributes, unless their value is null.</summary>
    public static XElement Element(string name, params object?[] content) =>
        new(
            Scl + name,
            content.Select(item =>
                item is System.Runtime.CompilerServices.ITuple pair
                    ? (pair[1] is { } value ? new XAttribute((string)pair[0]!, value) : null)
                    : item
            )
        );

    public XElement Build()
    {
        var address = plant.Address ?? new();
        (string Type, string Value)[] parameters =
        [
            ("OSI-AP-Title", address.ApTitle.Replace('.', ',')),
            ("OSI-AE-Qualifier", $"{address.AeQualifier}"),
            ("OSI-PSEL", address.PSelector),
            ("OSI-SSEL", address.SSelector),
            ("OSI-TSEL", address.TSelector),
        ];
        var point = Element(
            "ConnectedAP",
            ("iedName", plant.IedName),
            ("apName", "AP1"),
            Element("Address", parameters.Select(p => Element("P", ("type", p.Type), p.Value)))
        );
        var device = Element(
            "LDevice",
            ("inst", plant.LogicalDevice),
            NodeZero(),
            Node("LPHD1", "LPHD"),
            Node("MMXU1", "MMXU"),
            Node("DRCT1", "DRCT"),
            Kinds.SelectMany(Group)
        );
        return Element(
            "SCL",
            ("version", "2007"),
            ("revision", "B"),
            ("release", 4),
            Element("Header", ("id", plant.IedName), ("toolID", "Sep2Server")),
            Element("Communication", Element("SubNetwork", ("name", "Station"), ("type", "8-MMS"), point)),
            Element(
                "IED",
                ("name", plant.IedName),
                ("manufacturer", "Sep2Server"),
                ("originalSclVersion", "2007"),
                ("originalSclRevision", "B"),
                ("originalSclRelease", 4),
                Services(),
                Element("AccessPoint", ("name", "AP1"), Element("Server", Element("Authentication"), device))
            ),
            _types.Build()
        );
    }

    private static XElement Services() =>
        Element(
            "Services",
            ("nameLength", 64),
            Element("DynAssociation", ("max", IedServer.MaxAssociations)),
            "GetDirectory GetDataObjectDefinition DataObjectDirectory GetDataSetValue SetDataSetValue DataSetDirectory ReadWrite GetCBValues"
                .Split(' ')
                .Select(name => Element(name)),
            Element("ConfDataSet", ("max", 2), ("modify", false)),
            Element("DynDataSet", ("max", ServedDataSets.MaxDynamic), ("maxAttributes", ServedDataSets.MaxMembers)),
            Element("ConfReportControl", ("max", 2 * (UnbufferedInstances + BufferedInstances)), ("bufMode", "both")),
            Element(
                "ReportSettings",
                "datSet rptID optFields bufTime trgOps intgPd".Split(' ').Select(name => new XAttribute(name, "Dyn")),
                ("resvTms", true)
            )
        );

    private static XAttribute[] Naming(string node, string instance)
    {
        var (prefix, nodeClass) = (NodeName.PrefixOf(node), NodeName.ClassOf(node));
        return
        [
            new("prefix", prefix),
            new("lnClass", nodeClass),
            new(instance, node[(prefix.Length + nodeClass.Length)..]),
        ];
    }

    private static XElement Node(string name, string type, params object[] content) =>
        Element("LN", Naming(name, "inst"), ("lnType", type), content);

    private static XElement ReportControl(string dataSet, bool buffered) =>
        Element(
            "ReportControl",
            ("name", $"{(buffered ? "brcb" : "urcb")}{dataSet}"),
            ("datSet", dataSet),
            ("confRev", 1),
            ("buffered", buffered),
            Element("TrgOps", ("dchg", true), ("qchg", true), ("dupd", true), ("period", true), ("gi", true)),
            Element(
                "OptFields",
                ("seqNum", true),
                ("timeStamp", true),
                ("dataSet", true),
                ("reasonCode", true),
                ("configRef", true),
                ("entryID", buffered),
                ("bufOvfl", buffered)
            ),
            Element("RptEnabled", ("max", buffered ? BufferedInstances : UnbufferedInstances))
        );

    private XElement NodeZero()
    {
        var states = Kinds.SelectMany(kind =>
            plant
                .SchedulesOf(kind)
                .Select(schedule => Member(schedule.Name, "SchdSt", "ST"))
                .Append(Member(plant.ControllerOf(kind), "ActSchdRef", "ST"))
                .Append(
                    kind == ScheduleKind.OnOff
                        ? Member(plant.ControllerOf(kind), "ValSPS", "ST")
                        : Member(plant.ControllerOf(kind), "ValMV", "MX")
                )
        );
        return Element(
            "LN0",
            ("lnClass", "LLN0"),
            ("inst", ""),
            ("lnType", "LLN0"),
            Element(
                "DataSet",
                ("name", "Measurements"),
                PlantTypes.Measurands.Select(measurand => Member("MMXU1", measurand.Name, "MX"))
            ),
            Element("DataSet", ("name", "Schedules"), states),
            ReportControl("Measurements", false),
            ReportControl("Measurements", true),
            ReportControl("Schedules", false),
            ReportControl("Schedules", true)
        );
    }

    private XElement Member(string node, string dataObject, string constraint) =>
        Element(
            "FCDA",
            ("ldInst", plant.LogicalDevice),
            Naming(node, "lnInst"),
            ("doName", dataObject),
            ("fc", constraint)
        );

    private IEnumerable<XElement> Group(ScheduleKind kind)
    {
        var schedules = plant.SchedulesOf(kind).ToList();
        var references = schedules.Select(
            (schedule, i) =>
                Element(
                    "DOI",
                    ("name", $"Schd{i + 1:D2}"),
                    Element("DAI", ("name", "setSrcRef"), Element("Val", $"@{plant.LogicalDevice}/{schedule.Name}"))
                )
        );
        return
        [
            Node(plant.ControllerOf(kind), _types.Controller(kind), references),
            .. schedules.Select(schedule => Node(schedule.Name, _types.Schedule(kind, schedule.IsReserve))),
        ];
    }
}
