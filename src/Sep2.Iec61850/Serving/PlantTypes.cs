using System.Xml.Linq;
using static Sep2.Iec61850.PlantIcd;

namespace Sep2.Iec61850;

/// <summary>The DataTypeTemplates of a served plant.</summary>
/// <remarks>An attribute is written as name, constraint, type and triggers. <c>=</c> gives its value.</remarks>
internal sealed class PlantTypes(PlantModel plant)
{
    private const string Stamped = "q ST Quality qchg, t ST Timestamp";
    private const string Command = "ctlVal BOOLEAN, origin Originator, ctlNum INT8U, T Timestamp, Test BOOLEAN";

    private static readonly Dictionary<string, string> Enumerations = new()
    {
        ["BehaviourModeKind"] = "1 on, 2 on-blocked, 3 test, 4 test/blocked, 5 off",
        ["HealthKind"] = "1 Ok, 2 Warning, 3 Alarm",
        ["CtlModelKind"] =
            "0 status-only, 1 direct-with-normal-security, 2 sbo-with-normal-security, 3 direct-with-enhanced-security, 4 sbo-with-enhanced-security",
        ["OriginatorCategoryKind"] =
            "0 not-supported, 1 bay-control, 2 station-control, 3 remote-control, 4 automatic-bay, 5 automatic-station, 6 automatic-remote, 7 maintenance, 8 process",
        ["SIUnitKind"] = "4 s, 38 W",
        ["MultiplierKind"] = "0 , 3 k, 6 M",
        ["DERUnitKind"] =
            "0 Unknown, 1 Virtual or mixed DER, 2 Reciprocating engine, 3 Fuel cell, 4 Photovoltaic system, 5 Combined heat and power, 99 Other",
        ["OccurrenceKind"] = "0 Time, 1 WeekDay, 2 WeekOfYear, 3 DayOfMonth, 4 DayOfYear",
        ["PeriodKind"] = "0 Hour, 1 Day, 2 Week, 3 Month, 4 Year",
        ["WeekdayKind"] = "0 reserved, 1 Monday, 2 Tuesday, 3 Wednesday, 4 Thursday, 5 Friday, 6 Saturday, 7 Sunday",
        ["MonthKind"] =
            "0 reserved, 1 January, 2 February, 3 March, 4 April, 5 May, 6 June, 7 July, 8 August, 9 September, 10 October, 11 November, 12 December",
        ["CalcIntervalKind"] = "1 MS, 2 PER_CYCLE, 3 CYCLE, 4 DAY, 5 WEEK, 6 MONTH, 7 YEAR, 8 EXTERNAL",
        ["ScheduleStateKind"] = "1 Not ready, 2 Start Time required, 3 Ready, 4 Running",
        ["ProfileStateKind"] = "1 Not ready, 2 Validated, 3 Ready, 4 Running",
        ["ScheduleEnablingErrorKind"] =
            "1 None, 2 Missing valid NumEntr, 3 Missing valid SchdIntv, 4 Missing valid schedule values, 5 Inconsistent values CDC, 6 Missing valid StrTm, 99 Other",
    };

    private static readonly Dictionary<string, string> Structures = new()
    {
        ["AnalogueValue"] = "f FLOAT32",
        ["Vector"] = "mag AnalogueValue",
        ["Seconds"] = "SIUnit SIUnitKind=s, multiplier MultiplierKind",
        ["Watts"] = "SIUnit SIUnitKind=W, multiplier MultiplierKind",
        ["Originator"] = "orCat OriginatorCategoryKind, orIdent Octet64",
        ["Oper"] = $"{Command}, Check Check",
        ["Cancel"] = Command,
        ["CalendarTime"] =
            "occ INT16U, occType OccurrenceKind, occPer PeriodKind, weekDay WeekdayKind, month MonthKind, day INT8U, hr INT8U, mn INT8U",
    };

