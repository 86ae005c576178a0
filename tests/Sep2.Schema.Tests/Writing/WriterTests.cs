using System.Buffers;
using static Sep2.Schema.Tests.Oracles.Xml;

namespace Sep2.Schema.Tests.Writing;

public sealed class WriterTests
{
    [Fact]
    public void A_document_is_bare_UTF8_in_schema_order_with_upper_case_hex()
    {
        var control = new DERControl
        {
            DERControlBase = new()
            {
                OpModVoltVar = new() { Href = "/dc/1" },
                OpModFixedW = -9000,
                OpModConnect = true,
            },
            Interval = new() { Start = 100, Duration = 90 },
            EventStatus = new() { CurrentStatus = 1, DateTime = 100 },
            CreationTime = 99,
            MRID = [0x0A, 0xFF],
            ResponseRequired = [0x03],
        };

        Assert.Equal(
            $"""<DERControlList {Ns2018} href="/derc?s=0&amp;l=1" all="2" results="1"><DERControl responseRequired="03">"""
                + "<mRID>0AFF</mRID><creationTime>99</creationTime><EventStatus><currentStatus>1</currentStatus><dateTime>100</dateTime>"
                + "<potentiallySuperseded>false</potentiallySuperseded></EventStatus><interval><duration>90</duration><start>100</start></interval>"
                + """<DERControlBase><opModConnect>true</opModConnect><opModFixedW>-9000</opModFixedW><opModVoltVar href="/dc/1"/></DERControlBase>"""
                + "</DERControl></DERControlList>",
            Write(
                new DERControlList
                {
                    Href = "/derc?s=0&l=1",
                    All = 2,
                    Results = 1,
                    DERControl = { control },
                }
            )
        );
    }

    [Theory]
    [InlineData(Edition.Sep2018, Ns2018, "<opModFixedVar><refType>2</refType><value>-30</value></opModFixedVar>")]
    [InlineData(Edition.Sep2013, Ns2013, "<opModFixedVAr><refType>2</refType><value>-30</value></opModFixedVAr>")]
    [InlineData(
        Edition.Sep2023,
        Ns2023,
        "<opModFixedVar><refType>2</refType><value>-30</value></opModFixedVar><opModIslandPermit>false</opModIslandPermit>"
    )]
    [InlineData(
        Edition.CsipAus12,
        Ns2018 + " xmlns:csipaus=\"https://csipaus.org/ns\"",
        "<opModFixedVar><refType>2</refType><value>-30</value></opModFixedVar><csipaus:opModExpLimW><multiplier>2</multiplier><value>15</value></csipaus:opModExpLimW>"
    )]
    public void Each_edition_gets_its_own_spelling_and_only_its_own_members(
        Edition edition,
        string attributes,
        string expected
    )
    {
        var control = Default(
            new()
            {
                OpModFixedVar = new() { RefType = 2, Value = -30 },
                OpModIslandPermit = false,
                OpModExpLimW = new() { Multiplier = 2, Value = 15 },
            }
        );

        Assert.Equal(
            $"<DefaultDERControl {attributes}><mRID>01</mRID><DERControlBase>{expected}</DERControlBase></DefaultDERControl>",
            Write(control, edition)
        );
    }

    [Fact]
    public void A_disabled_mode_is_left_out_where_the_edition_would_obey_it()
    {
        var control = Default(new() { OpModFixedW = 5000, OpModFixedWDisabled = true });

        Assert.Contains("""<opModFixedW disabled="true">5000</opModFixedW>""", Write(control, Edition.Sep2023));
        Assert.Contains("<DERControlBase/>", Write(control, Edition.Sep2018));
    }

    [Fact]
    public void A_notification_names_the_type_of_its_resource()
    {
        var notification = new Notification
        {
            SubscribedResource = "/r",
            SubscriptionURI = "/s",
            Resource = new Reading { Value = 7 },
        };

        Assert.Contains($"""<Resource {Xsi} xsi:type="Reading"><value>7</value></Resource>""", Write(notification));
    }

    [Fact]
    public void A_control_response_is_a_plain_response_in_2013() =>
        Assert.Equal(
            $"<Response {Ns2013}><endDeviceLFDI>01</endDeviceLFDI><subject>02</subject></Response>",
            Write(new DERControlResponse { EndDeviceLFDI = [1], Subject = [2] }, Edition.Sep2013)
        );

