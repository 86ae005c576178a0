using System.Xml.Linq;
using System.Xml.Schema;
using Sep2.Schema.Exi;

namespace Sep2.Schema.Tests.Exi;

public sealed class OfficialNameTests
{
    private static readonly XNamespace Xs = XmlSchema.Namespace;

    [Theory]
    [InlineData(Edition.Sep2018)]
    [InlineData(Edition.Sep2023)]
    [InlineData(Edition.Sep204)]
    public void Our_lists_of_names_are_those_of_the_official_schema(Edition edition)
    {
        var official = XElement.Load(OfficialSchemas.PathOf(edition));
        var ours = ExiSchema.For(edition).Definition;

        Assert.Equal(Names(official.Elements(Xs + "element")), ours.GlobalElements);
        Assert.Equal(Names(official.Descendants(Xs + "attribute")), ours.Attributes);
        Assert.Equal(Names(official.Descendants().Where(node => node.Name != Xs + "attribute")), ours.Names);
    }

    [Fact]
    public void A_value_takes_any_attribute_where_its_official_type_of_2023_does()
    {
        var official = OfficialSchemas
            .Of(Edition.Sep2023)
            .Roots.Select(root => root.ElementSchemaType!.BaseXmlSchemaType!);
        var ours = ExiSchema
            .For(Edition.Sep2023)
            .Definition.Types.Concat(TypeDefinition.OfValues)
            .ToDictionary(type => type.Name);
        var compared = new HashSet<XmlSchemaType>();

        void Compare(XmlSchemaType type)
        {
            foreach (
                var member in XsdMember
                    .Of(type)
                    .Where(member => !member.IsAttribute && member.Type.Name != "Revision2_3Type")
            )
            {
                var particle = ours[type.Name!].Particles.Single(each => each.Name == member.Name.Name);
                Assert.True(
                    ours[particle.Type!].TakesAnyAttribute == member.Type is XmlSchemaComplexType,
                    $"{type.Name}.{particle.Name}"
                );
                if (!member.HasSimpleContent && compared.Add(member.Type))
                {
                    Compare(member.Type);
                }
            }
        }

        Assert.All(official, Compare);
        Assert.InRange(compared.Count, 150, int.MaxValue);
    }

    private static IEnumerable<string> Names(IEnumerable<XElement> nodes) =>
        nodes.Attributes("name").Select(name => name.Value).Distinct().Order(StringComparer.Ordinal);
}
