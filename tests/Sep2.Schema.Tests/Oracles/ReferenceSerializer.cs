using System.Reflection;
using System.Xml;
using System.Xml.Schema;
using System.Xml.Serialization;

namespace Sep2.Schema.Tests.Oracles;

/// <summary>XmlSerializer for one edition: on the classes' own attributes for 2018, and on overrides drawn from the XSD otherwise.</summary>
internal sealed class ReferenceSerializer
{
    private readonly Dictionary<Type, XmlSerializer> _serializers;

    public ReferenceSerializer(Edition edition)
    {
        var roots = OurSchemas.Of(edition).Roots;
        var types = roots.Select(root => CompiledSchema.ClassOf(root)!).ToList();
        var importer = new XmlReflectionImporter(edition == Edition.Sep2018 ? null : Overrides(roots));

        // One assembly for all roots is many times quicker to generate than one each.
        XmlMapping[] mappings = [.. types.Select(importer.ImportTypeMapping)];
        _serializers = types
            .Zip(XmlSerializer.FromMappings(mappings))
            .ToDictionary(pair => pair.First, pair => pair.Second!);
    }

    public byte[] Write(object document)
    {
        using var output = new MemoryStream();
        using (
            var writer = XmlWriter.Create(
                output,
                new() { NewLineHandling = NewLineHandling.Entitize, Encoding = new System.Text.UTF8Encoding(false) }
            )
        )
        {
            _serializers[document.GetType()].Serialize(writer, document);
        }

        return output.ToArray();
    }

    public object Read(Type type, byte[] xml)
    {
        using var reader = XmlReader.Create(new MemoryStream(xml));
        return _serializers[type].Deserialize(reader)!;
    }

    private static XmlAttributeOverrides Overrides(IReadOnlyList<XmlSchemaElement> roots)
    {
        var overrides = new XmlAttributeOverrides();
        foreach (var root in roots)
        {
            var type = CompiledSchema.ClassOf(root)!;
            var name = XsdMember.Lineage(root.ElementSchemaType).First(named => named.Name is not null).QualifiedName;
            overrides.Add(
                type,
                new()
                {
                    XmlRoot = new(root.Name!) { Namespace = root.QualifiedName.Namespace },
                    XmlType = new(name.Name) { Namespace = name.Namespace },
                }
            );
            Map(overrides, type, root.ElementSchemaType!);
        }

        foreach (var type in typeof(SepXml).Assembly.ExportedTypes)
        {
            if (overrides[type] is null)
            {
                overrides.Add(
                    type,
                    new()
                    {
                        XmlType = new(type.Name)
                        {
                            Namespace = roots.Single(root => root.Name == nameof(Time)).QualifiedName.Namespace,
                        },
                    }
                );
            }

            foreach (
                var unmapped in type.GetProperties()
                    .Where(property => overrides[type, property.Name] is null && property.DeclaringType == type)
            )
            {
                overrides.Add(type, unmapped.Name, new() { XmlIgnore = true });
            }
        }

        return overrides;
    }

    private static void Map(XmlAttributeOverrides overrides, Type type, XmlSchemaType schemaType)
    {
        foreach (
            var (order, member) in XsdMember
                .Of(schemaType)
                .Where(member => !member.IsCompanion && member.Name.Name != "schemaVer")
                .Index()
        )
        {
            var property = type.GetProperty(member.Property + "Xml") ?? type.GetProperty(member.Property)!;
            if (overrides[property.DeclaringType!, property.Name] is not null)
            {
                continue;
            }

            var dataType = property.PropertyType == typeof(byte[]) ? "hexBinary" : null;
            overrides.Add(
                property.DeclaringType!,
                property.Name,
                member.IsAttribute
                    ? new() { XmlAttribute = new(member.Name.Name) { DataType = dataType } }
                    : new()
                    {
                        XmlElements =
                        {
                            new(member.Name.Name)
                            {
                                Namespace = member.Name.Namespace,
                                DataType = dataType,
                                Order = order,
                            },
                        },
                    }
            );
            if (!member.HasSimpleContent)
            {
                Map(overrides, ItemType(property), member.Type);
            }
        }
    }

    private static Type ItemType(PropertyInfo property) =>
        property.PropertyType.GenericTypeArguments.FirstOrDefault() ?? property.PropertyType;
}