    [Theory]
    [InlineData("a<b>&\"c\r\n", "a&lt;b&gt;&amp;&quot;c&#13;&#10;")]
    [InlineData("bell\u0007", "bell\uFFFD")]
    [InlineData("0123456789012345678901234567890🔋🔋", "0123456789012345678901234567890🔋")]
    public void Text_is_escaped_and_cut_between_characters(string description, string expected) =>
        Assert.Contains(
            $"<description>{expected}</description>",
            Write(new ResponseSet { MRID = [1], Description = description })
        );

    [Fact]
    public void What_would_be_invalid_is_not_written()
    {
        var circular = new Notification { SubscribedResource = "/r", SubscriptionURI = "/s" };
        circular.Resource = circular;

        Refuses(
            new Reading { Value = 1L << 48 },
            Edition.Sep2018,
            "Reading.Value is 281474976710656, outside -140737488355328 to 140737488355328"
        );
        Refuses(
            new ReadingType { SupplyLimit = ulong.MaxValue },
            Edition.Sep2018,
            "ReadingType.SupplyLimit is 18446744073709551615, outside 0 to 281474976710655"
        );
        Refuses(new DERList { Results = 256 }, Edition.Sep204, "DERList.Results is 256, outside 0 to 255");
        Refuses(
            new ResponseSet { MRID = new byte[17] },
            Edition.Sep2018,
            "ResponseSet.MRID has 17 bytes, and the limit is 16"
        );
        Refuses(new ResponseSet(), Edition.Sep2018, "ResponseSet.MRID needs a value");
        Refuses(new EndDevice(), Edition.Sep2018, "EndDevice.ChangedTime needs a value");
        Refuses(
            new DERCapability { ModesSupported = [0], RtgMaxW = new() },
            Edition.CsipAus12,
            "DERCapability.DoeModesSupported needs a value"
        );
        Refuses(
            Default(new() { OpModFixedWDisabled = true }),
            Edition.Sep2023,
            "DERControlBase.OpModFixedW needs a value"
        );
        Refuses(new DERCurve { MRID = [1] }, Edition.Sep2018, "DERCurve.CurveData.Count is 0, outside 1 to 10");
        Refuses(
            new ConnectionPoint { ConnectionPointId = "1" },
            Edition.Sep2018,
            "ConnectionPoint is not one of its resources"
        );
        Refuses(
            new Notification { SubscribedResource = "/r", Resource = new ConnectionPoint() },
            Edition.Sep2018,
            "ConnectionPoint is not one of its resources"
        );
        Refuses(circular, Edition.Sep2018, "the document is more than 32 elements deep");
    }

    [Fact]
    public void Writing_into_a_warm_buffer_allocates_nothing()
    {
        var documents = new RandomDocuments(Edition.Sep2023, seed: 1, withCompanions: true).OfEveryResource(1).ToList();
        var buffer = new ArrayBufferWriter<byte>(1 << 20);
        long WriteAll()
        {
            var before = GC.GetAllocatedBytesForCurrentThread();
            foreach (var document in documents)
            {
                SepXml.Write(document, Edition.Sep2023, buffer);
            }

            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        WriteAll();

        Assert.Equal(0, Math.Min(WriteAll(), WriteAll()));
    }

    [Fact]
    public void A_document_may_span_many_buffers()
    {
        var list = new ReadingList();
        list.Reading.AddRange(
            Enumerable
                .Range(0, 500)
                .Select(number => new Reading
                {
                    Value = number,
                    Href = "/ä",
                    LocalID = [1, 2],
                })
        );
        var output = new Fragments();

        SepXml.Write(list, Edition.Sep2018, output);

        Assert.Equal(Flat.Lines(list), Flat.Lines(SepXml.Read(output.Written.ToArray()).Value));
    }

    private static DefaultDERControl Default(DERControlBase modes) => new() { MRID = [1], DERControlBase = modes };

    private static void Refuses(object document, Edition edition, string cause) =>
        Assert.Equal(
            $"Cannot write {edition}: {cause}.",
            Assert.Throws<InvalidOperationException>(() => SepXml.ToBytes(document, edition)).Message
        );

    /// <summary>Hands out no more room than is asked for.</summary>
    private sealed class Fragments : IBufferWriter<byte>
    {
        private byte[] _fragment = [];

        public List<byte> Written { get; } = [];

        public void Advance(int count) => Written.AddRange(_fragment.AsSpan(0, count));

        public Memory<byte> GetMemory(int sizeHint = 0) => _fragment = new byte[Math.Max(sizeHint, 1)];

        public Span<byte> GetSpan(int sizeHint = 0) => GetMemory(sizeHint).Span;
    }
}
