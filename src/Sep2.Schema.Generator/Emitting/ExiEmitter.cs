using System.Xml.Linq;
using Sep2.Schema.Generator.Composing;
using Sep2.Schema.Generator.Model;

namespace Sep2.Schema.Generator.Emitting;

/// <summary>Emits each edition's names and flattened types, from which EXI's grammars are built when first used.</summary>
internal sealed class ExiEmitter(ExiEdition edition)
{
    private readonly HashSet<string> _valuesWithAttributes = [.. edition.Names("valuesWithAttributes")];

    public static string Emit(IEnumerable<ExiEdition> editions)
    {
        var code = new Code("Sep2.Schema.Exi");
        code.Add("internal sealed partial record SchemaDefinition", "{");
        foreach (var edition in editions)
        {
            new ExiEmitter(edition).EmitEdition(code);
        }

        code.Add("}");
        return code.ToString();
    }

    private static string Datatype(Scalar scalar) =>
        "Datatype."
        + scalar switch
        {
            { Kind: ScalarKind.Text } => "Text",
            { Kind: ScalarKind.Boolean } => "Boolean",
            { Kind: ScalarKind.Hex } => "Binary",
            { CSharp: "sbyte" } => "SignedByte",
            { CSharp: "byte" } => "UnsignedByte",
            { Min: >= 0 } => "Unsigned",
            _ => "Signed",
        };

    private static string Flag(bool value) => value ? "true" : "false";

    private static string List(IEnumerable<string> items) => $"[{string.Join(", ", items)}]";

    private void EmitEdition(Code code)
    {
        string Names(params string[] lists) => List(edition.Names(lists).Select(Code.Quote));

        var schema = edition.Schema;
        code.Add(
            $"public static SchemaDefinition {schema.Name}() => new(Edition.{schema.Name}, \"{edition.SchemaId}\",",
            $"{Names("attributes")},",
            $"{Names("globalElements")},",
            $"{Names("globalElements", "otherNames")},",
            "["
        );
        code.Add(schema.All("complexType").Select(Definition));
        code.Add("]);");
    }

    private string Definition(XElement type)
    {
        var lineage = edition.Lineage(type);
        var attributes = lineage
            .SelectMany(step => step.Descendants(Xsd.Xs + "attribute"))
            .Select(use => $"new(\"{use.Need("name")}\", {DatatypeOf(use)}, {Flag(use.Get("use") == "required")})");
        var value = lineage[0].Body().Get("base") is { } simple ? Scalar.Resolve(edition.Schema, simple) : null;
        var particles = value is null ? lineage.SelectMany(step => Particles(step, isFirst: step == lineage[0])) : [];
        return $"new(\"{type.Need("name")}\", {(value is null ? "null" : Datatype(value))}, "
            + $"{Flag(edition.PlaceholderSuffix is not null)}, {List(attributes)}, {List(particles)}),";
    }

    private string DatatypeOf(XElement attribute) => Datatype(Scalar.Resolve(edition.Schema, attribute.Need("type"))!);

    private IEnumerable<string> Particles(XElement type, bool isFirst)
    {
        var owner = type.Need("name");
        foreach (var element in type.Descendants(Xsd.Xs + "element"))
        {
            var name = element.Need("name");
            var maxOccurs = element.Get("maxOccurs") ?? "1";
            var max = maxOccurs == "unbounded" ? "Particle.Unbounded" : maxOccurs;
            yield return $"new(\"{name}\", {TypeOf(owner, element)}, {element.Get("minOccurs") ?? "1"}, {max})";
        }

        if (edition.PlaceholderSuffix is { } suffix)
        {
            yield return $"Particle.Placeholder(\"{owner}{suffix}\")";
            if (isFirst)
            {
                yield return "Particle.AnyElements";
            }
        }
    }

    private string TypeOf(string owner, XElement element)
    {
        var name = element.Need("name");
        if (Scalar.Resolve(edition.Schema, element.Need("type")) is not { } scalar)
        {
            return Code.Quote(element.Need("type"));
        }

        var takesAttributes = _valuesWithAttributes.Contains(name) || _valuesWithAttributes.Contains($"{owner}.{name}");
        return $"TypeDefinition.NameOf({Datatype(scalar)}, {Flag(takesAttributes)})";
    }
}
