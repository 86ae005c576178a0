using System.Xml.Linq;

namespace Sep2.Iec61850;

/// <summary>Turns DataTypeTemplates into MMS types, in which the functional constraint stands between node and data object.</summary>
internal sealed class SclTypes(XElement root, SclWarnings warnings)
{
    private const int MaxDepth = 16;

    /// <summary>The order of IEC 61850-8-1.</summary>
    private static readonly string[] Constraints =
    [
        "MX",
        "ST",
        "CO",
        "CF",
        "DC",
        "SP",
        "SG",
        "RP",
        "LG",
        "BR",
        "GO",
        "GS",
        "SV",
        "SE",
        "MS",
        "US",
        "EX",
        "SR",
        "OR",
        "BL",
    ];

    private readonly ILookup<(string Kind, string Id), XElement> _templates = root.Children("DataTypeTemplates")
        .Elements()
        .ToLookup(template => (template.Name.LocalName, template.Text("id")));

    private readonly Dictionary<(XElement, string Constraint), MmsType> _objects = [];
    private readonly Dictionary<(XElement, Triggers), MmsType> _structures = [];
    private readonly Dictionary<XElement, MmsMember[]> _nodes = [];

    public static int RankOf(string constraint) => Array.IndexOf(Constraints, constraint);

    public static Triggers TriggersOf(XElement? element) =>
        (element.Flag("dchg") ? Triggers.DataChange : 0)
        | (element.Flag("qchg") ? Triggers.QualityChange : 0)
        | (element.Flag("dupd") ? Triggers.DataUpdate : 0);

    public static MmsType? Basic(string name) =>
        name switch
        {
            "BOOLEAN" => new(MmsKind.Boolean),
            "INT8" or "INT16" or "INT24" or "INT32" or "INT64" or "INT128" => new(MmsKind.SignedInteger, Digits(name)),
            "INT8U" or "INT16U" or "INT24U" or "INT32U" => new(MmsKind.UnsignedInteger, Digits(name)),
            "FLOAT32" or "FLOAT64" => new(MmsKind.FloatingPoint, Digits(name)),
            "Enum" => new(MmsKind.SignedInteger, 8),
            "Dbpos" or "Tcmd" => new(MmsKind.BitString, 2),
            "Check" => new(MmsKind.BitString, -2),
            "Quality" => new(MmsKind.BitString, -13),
            "TrgOps" => new(MmsKind.BitString, -ReportCodec.TriggerBits),
            "OptFlds" => new(MmsKind.BitString, -ReportCodec.FieldBits),
            "SvOptFlds" or "LogOptFlds" => new(MmsKind.BitString, -5),
            "Timestamp" => new(MmsKind.UtcTime),
            "EntryTime" => new(MmsKind.BinaryTime),
            "EntryID" => new(MmsKind.OctetString, 8),
            "Octet6" or "Octet16" or "Octet64" => new(MmsKind.OctetString, -Digits(name)),
            "VisString32" or "VisString64" or "VisString65" or "VisString129" or "VisString255" => new(
                MmsKind.VisibleString,
                -Digits(name)
            ),
            "ObjRef" => new(MmsKind.VisibleString, -129),
            "Currency" => new(MmsKind.VisibleString, -3),
            "Unicode255" => new(MmsKind.UnicodeString, -255),
            "PhyComAddr" => Structure(
                ("Addr", "Octet6"),
                ("PRIORITY", "INT8U"),
                ("VID", "INT16U"),
                ("APPID", "INT16U")
            ),

            // No basic type, but the VPP profile and some vendors write it as one.
            "Unit" => Structure(("SIUnit", "Enum"), ("multiplier", "Enum")),
            _ => null,
        };

    public static MmsType Structure(params IEnumerable<(string Name, string Type)> members) =>
        new(members.Select(member => new MmsMember(member.Name, Basic(member.Type)!)));

    /// <summary>The functional constraints of a logical node, without its control blocks.</summary>
    public MmsMember[] OfNode(XElement node)
    {
        var template = Template("LNodeType", node, "lnType");
        return _nodes.TryGetValue(template, out var known)
            ? known
            : _nodes[template] = [
                .. Constraints
                    .Select(constraint => new MmsMember(constraint, OfObject(template, constraint, 0)))
                    .Where(member => member.Type.Members.Count > 0),
            ];
    }

    private static int Digits(string name) => int.Parse(string.Concat(name.Where(char.IsAsciiDigit)), provider: null);

