using System.Collections.Concurrent;
using Sep2.Schema;
using Sep2.Schema.Tests.Oracles;

namespace Sep2Server.Tests.Harness;

/// <summary>What every 2030.5 answer must satisfy. With SEP2_OFFICIAL_SCHEMAS set, that includes the official schema.</summary>
internal static class WireRules
{
    private static readonly ConcurrentDictionary<Edition, Lazy<CompiledSchema>> Official = new();

    public static void Check(HttpResponseMessage response, byte[] body, string mediaType)
    {
        Assert.NotEqual(true, response.Headers.TransferEncodingChunked);
        if (body.Length > 0)
        {
            Assert.Equal(mediaType, response.Content.Headers.ContentType?.ToString());
            Assert.True(response.Content.Headers.NonValidated.Contains("Content-Length"));
        }

        if (body.Length > 0 && mediaType.StartsWith(Sep2Client.Xml, StringComparison.Ordinal))
        {
            Check(body);
        }
    }

    public static void Check(byte[] body)
    {
        Assert.Equal((byte)'<', body[0]);
        var root = XElement.Load(new MemoryStream(body));

        // The EPRI client has 63 bytes for a list's URI and its query.
        Assert.All(
            root.Descendants().Where(element => element.Name.LocalName.EndsWith("ListLink", StringComparison.Ordinal)),
            link => Assert.InRange(link.Href().Length, 1, 52)
        );
        if (
            Environment.GetEnvironmentVariable("SEP2_OFFICIAL_SCHEMAS") is { Length: > 0 }
            && EditionOf(root) is { } edition
        )
        {
            Assert.Empty(Official.GetOrAdd(edition, _ => new(() => OfficialSchemas.Of(edition))).Value.Validate(body));
        }
    }

    // No official 2013 schema is known.
    private static Edition? EditionOf(XElement root) =>
        root.Name.NamespaceName switch
        {
            "http://zigbee.org/sep" => null,
            "http://ieee.org/2030.5" => Edition.Sep204,
            _ when root.Attribute("schemaVer") is not null => Edition.Sep2023,
            _ when root.Attributes().Any(attribute => attribute.Value == "https://csipaus.org/ns/v1.3") =>
                Edition.CsipAus13,
            _ when root.Attributes().Any(attribute => attribute.Value == "https://csipaus.org/ns") => Edition.CsipAus12,
            _ => Edition.Sep2018,
        };
}
