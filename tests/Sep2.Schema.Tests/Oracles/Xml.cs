using System.Text;

namespace Sep2.Schema.Tests.Oracles;

/// <summary>Shorthand for the small documents that tests spell out.</summary>
internal static class Xml
{
    public const string Ns2018 = "xmlns=\"urn:ieee:std:2030.5:ns\"";
    public const string Ns2023 = Ns2018 + " schemaVer=\"2.2\"";
    public const string Ns204 = "xmlns=\"http://ieee.org/2030.5\"";
    public const string Ns2013 = "xmlns=\"http://zigbee.org/sep\"";
    public const string Xsi = "xmlns:xsi=\"http://www.w3.org/2001/XMLSchema-instance\"";

    public static SepDocument Read(string xml) => SepXml.Read(Encoding.UTF8.GetBytes(xml));

    public static T Read<T>(string xml, params string[] deviations)
    {
        var document = Read(xml);
        Assert.Equal(deviations, document.Deviations);
        return Assert.IsType<T>(document.Value);
    }

    public static void Refused(string xml, SepXmlErrorKind kind, string message)
    {
        var refusal = Assert.Throws<SepXmlException>(() => Read(xml));
        Assert.Equal((kind, message), (refusal.Kind, refusal.Message));
    }

    public static string Write(object document, Edition edition = Edition.Sep2018) =>
        Encoding.UTF8.GetString(SepXml.ToBytes(document, edition));
}
