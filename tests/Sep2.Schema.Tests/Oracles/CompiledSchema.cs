using System.Xml;
using System.Xml.Schema;

namespace Sep2.Schema.Tests.Oracles;

/// <summary>An edition as the platform's XSD compiler understands it, which owes nothing to our generator.</summary>
internal sealed class CompiledSchema
{
    private readonly XmlSchemaSet _set;

    public CompiledSchema(XmlSchemaSet set)
    {
        set.Compile();
        _set = set;
        Roots =
        [
            .. set
                .GlobalElements.Values.Cast<XmlSchemaElement>()
                .Where(element => ClassOf(element) is { } type && !type.IsAssignableTo(typeof(Link)))
                .OrderBy(element => element.Name, StringComparer.Ordinal),
        ];
    }

    /// <summary>The global elements that have a class, but for links.</summary>
    public IReadOnlyList<XmlSchemaElement> Roots { get; }

    public static Type? ClassOf(XmlSchemaElement root) =>
        root.Name == "File" ? typeof(SepFile) : typeof(SepXml).Assembly.GetType("Sep2.Schema." + root.Name);

    /// <summary>The validator's complaints about a document.</summary>
    public List<string> Validate(byte[] xml)
    {
        var complaints = new List<string>();
        var settings = new XmlReaderSettings { ValidationType = ValidationType.Schema, Schemas = _set };
        settings.ValidationFlags |= XmlSchemaValidationFlags.ReportValidationWarnings;
        settings.ValidationEventHandler += (_, complaint) => complaints.Add(complaint.Message);

        // A schema set is not safe for validators on several threads.
        lock (_set)
        {
            using var reader = XmlReader.Create(new MemoryStream(xml), settings);
            while (reader.Read()) { }
        }

        return complaints;
    }
}
