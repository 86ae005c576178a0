using System.Text;
using Sep2.Schema.Editions;
using Sep2.Schema.Exi;

namespace Sep2.Schema.Tests.Exi;

/// <summary>Every literal stream here was written by EXIficient, from the official schema of its edition.</summary>
public sealed class ExiStreamTests
{
    private const int MaxXmlBytes = 1 << 20;
    private const string Registration2018 = "a030114cc6f7014bdc99d2038b3ea81845f20300";
    private const string Registration2023 = "a030114ccad0014bdc99e280e2cfaa0618be4062";

    public static TheoryData<Edition> Editions => [.. Enum.GetValues<Edition>()];

    private static Registration Registration =>
        new()
        {
            Href = "/rg",
            DateTimeRegistered = 1_700_000_000,
            PIN = 111115,
        };

    [Theory]
    [InlineData(Edition.Sep204, "a030114cc6f4014bdc99d2038b3ea81845f20300")]
    [InlineData(Edition.Sep2018, Registration2018)]
    [InlineData(Edition.CsipAus13, Registration2018)]
    public void The_root_is_written_as_its_rank_among_all_official_elements(Edition edition, string stream)
    {
        Assert.Equal(stream, Convert.ToHexStringLower(SepExi.ToBytes(Registration, edition)));
        Assert.Equal(Flat.Lines(Registration), Flat.Lines(Read(stream, edition).Value));
    }

    [Fact]
    public void The_schemaId_names_2023_where_the_root_has_no_schemaVer()
    {
        var writer = new ExiWriter(new EditionInfo(Edition.Sep2023, "urn:ieee:std:2030.5:ns", null, []));
        Sep2.Schema.Writing.Writers<ExiWriter>.WriteRoot(ref writer, Registration);

        var read = Read(Registration2023, Edition.Sep2018);

        Assert.Equal(Registration2023, Convert.ToHexStringLower(writer.ToArray()));
        Assert.Equal(Edition.Sep2023, read.Edition);
        Assert.Equal(Flat.Lines(Registration), Flat.Lines(read.Value));
    }

    [Theory]
    [InlineData(
        Edition.Sep2018,
        "a030114cc6bc40e5ec8cae4c66140046008020140497b232b93197988062f7273708021400ea7f802c84117d40e480e2cfaa0600000004360102038b3ea8188ac393a8a000082f7375622f3100"
    )]
    [InlineData(
        Edition.Sep204,
        "a030114cc6bb40e5ec8cae4c66140046008020140497b232b93197988062f7273708021400ea7f802c84117d40e480e2cfaa0600000004360102038b3ea81888c393a04000105ee6eac45e6200"
    )]
    [InlineData(
        Edition.Sep2023,
        "a030114ccaa0414c0d01cbd9195c98ce8a002780100600a80497b232b931979880317b939b854042800ea7f802c84117d40e9407167d5030800400085b008280e2cfaa06509b0e4e8a8000105ee6eac45e6240"
    )]
    [InlineData(
        Edition.CsipAus12,
        "a030114cc6bc40e5ec8cae4c66140046008020140497b232b93197988062f7273708021400ea7f802c84117d40e480e2cfaa0600000004360102038b3ea8188ac393aa02cd0e8e8e0e6745e5ec6e6d2e0c2eae65cdee4ce5edce61adee09adec88af0e098d2daaf500853042d315402cbc1cc4d4c0c0c0d14000105ee6eac45e6200"
    )]
    public void A_notification_carries_its_type_a_negative_number_a_repeated_text_and_an_extension(
        Edition edition,
        string stream
    )
    {
        var control = new DERControl
        {
            Href = "/derc/1",
            ReplyTo = "/rsp",
            MRID = [0x0A],
            Description = "Süd 🔋",
            CreationTime = 1_700_000_000,
            EventStatus = new(),
            Interval = new() { Duration = 600, Start = 1_700_000_000 },
            DERControlBase = new()
            {
                OpModFixedW = -5000,
                OpModExpLimW = edition == Edition.CsipAus12 ? new() { Multiplier = -1, Value = 15000 } : null,
            },
        };
        var notification = new Notification
        {
            SubscribedResource = "/derc",
            Resource = new DERControlList
            {
                Href = "/derc",
                All = 1,
                Results = 1,
                DERControl = { control },
            },
            SubscriptionURI = "/sub/1",
        };

        Assert.Equal(stream, Convert.ToHexStringLower(SepExi.ToBytes(notification, edition)));
        Assert.Equal(Flat.Lines(notification), Flat.Lines(Read(stream, edition).Value));
    }

