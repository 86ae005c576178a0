using System.Collections;
using System.Globalization;
using System.Xml.Schema;

namespace Sep2.Schema.Tests.Oracles;

/// <summary>Fills the classes at random by walking an edition's XSD. A seed always gives the same documents.</summary>
internal sealed class RandomDocuments(Edition edition, int seed, bool withCompanions)
{
    private static readonly string[] Letters =
    [
        "a",
        "Z",
        "7",
        " ",
        "<",
        ">",
        "&",
        "\"",
        "'",
        "]]>",
        "\t",
        "\n",
        "\r",
        "ä",
        "€",
        "🔋",
    ];

    private readonly Random _random = new(seed);
    private readonly CompiledSchema _schema = OurSchemas.Of(edition);
    private double _fullness;

    /// <summary>For each resource: one with every member, one with the fewest, and some between.</summary>
    public IEnumerable<object> OfEveryResource(int each)
    {
        foreach (var root in _schema.Roots)
        {
            for (var index = 0; index < each; index++)
            {
                _fullness = index switch
                {
                    0 => 1,
                    1 => 0,
                    _ => 0.6,
                };
                yield return Fill(CompiledSchema.ClassOf(root)!, root.ElementSchemaType!);
            }
        }
    }

    private object Fill(Type type, XmlSchemaType schemaType)
    {
        var instance = Activator.CreateInstance(type)!;
        foreach (
            var member in XsdMember
                .Of(schemaType)
                .Where(member => !member.IsCompanion && member.Name.Name != "schemaVer")
        )
        {
            if (member.Min == 0 && _random.NextDouble() >= _fullness)
            {
                continue;
            }

            var property = type.GetProperty(member.Property)!;
            if (property.GetValue(instance) is IList list)
            {
                for (var count = _random.Next(1, 3); count > 0; count--)
                {
                    list.Add(Value(member, property.PropertyType.GenericTypeArguments[0]));
                }

                continue;
            }

            property.SetValue(instance, Value(member, property.PropertyType));
            foreach (
                var companion in XsdMember
                    .Of(member.Type)
                    .Where(other => other.IsCompanion && withCompanions && _random.NextDouble() < _fullness)
            )
            {
                var beside = type.GetProperty(member.Property + companion.Property)!;
                beside.SetValue(instance, Value(companion, beside.PropertyType));
            }
        }

        return instance;
    }

    private object Value(XsdMember member, Type type)
    {
        if (!member.HasSimpleContent)
        {
            var choices = _schema
                .Roots.Where(root =>
                    root.Name != nameof(Notification) && CompiledSchema.ClassOf(root)!.IsSubclassOf(type)
                )
                .ToList();
            var choice = _random.Next(choices.Count + 1);
            return choice < choices.Count
                ? Fill(CompiledSchema.ClassOf(choices[choice])!, choices[choice].ElementSchemaType!)
                : Fill(type, member.Type);
        }

        var length = (int)(member.Facet<XmlSchemaMaxLengthFacet>() ?? 200);
        return member.Type.Datatype!.TypeCode switch
        {
            XmlTypeCode.Boolean => _random.Next(2) == 0,
            XmlTypeCode.AnyUri => $"/edev/{_random.Next()}?s=0&l=1",
            // An empty element would stand for its default.
            XmlTypeCode.HexBinary => _random.GetItems<byte>(
                [0x00, 0x0F, 0xA5, 0xFF],
                (int)Between(member.Default is null ? 0 : 1, length)
            ),
            XmlTypeCode.String => Text((int)Between(0, length)),
            _ => Convert.ChangeType(
                Integer(member),
                Nullable.GetUnderlyingType(type) ?? type,
                CultureInfo.InvariantCulture
            ),
        };
    }

    private long Integer(XsdMember member)
    {
        long Limit(string name) =>
            Convert.ToInt64(
                member.Type.Datatype!.ValueType.GetField(name)!.GetValue(null),
                CultureInfo.InvariantCulture
            );
        return Between(
            member.Facet<XmlSchemaMinInclusiveFacet>() ?? Limit("MinValue"),
            member.Facet<XmlSchemaMaxInclusiveFacet>() ?? Limit("MaxValue")
        );
    }

    private long Between(long min, long max) =>
        _random.Next(4) switch
        {
            0 => min,
            1 => max,
            _ => _random.NextInt64(min, max),
        };

    private string Text(int length)
    {
        var text = "";
        while (Letters[_random.Next(Letters.Length)] is var letter && text.Length + letter.Length <= length)
        {
            text += letter;
        }

        return text.Trim();
    }
}