    private readonly Dictionary<string, string> _nodes = new()
    {
        ["LLN0"] = "NamPlt LPL_Device, Beh ENS_Beh, Health ENS_Health, Mod ENC",
        ["LPHD"] = "PhyNam DPL, PhyHealth ENS_Health, Proxy SPS",
        ["MMXU"] =
            $"Beh ENS_Beh, {string.Join(", ", Measurands.Select(measurand => $"{measurand.Name} {measurand.Type}"))}",
        ["DRCT"] =
            "Beh ENS_Beh, NamPlt LPL_Node, DERNum ING, DERTyp ENG_Unit, MaxWLim ASG, MaxVArLim ASG, StrDlTms ING_Seconds, StopDlTms ING_Seconds, "
            + "WMax ASG, VMax ASG, VMin ASG, VRef ASG, OutPFSet ASG",
    };

    public static (string Name, string Type)[] Measurands =>
        [
            ("TotW", "MV"),
            ("TotVAr", "MV"),
            ("TotVA", "MV"),
            ("TotPF", "MV"),
            ("Hz", "MV"),
            ("PPV", "DEL"),
            ("PhV", "WYE"),
            ("A", "WYE_Neutral"),
            ("W", "WYE"),
            ("VAr", "WYE"),
            ("VA", "WYE"),
            ("PF", "WYE"),
        ];

    /// <summary>Declares the type of a group's FSCC, and gives its id.</summary>
    public string Controller(ScheduleKind kind) =>
        Declare(
            $"FSCC_{kind}",
            $"Beh ENS_Beh, ActSchdRef ORS, {Output(kind)}, CtlEnt ORG, {Numbered("Schd", plant.SchedulesOf(kind).Count(), "D2", "ORG")}"
        );

    /// <summary>Declares the type of an FSCH, and gives its id.</summary>
    public string Schedule(ScheduleKind kind, bool isReserve)
    {
        var (stem, type) = (PlantModel.EntryStem(kind), kind == ScheduleKind.OnOff ? "SPG" : "ASG");
        var common =
            $"Beh ENS_Beh, SchdEntr INS, {Output(kind)}, ActStrTm TCS, NxtStrTm TCS, SchdEnaErr ENS_Error, EnaReq SPC, DsaReq SPC, NumEntr ING, SchdIntv ING_Seconds, "
            + Numbered(stem, isReserve ? 1 : plant.Entries, "D3", type);

        // The profile lists one value without a number. It is the first entry under a second name.
        return Declare(
            $"FSCH_{stem}{(isReserve ? "_Reserve" : "")}",
            plant.Dialect == ScheduleDialect.Profile
                ? $"SchdSt ENS_Profile, {common}, {stem} {type}, VldReq SPC, EdtReq SPC, StrTm TSG, IntvPer ING, IntvTyp ENG_Interval"
                : $"SchdSt ENS_State, {common}, SchdPrio ING, SchdReuse SPG, {Numbered("StrTm", isReserve ? 1 : plant.Starts, "D2", "TSG")}"
        );
    }

    public XElement Build()
    {
        var objects = Objects();
        return Element(
            "DataTypeTemplates",
            _nodes.Select(node =>
                Element(
                    "LNodeType",
                    ("id", node.Key),
                    ("lnClass", node.Key[..4]),
                    Rows(node.Value).Select(row => Element("DO", ("name", row[0]), ("type", row[1])))
                )
            ),
            objects.Select(type =>
                Element(
                    "DOType",
                    ("id", type.Key),
                    ("cdc", type.Key[..Math.Min(3, type.Key.Length)].TrimEnd('_')),
                    Rows(type.Value)
                        .Select(row =>
                            row is [var name, var nested]
                                ? Element("SDO", ("name", name), ("type", nested))
                                : Attribute(
                                    "DA",
                                    row[0],
                                    row[2],
                                    [new("fc", row[1]), .. row[3..].Select(trigger => new XAttribute(trigger, true))]
                                )
                        )
                )
            ),
            Structures.Select(type =>
                Element(
                    "DAType",
                    ("id", type.Key),
                    Rows(type.Value).Select(row => Attribute("BDA", row[0], row[1], []))
                )
            ),
            Enumerations.Select(type =>
                Element(
                    "EnumType",
                    ("id", type.Key),
                    Rows(type.Value).Select(row => Element("EnumVal", ("ord", row[0]), string.Join(' ', row[1..])))
                )
            )
        );
    }

    private static string Output(ScheduleKind kind) => kind == ScheduleKind.OnOff ? "ValSPS SPS" : "ValMV MV_Watts";