    [Theory]
    // Children out of order.
    [InlineData("a030114cc6f7ed0090b0831313131313510440", "DateTimeRegistered=-5; PIN=111115")]
    // Decimal points in integers, xsi:nil, and a vendor's attributes and nested elements.
    [InlineData(
        "a030114cc6550042f61a405302e3092029d5c9b8e9d995b991bdc809e0051c0c646e5c611ea8833818d4c8b8d625c04c2e000198ec01402c0dd1600800cc04c4500080",
        "Href=/a; SetGradW=27; SetMaxW.Multiplier=2; SetMaxW.Value=525; UpdatedTime=1"
    )]
    // A later schemaVer, and something in each of 2023's wildcards.
    [InlineData(
        "a030114ccad0814c1000a75726e3a76656e646f7202780331282b732bc3a603000a7aa0145c04c381ba030000cc9820c5f2031",
        "DateTimeRegistered=-5; PIN=111115"
    )]
    // The cookie $EXI.
    [InlineData("24455849" + Registration2018, "PIN=111115")]
    public void What_XML_may_deviate_in_a_stream_may_too(string stream, string values)
    {
        var lines = Flat.Lines(Read(stream, Edition.Sep2018).Value);

        Assert.All(values.Split("; "), value => Assert.Contains(value, lines));
    }

    [Theory]
    [InlineData("3c54696d652f3e", "does not start with A0")]
    [InlineData("a04c", "must name a schemaId and nothing else")]
    [InlineData("a030114ce6f7014bdc99d2038b3ea81845f20300", "the schemaId 'S9'")]
    [InlineData("a030114cc7ff80", "no root element with the code 511")]
    [InlineData(Registration2018 + "00", "more bytes follow")]
    [InlineData("a030114cc6d180", "'Prepayment' is no known resource")]
    [InlineData("a030114cc72ee80a75726e3a76656e646f720261b00000000000100000000004", "nested more than 32 deep")]
    public void A_bad_stream_is_refused_with_its_cause(string stream, string cause) =>
        Assert.Contains(cause, Assert.Throws<SepXmlException>(() => Read(stream, Edition.Sep2018)).Message);

    [Fact]
    public void A_stream_that_is_cut_anywhere_is_refused()
    {
        const string Whole =
            "a030114cc6bc40e5ec8cae4c66140046008020140497b232b93197988062f7273708021400ea7f802c84117d40e480e2cfaa0600000004360102038b3ea8188ac393aa02cd0e8e8e0e6745e5ec6e6d2e0c2eae65cdee4ce5edce61adee09adec88af0e098d2daaf500853042d315402cbc1cc4d4c0c0c0d14000105ee6eac45e6200";

        Assert.All(Enumerable.Range(0, Whole.Length / 2), length =>
            Assert.EndsWith(
                "it is cut short",
                Assert.Throws<SepXmlException>(() => Read(Whole[..(2 * length)], Edition.Sep2018)).Message
            )
        );
    }

    [Fact]
    public void A_small_stream_that_repeats_a_long_text_is_stopped_at_the_limit()
    {
        var list = new DERList();
        list.DER.AddRange(Enumerable.Repeat(new DER { Href = new('a', 10_000) }, 1000));
        var stream = SepExi.ToBytes(list, Edition.Sep2018);

        var refusal = Assert.Throws<SepXmlException>(() => SepExi.ToXml(stream, Edition.Sep2018, MaxXmlBytes));

        Assert.InRange(stream.Length, 10_000, 15_000);
        Assert.Equal(SepXmlErrorKind.TooLarge, refusal.Kind);
    }

    [Fact]
    public void A_text_is_cut_and_cleaned_as_it_is_in_XML()
    {
        var program = new DERProgram
        {
            MRID = [1],
            Description = "a\0\ud800" + string.Concat(Enumerable.Repeat("🔋", 40)),
        };

        var xml = SepExi.ToXml(SepExi.ToBytes(program, Edition.Sep2018), Edition.Sep2018, MaxXmlBytes);

        Assert.Equal(Encoding.UTF8.GetString(SepXml.ToBytes(program, Edition.Sep2018)), Encoding.UTF8.GetString(xml));
    }

    [Theory]
    [MemberData(nameof(Editions))]
    public void Every_resource_reads_back_as_it_was_written(Edition edition) =>
        Assert.All(new RandomDocuments(edition, seed: 1, withCompanions: true).OfEveryResource(3), document =>
        {
            var read = SepXml.Read(SepExi.ToXml(SepExi.ToBytes(document, edition), edition, MaxXmlBytes));
            Assert.Equal(Flat.Lines(document), Flat.Lines(read.Value));
            Assert.Empty(read.Deviations);
            Assert.Equal(edition, read.Edition);
        });

    [Theory]
    [InlineData(Edition.Sep2023)]
    [InlineData(Edition.CsipAus13)]
    public void A_damaged_stream_is_read_or_refused_in_one_line_and_never_crashes_the_reader(Edition edition)
    {
        var random = new Random(20305);
        var refused = 0;
        foreach (var document in new RandomDocuments(edition, seed: 2, withCompanions: true).OfEveryResource(20))
        {
            var stream = SepExi.ToBytes(document, edition);
            stream[random.Next(stream.Length)] ^= (byte)random.Next(1, 256);
            if (Record.Exception(() => SepXml.Read(SepExi.ToXml(stream, edition, MaxXmlBytes))) is { } fault)
            {
                Assert.DoesNotContain(Assert.IsType<SepXmlException>(fault).Message, char.IsControl);
                refused++;
            }
        }

        Assert.InRange(refused, 500, int.MaxValue);
    }

    private static SepDocument Read(string stream, Edition expected) =>
        SepXml.Read(SepExi.ToXml(Convert.FromHexString(stream), expected, MaxXmlBytes));
}
