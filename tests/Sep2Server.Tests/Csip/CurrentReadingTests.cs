using System.Text;
using Sep2.Csip;
using Sep2.Fleet;
using Sep2.Schema;

namespace Sep2Server.Tests.Csip;

public sealed class CurrentReadingTests
{
    private const string Period = "<timePeriod><duration>4294967295</duration><start>1800000000</start></timePeriod>";

    [Theory]
    [InlineData("<value>-140737488355328</value>", 9)]
    [InlineData("<value>60</value>", 9)]
    [InlineData("<qualityFlags>0010</qualityFlags><value>0</value>", 11)]
    [InlineData(Period + "<value>140737488355327</value>", 21)]
    [InlineData("<qualityFlags>8001</qualityFlags>" + Period + "<value>-1</value>", 23)]
    [InlineData("<qualityFlags>01</qualityFlags><value>1</value>", null)]
    [InlineData("<consumptionBlock>0</consumptionBlock><value>1</value>", null)]
    [InlineData("<touTier>2</touTier><value>1</value>", null)]
    [InlineData("<value>1</value><localID>0A</localID>", null)]
    [InlineData(Period, null)]
    public void A_current_reading_comes_back_as_it_did_from_the_XML_of_format_1(string children, int? packedBytes)
    {
        var posted = (Sep2.Schema.Reading)
            SepXml
                .Read(Encoding.UTF8.GetBytes($"""<Reading xmlns="urn:ieee:std:2030.5:ns">{children}</Reading>"""))
                .Value;
        var xml = SepXml.ToBytes(posted, Edition.Sep2018);

        var stored = CurrentReading.Encode(posted);

        Assert.Equal(packedBytes ?? xml.Length, stored.Length);
        Assert.Equal(xml, Served(stored));
        Assert.Equal(xml, Served(xml));
    }

    private static byte[] Served(byte[] content) =>
        SepXml.ToBytes(CurrentReading.Decode(new DeviceDocument(new(1), "current", content)), Edition.Sep2018);
}
