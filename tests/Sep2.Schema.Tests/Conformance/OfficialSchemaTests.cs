using System.Xml.Schema;

namespace Sep2.Schema.Tests.Conformance;

public sealed class OfficialSchemaTests
{
    // We take CSIP-AUS's summary for the list that it is, and give its plain links a class each.
    private static readonly string?[] OnOneSideOnly =
    [
        null,
        "ConsumptionTariffIntervalListSummary",
        nameof(ConnectionPointLink),
        nameof(CombinedTimeTariffIntervalListLink),
    ];

    public static TheoryData<Edition> Editions =>
        [Edition.Sep2018, Edition.Sep2023, Edition.CsipAus12, Edition.CsipAus13, Edition.Sep204];

    [Theory]
    [MemberData(nameof(Editions))]
    public void Our_types_have_the_official_names_order_types_cardinality_and_facets(Edition edition)
    {
        var official = OfficialSchemas.Of(edition).Roots.ToDictionary(root => root.QualifiedName);
        var compared = new HashSet<XmlSchemaType>();

        foreach (var root in OurSchemas.Of(edition).Roots)
        {
            Compare(
                root.Name!,
                Assert.Contains(root.QualifiedName, official).ElementSchemaType!,
                root.ElementSchemaType!,
                compared
            );
        }

        Assert.InRange(compared.Count, 120, int.MaxValue);
    }

    [Theory]
    [MemberData(nameof(Editions))]
    public void What_is_written_is_valid_against_the_official_schema(Edition edition)
    {
        var official = OfficialSchemas.Of(edition);

        Assert.All(new RandomDocuments(edition, seed: 2018, withCompanions: true).OfEveryResource(12), document =>
            Assert.Empty(official.Validate(SepXml.ToBytes(document, edition)))
        );
    }

    private static void Compare(
        string path,
        XmlSchemaType official,
        XmlSchemaType ours,
        HashSet<XmlSchemaType> compared
    )
    {
        if ((ours is XmlSchemaSimpleType && XsdMember.Of(official).Count == 0) || !compared.Add(ours))
        {
            return;
        }

        // 2023 ends every type with a placeholder for its successor, which has no content to model.
        var expected = XsdMember
            .Of(official)
            .FindAll(member => !member.Name.Name.EndsWith("_r2_3", StringComparison.Ordinal));
        var actual = XsdMember.Of(ours);
        Assert.Equal(
            expected.Select(member => Describe(path, member)),
            actual.Select(member => Describe(path, member))
        );
        if (ours.Datatype is null)
        {
            Assert.Equal(Ancestry(official), Ancestry(ours));
        }

        foreach (var (theirs, mine) in expected.Zip(actual))
        {
            Compare($"{path}/{mine.Name.Name}", theirs.Type, mine.Type, compared);
        }
    }

    private static string Ancestry(XmlSchemaType type) =>
        string.Join(" < ", XsdMember.Lineage(type).Select(step => step.Name).Distinct().Except(OnOneSideOnly));

    private static string Describe(string path, XsdMember member)
    {
        // The writer's schemaVer is a constant, so we do not repeat its pattern.
        var facets = member
            .Facets()
            .Where(_ => member.Name.Name != "schemaVer")
            .Select(facet => $"{facet.GetType().Name}={facet.Value}")
            .Order();
        return $"{path}/{(member.IsAttribute ? "@" : "")}{member.Name} {member.Min}..{member.Max} "
            + $"{member.Type.Datatype?.TypeCode} {string.Join(' ', facets)} default={member.Default}";
    }
}
