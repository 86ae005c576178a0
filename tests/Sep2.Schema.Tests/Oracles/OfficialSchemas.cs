using System.Xml;
using System.Xml.Schema;

namespace Sep2.Schema.Tests.Oracles;

/// <summary>Loads an edition's official files from the folder that SEP2_OFFICIAL_SCHEMAS names.</summary>
internal static class OfficialSchemas
{
    public static CompiledSchema Of(Edition edition)
    {
        var set = new XmlSchemaSet { XmlResolver = new SiblingFiles() };
        set.Add(null, PathOf(edition));
        return new(set);
    }

    public static string PathOf(Edition edition)
    {
        var path = Path.GetFullPath(
            Path.Combine(
                Repository.OfficialSchemas(),
                edition switch
                {
                    Edition.Sep2018 => "sep.xsd",
                    Edition.Sep2023 => "sep2_schema_2023.xsd",
                    Edition.CsipAus12 => "csipaus-core-v1.2.xsd",
                    Edition.CsipAus13 => "csipaus-core-v1.3.xsd",
                    Edition.Sep204 => "sep-2.0.4.xsd",
                    _ => throw new ArgumentOutOfRangeException(nameof(edition)),
                }
            )
        );
        Assert.SkipUnless(File.Exists(path), $"{path} is absent.");
        return path;
    }

    private sealed class SiblingFiles : XmlResolver
    {
        // CSIP-AUS 1.2 imports its extension by a name without the version.
        public override Uri ResolveUri(Uri? baseUri, string? relativeUri) =>
            base.ResolveUri(baseUri, relativeUri == "csipaus-ext.xsd" ? "csipaus-ext-v1.2.xsd" : relativeUri);

        public override object GetEntity(Uri absoluteUri, string? role, Type? ofObjectToReturn) =>
            File.OpenRead(absoluteUri.LocalPath);
    }
}