    private static string Numbered(string stem, int count, string format, string type) =>
        string.Join(", ", Enumerable.Range(1, count).Select(number => $"{stem}{number.ToString(format, null)} {type}"));

    private static IEnumerable<string[]> Rows(string table) => table.Split(", ").Select(row => row.Split(' '));

    private static XElement Attribute(string element, string name, string declaration, XAttribute[] more)
    {
        var (type, value) = declaration.Split('=') is [var left, var right] ? (left, right) : (declaration, null);
        var basic =
            Enumerations.ContainsKey(type) ? "Enum"
            : Structures.ContainsKey(type) ? "Struct"
            : type;
        return Element(
            element,
            ("name", name),
            ("bType", basic),
            ("type", basic == type ? null : type),
            more,
            value is null ? null : Element("Val", value)
        );
    }

    private static string Status(string type) => $"stVal ST {type} dchg, {Stamped}";

    private static string Measured(string name, string type) =>
        $"{name} MX {type} dchg dupd, q MX Quality qchg, t MX Timestamp";

    private string Declare(string id, string objects)
    {
        _nodes[id] = objects;
        return id;
    }

    private Dictionary<string, string> Objects()
    {
        var selection = plant.ControlModel switch
        {
            ControlModel.SelectBeforeOperate => "SBO CO VisString129, Oper CO Oper, Cancel CO Cancel",
            ControlModel.SelectBeforeOperateEnhanced => "SBOw CO Oper, Oper CO Oper, Cancel CO Cancel",
            _ => "Oper CO Oper",
        };
        var maker = $"vendor DC VisString255=Sep2Server, swRev DC VisString255={Responder.Identity.Revision}";
        return new()
        {
            ["LPL_Device"] = $"{maker}, configRev DC VisString255=1, ldNs EX VisString255",
            ["LPL_Node"] = $"{maker}, lnNs EX VisString255",
            ["DPL"] =
                $"{maker}, hwRev DC VisString255, serNum DC VisString255, model DC VisString255, cdcNs EX VisString255, cdcName EX VisString255=DPL",
            ["ENS_Beh"] = Status("BehaviourModeKind=on"),
            ["ENS_Health"] = Status("HealthKind=Ok"),
            ["ENS_State"] = Status("ScheduleStateKind"),
            ["ENS_Profile"] = Status("ProfileStateKind"),
            ["ENS_Error"] = Status("ScheduleEnablingErrorKind"),
            ["ENC"] = $"{Status("BehaviourModeKind=on")}, ctlModel CF CtlModelKind=status-only",
            ["SPS"] = Status("BOOLEAN"),
            ["INS"] = Status("INT32"),
            ["TCS"] = Status("Timestamp"),
            ["ORS"] = Status("ObjRef"),
            ["SPC"] =
                $"{selection}, {Status("BOOLEAN")}, ctlModel CF CtlModelKind={Rows(Enumerations["CtlModelKind"]).ElementAt((int)plant.ControlModel)[1]}",
            ["MV"] = Measured("mag", "AnalogueValue"),
            ["MV_Watts"] = $"{Measured("mag", "AnalogueValue")}, units CF Watts",
            ["CMV"] = Measured("cVal", "Vector"),
            ["DEL"] = "phsAB CMV, phsBC CMV, phsCA CMV",
            ["WYE"] = "phsA CMV, phsB CMV, phsC CMV",
            ["WYE_Neutral"] = "phsA CMV, phsB CMV, phsC CMV, neut CMV",
            ["ING"] = "setVal SP INT32 dchg",
            ["ING_Seconds"] = "setVal SP INT32 dchg, units CF Seconds",
            ["ENG_Unit"] = "setVal SP DERUnitKind dchg",
            ["ENG_Interval"] = "setVal SP CalcIntervalKind=DAY dchg",
            ["SPG"] = "setVal SP BOOLEAN dchg",
            ["ASG"] = "setMag SP AnalogueValue dchg",
            ["TSG"] = "setTm SP Timestamp dchg, setCal SP CalendarTime dchg",
            ["ORG"] = "setSrcRef SP ObjRef dchg",
        };
    }
}
