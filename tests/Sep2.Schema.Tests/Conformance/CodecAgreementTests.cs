namespace Sep2.Schema.Tests.Conformance;

public sealed class CodecAgreementTests
{
    private const int Seed = 20305;
    private const int PerResource = 12;

    public static TheoryData<Edition> Editions => [.. Enum.GetValues<Edition>()];

    [Theory]
    [MemberData(nameof(Editions))]
    public void The_direct_codecs_and_XmlSerializer_read_each_other(Edition edition)
    {
        var reference = new ReferenceSerializer(edition);

        // XmlSerializer cannot map a property to an attribute of its sibling, so companions stay unset here.
        foreach (var document in new RandomDocuments(edition, Seed, withCompanions: false).OfEveryResource(PerResource))
        {
            var expected = Flat.Lines(document);
            Assert.Equal(expected, Flat.Lines(reference.Read(document.GetType(), SepXml.ToBytes(document, edition))));
            Assert.Equal(expected, Flat.Lines(SepXml.Read(reference.Write(document)).Value));
        }
    }

    [Theory]
    [MemberData(nameof(Editions))]
    public void What_is_written_is_valid_and_reads_back_as_that_edition_without_deviations(Edition edition)
    {
        foreach (var document in new RandomDocuments(edition, Seed, withCompanions: true).OfEveryResource(PerResource))
        {
            var xml = SepXml.ToBytes(document, edition);
            Assert.Empty(OurSchemas.Of(edition).Validate(xml));

            var read = SepXml.Read(xml);
            Assert.Equal(Flat.Lines(document), Flat.Lines(read.Value));
            Assert.Equal(edition, read.Edition);
            Assert.Empty(read.Deviations);
        }
    }

    [Theory]
    [MemberData(nameof(Editions))]
    public void A_document_made_for_another_edition_is_written_valid_or_not_at_all(Edition edition)
    {
        var written = 0;
        var documents = Enum.GetValues<Edition>()
            .SelectMany(origin => new RandomDocuments(origin, Seed, withCompanions: true).OfEveryResource(3));
        foreach (var document in documents)
        {
            try
            {
                Assert.Empty(OurSchemas.Of(edition).Validate(SepXml.ToBytes(document, edition)));
                written++;
            }
            catch (InvalidOperationException refusal)
            {
                Assert.StartsWith($"Cannot write {edition}: ", refusal.Message);
            }
        }

        Assert.InRange(written, 500, int.MaxValue);
    }

    [Fact]
    public void The_random_documents_reach_every_class()
    {
        var reached = Enum.GetValues<Edition>()
            .SelectMany(edition => new RandomDocuments(edition, Seed, withCompanions: true).OfEveryResource(1))
            .SelectMany(Flat.Lines)
            .Select(line => line.Split(':')[^1])
            .ToHashSet();
        var concrete = typeof(SepXml)
            .Assembly.ExportedTypes.Where(type =>
                type.IsSealed && Enum.GetValues<Edition>().Any(edition => SepXml.Supports(edition, type))
            )
            .Select(type => type.Name)
            .ToList();

        Assert.InRange(concrete.Count, 130, int.MaxValue);
        Assert.Empty(concrete.Except(reached));
    }

    [Fact]
    public void The_validator_notices_children_out_of_order()
    {
        var xml =
            """<Error xmlns="urn:ieee:std:2030.5:ns"><reasonCode>0</reasonCode><maxRetryDuration>1</maxRetryDuration></Error>"""u8;

        Assert.NotEmpty(OurSchemas.Of(Edition.Sep2018).Validate(xml.ToArray()));
    }

    [Fact]
    public void A_damaged_document_is_read_or_refused_in_one_line_and_never_crashes_the_reader()
    {
        var random = new Random(Seed);
        var refused = 0;
        foreach (var document in new RandomDocuments(Edition.Sep2023, Seed, withCompanions: true).OfEveryResource(40))
        {
            var xml = SepXml.ToBytes(document, Edition.Sep2023);
            xml[random.Next(xml.Length)] = random.GetItems("<>/\"&.-09Ax \n\0"u8, 1)[0];
            if (Record.Exception(() => SepXml.Read(xml)) is { } fault)
            {
                Assert.DoesNotContain(Assert.IsType<SepXmlException>(fault).Message, char.IsControl);
                refused++;
            }
        }

        Assert.InRange(refused, 1000, int.MaxValue);
    }
}