    // A count may also name the sibling that holds it.
    private static MmsType Repeated(XElement element, MmsType type)
    {
        var sibling = element
            .Parent!.Children("DA", "BDA")
            .FirstOrDefault(other => other.Text("name") == element.Text("count"));
        var count =
            sibling is null || element.Text("count") is "" ? element.Number("count")
            : uint.TryParse(sibling.Value, out var held) ? held
            : 1;
        return count > 0 ? new(type, (int)Math.Min(count, int.MaxValue)) : type;
    }

    private MmsType OfObject(XElement template, string constraint, int depth)
    {
        if (_objects.TryGetValue((template, constraint), out var known))
        {
            return known;
        }

        var members = new List<MmsMember>();
        foreach (var child in template.Children("DO", "SDO", "DA"))
        {
            if (child.Name.LocalName != "DA")
            {
                var type = OfObject(Template("DOType", child, "type", depth), constraint, depth + 1);
                members.AddRange(type.Members.Count > 0 ? [new(child.Text("name"), Repeated(child, type))] : []);
            }
            else if (child.Text("fc") == constraint)
            {
                members.Add(OfAttribute(child, TriggersOf(child), depth));
            }
            else if (constraint == Constraints[0] && RankOf(child.Text("fc")) < 0)
            {
                warnings.Add(
                    child,
                    $"{child.Text("name")} has the unknown functional constraint '{child.Text("fc")}' and is left out"
                );
            }
        }

        return _objects[(template, constraint)] = new(members);
    }

    private MmsMember OfAttribute(XElement attribute, Triggers triggers, int depth)
    {
        if (attribute.Text("bType") != "Struct")
        {
            return new(attribute.Text("name"), Repeated(attribute, OfLeaf(attribute, triggers)));
        }

        var template = Template("DAType", attribute, "type", depth);
        if (!_structures.TryGetValue((template, triggers), out var type))
        {
            type = _structures[(template, triggers)] = new(
                template.Children("BDA").Select(member => OfAttribute(member, triggers, depth + 1))
            );
        }

        return new(attribute.Text("name"), Repeated(attribute, type));
    }

    private MmsType OfLeaf(XElement attribute, Triggers triggers)
    {
        var basic = Basic(attribute.Text("bType"))
            ?? throw attribute.Error($"{attribute.Text("name")} has the unknown bType '{attribute.Text("bType")}'");
        if (basic.Kind == MmsKind.Structure)
        {
            return basic;
        }

        var enumeration = attribute.Text("bType") == "Enum" ? Enumeration(attribute) : null;
        var size =
            enumeration?.Values.Any(ordinal => ordinal is < sbyte.MinValue or > sbyte.MaxValue) == true
                ? 32
                : basic.Size;
        var type = new MmsType(basic.Kind, size) { Traits = new(triggers, enumeration) };
        return ValueOf(attribute, type) is { } initial
            ? new(basic.Kind, size) { Traits = new(triggers, enumeration, initial) }
            : type;
    }

    /// <summary>The Val of an attribute or its instance, if it has a usable one.</summary>
    public MmsValue? ValueOf(XElement holder, MmsType type)
    {
        try
        {
            return
                holder.Children("Val").FirstOrDefault() is { Value: var text }
                && (text is not "" || type.Traits?.Enumeration?.ContainsKey("") == true)
                ? type.Parse(text.Trim())
                : null;
        }
        catch (FormatException e)
        {
            warnings.Add(holder, $"the value of {holder.Text("name")} is left out: {e.Message}");
            return null;
        }
    }

    // Files word the same ordinal differently, so only their own EnumType can tell.
    private Dictionary<string, int>? Enumeration(XElement attribute)
    {
        if (_templates[("EnumType", attribute.Text("type"))].FirstOrDefault() is not { } template)
        {
            warnings.Add(
                attribute,
                $"there is no EnumType '{attribute.Text("type")}', so {attribute.Text("name")} takes numbers only"
            );
            return null;
        }

        return template
            .Children("EnumVal")
            .DistinctBy(value => value.Value.Trim())
            .ToDictionary(
                value => value.Value.Trim(),
                value =>
                    int.TryParse(value.Text("ord"), out var ordinal)
                        ? ordinal
                        : throw value.Error($"ord is '{value.Text("ord")}', which is no whole number")
            );
    }

    private XElement Template(string kind, XElement user, string attribute, int depth = 0) =>
        depth > MaxDepth
            ? throw user.Error(
                $"the {kind} '{user.Text(attribute)}' contains itself, or is nested more than {MaxDepth} deep"
            )
            : _templates[(kind, user.Text(attribute))].FirstOrDefault()
                ?? throw user.Error($"there is no {kind} '{user.Text(attribute)}' in DataTypeTemplates");
}
