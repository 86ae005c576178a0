using System.Globalization;
using System.Xml.Linq;
using Sep2.Schema.Generator.Composing;

namespace Sep2.Schema.Generator.Model;

internal enum ScalarKind
{
    Integer,
    Boolean,
    Text,
    Hex,
}

/// <summary>A simple type, reduced to its C# primitive and its bounds. For text and hex, <c>Max</c> is the length.</summary>
internal sealed record Scalar(ScalarKind Kind, string CSharp, long Min, long Max)
{
    private static readonly Dictionary<string, Scalar> BuiltIn = new()
    {
        ["xs:byte"] = new(ScalarKind.Integer, "sbyte", sbyte.MinValue, sbyte.MaxValue),
        ["xs:short"] = new(ScalarKind.Integer, "short", short.MinValue, short.MaxValue),
        ["xs:int"] = new(ScalarKind.Integer, "int", int.MinValue, int.MaxValue),
        ["xs:long"] = new(ScalarKind.Integer, "long", long.MinValue, long.MaxValue),
        ["xs:unsignedByte"] = new(ScalarKind.Integer, "byte", 0, byte.MaxValue),
        ["xs:unsignedShort"] = new(ScalarKind.Integer, "ushort", 0, ushort.MaxValue),
        ["xs:unsignedInt"] = new(ScalarKind.Integer, "uint", 0, uint.MaxValue),
        // The codecs carry every number in a long; no field is wider than 48 bits unsigned.
        ["xs:unsignedLong"] = new(ScalarKind.Integer, "ulong", 0, long.MaxValue),
        ["xs:boolean"] = new(ScalarKind.Boolean, "bool", 0, 1),
        ["xs:string"] = new(ScalarKind.Text, "string", 0, int.MaxValue),
        ["xs:anyURI"] = new(ScalarKind.Text, "string", 0, int.MaxValue),
        ["xs:hexBinary"] = new(ScalarKind.Hex, "byte[]", 0, int.MaxValue),
    };

    public bool IsValueType => Kind is ScalarKind.Integer or ScalarKind.Boolean;

    /// <returns>Null if the name is not that of a simple type.</returns>
    public static Scalar? Resolve(EditionSchema schema, string name)
    {
        if (BuiltIn.TryGetValue(name, out var builtIn))
        {
            return builtIn;
        }

        if (
            schema.Find("simpleType", name)?.Element(Xsd.Xs + "restriction") is not { } restriction
            || Resolve(schema, restriction.Need("base")) is not { } wider
        )
        {
            return null;
        }

        return wider with
        {
            Min = Facet(restriction, "minInclusive") ?? wider.Min,
            Max = Facet(restriction, "maxInclusive") ?? Facet(restriction, "maxLength") ?? wider.Max,
        };
    }

    public bool Holds(Scalar other) => Kind == other.Kind && Min <= other.Min && other.Max <= Max;

    private static long? Facet(XElement restriction, string name) =>
        restriction.Element(Xsd.Xs + name) is { } facet
            ? long.Parse(facet.Need("value"), CultureInfo.InvariantCulture)
            : null;
}
