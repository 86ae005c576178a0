using System.Text;
using System.Xml;
using System.Xml.Linq;

namespace Sep2.Iec61850;

/// <summary>An ICD, CID, IID or SCD file of Edition 1, 2 or 2.1, read leniently.</summary>
/// <param name="Edition">"1", "2" or "2.1".</param>
/// <param name="Warnings">What was left out or guessed, each with its line.</param>
public sealed record SclFile(string Edition, IReadOnlyList<IedModel> Ieds, IReadOnlyList<string> Warnings)
{
    private const int MaxOctets = 256 << 20,
        MaxDepth = 100;

    /// <exception cref="SclException">It is no SCL, or refers to a type that it lacks.</exception>
    public static SclFile Load(Stream stream)
    {
        using var bytes = new MemoryStream();
        var chunk = new byte[1 << 16];
        for (int count; (count = stream.Read(chunk)) > 0; )
        {
            bytes.Write(
                chunk,
                0,
                bytes.Length < MaxOctets ? count : throw new SclException(1, $"the file exceeds {MaxOctets >> 20} MiB")
            );
        }

        try
        {
            return Read(Parse(Decode(bytes.ToArray())));
        }
        catch (XmlException e)
        {
            throw new SclException(
                Math.Max(1, e.LineNumber),
                $"this is not well-formed XML: {e.Message.TrimEnd('.')}",
                e
            );
        }
    }

    internal static SclFile Read(XElement root)
    {
        if (root.Name.LocalName != "SCL")
        {
            throw root.Error($"the root element is {root.Name.LocalName}, and in an SCL file it is SCL");
        }

        var warnings = new SclWarnings();
        var types = new SclTypes(root, warnings);
        var edition = (root.Text("version"), root.Text("release")) switch
        {
            ("" or "2003", _) => "1",
            (_, var release) => (int.TryParse(release, out var number) && number >= 4) || root.Text("revision") is "C"
                ? "2.1"
                : "2",
        };
        return new(
            edition,
            [.. root.Children("IED").Select(ied => new SclIed(ied, types, warnings, edition).Read())],
            warnings.All
        );
    }

    private static XElement Parse(string text)
    {
        // Editors leave blank lines in front of the declaration. They move behind it, so that lines keep their numbers.
        var blanks = text.Length - text.AsSpan().TrimStart().Length;
        if (
            blanks > 0
            && text.AsSpan(blanks).StartsWith("<?xml")
            && text.IndexOf("?>", StringComparison.Ordinal) is > 0 and var end
        )
        {
            text = string.Concat(text.AsSpan(blanks..(end + 2)), text.AsSpan(0, blanks), text.AsSpan(end + 2));
        }

        var settings = new XmlReaderSettings
        {
            DtdProcessing = DtdProcessing.Ignore,
            IgnoreComments = true,
            IgnoreWhitespace = true,
        };
        using (var scan = XmlReader.Create(new StringReader(text), settings))
        {
            while (scan.Read())
            {
                if (scan.Depth > MaxDepth)
                {
                    throw new SclException(
                        ((IXmlLineInfo)scan).LineNumber,
                        $"elements are nested more than {MaxDepth} deep"
                    );
                }
            }
        }

        using var reader = XmlReader.Create(new StringReader(text), settings);
        return XDocument.Load(reader, LoadOptions.SetLineInfo).Root!;
    }

    // Declarations are often wrong after an editor has saved the file. All names are ASCII, so a wrong guess can only mar a description.
    private static string Decode(byte[] bytes)
    {
        var encoding = bytes switch
        {
            [not 0, 0, ..] => Encoding.Unicode,
            [0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => System.Text.Unicode.Utf8.IsValid(bytes) ? Encoding.UTF8 : Encoding.Latin1,
        };
        using var reader = new StreamReader(new MemoryStream(bytes), encoding, detectEncodingFromByteOrderMarks: true);
        return reader.ReadToEnd().TrimEnd('\0', '\x1A');
    }
}
