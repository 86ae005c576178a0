using System.Globalization;
using System.Text;
using System.Xml;
using Sep2.Schema.Editions;
using Sep2.Schema.Parsing;

namespace Sep2.Schema.Exi;

/// <summary>Turns an EXI stream into XML, so that one reader judges documents of both encodings by the same rules.</summary>
internal sealed class ExiReader(BitReader bits, ExiSchema schema, EditionInfo sender, XmlWriter xml, Action checkSize)
{
    private const int LongestWriterMessage = 120;

    private static readonly XmlWriterSettings Settings = new()
    {
        Encoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false),
        OmitXmlDeclaration = true,
        NewLineHandling = NewLineHandling.Entitize,
    };

    private readonly StreamNames _names = new(schema);
    private readonly TextValues _texts = new();

    public static byte[] ToXml(ReadOnlyMemory<byte> stream, Edition expected, int maxXmlBytes)
    {
        var bits = new BitReader(stream);
        var schema = ExiHeader.Read(bits, expected);
        using var output = new MemoryStream();
        try
        {
            using var xml = XmlWriter.Create(output, Settings);
            new ExiReader(bits, schema, EditionInfo.Of(expected), xml, CheckSize).ReadRoot();
        }
        catch (Exception fault) when (fault is XmlException or ArgumentException && IsFromXmlWriter(fault))
        {
            throw bits.Malformed($"it is no XML document: {Findings.OneLine(fault.Message, LongestWriterMessage)}");
        }

        CheckSize();
        return bits.WholeBytesLeft == 0 ? output.ToArray() : throw bits.Malformed("more bytes follow the document");

        void CheckSize()
        {
            if (output.Length > maxXmlBytes)
            {
                throw new SepXmlException(
                    SepXmlErrorKind.TooLarge,
                    $"EXI stream: it stands for more XML than the limit of {maxXmlBytes} bytes"
                );
            }
        }
    }

    /// <summary>An index that is out of range would be a fault of ours, and must not pass for bad input.</summary>
    private static bool IsFromXmlWriter(Exception fault) => fault is not ArgumentOutOfRangeException;

    private void ReadRoot()
    {
        var code = bits.Choice(schema.RootCodes, "root element");
        var globals = schema.Definition.GlobalElements;
        ReadElement(code < globals.Length ? new(schema.Edition.Namespace, globals[code]) : _names.Read(bits), null, 1);
    }

    /// <param name="type">Null unless the element is declared in its parent.</param>
    private void ReadElement(ExiName element, TypeGrammar? type, int depth)
    {
        if (depth > SepXml.MaxDepth)
        {
            throw bits.Malformed($"elements are nested more than {SepXml.MaxDepth} deep");
        }

        type ??= schema.GlobalElement(element) ?? (schema.RankOf(element) < 0 ? null : throw NotModelled(element));
        xml.WriteStartElement(element.Local, element.Namespace);
        if (depth == 1)
        {
            WriteEdition();
        }

        var state = type?.Start ?? _names.BuiltInGrammar(element);
        while (ReadEvent(state) is { Kind: not EventKind.End } next)
        {
            state = next.Next;
            if (next.Kind == EventKind.Element)
            {
                ReadElement(next.Name!, next.Type, depth + 1);
            }
            else if (next.Kind == EventKind.Characters)
            {
                xml.WriteString(ReadValue(element, next.Datatype));
            }
            else if (next.Name == ExiName.XsiType)
            {
                var declared = ReadXsiType();
                type = declared ?? type;
                state = declared?.Start ?? state;
            }
            else
            {
                var value = ReadValue(next.Name!, next.Datatype);
                if (next.Name != ExiName.SchemaVersion)
                {
                    xml.WriteAttributeString(next.Name!.Local, next.Name.Namespace, value);
                }

                if (next.Name == ExiName.XsiNil && next.Datatype == Datatype.Boolean && value == "true")
                {
                    state = type!.StartIfNil;
                }
            }

            checkSize();
        }

        xml.WriteEndElement();
    }

    /// <summary>The schemaId takes the place of schemaVer, and a stream keeps no declaration of a namespace.</summary>
    private void WriteEdition()
    {
        if (schema.Edition.SchemaVersion is { } version)
        {
            xml.WriteAttributeString(ExiName.SchemaVersion.Local, version);
        }
        else if (sender.ExtensionNamespaces is [var extension, ..])
        {
            xml.WriteAttributeString("xmlns", "csipaus", null, extension);
        }
    }

    /// <returns>An attribute or an element with its name, characters, or the end.</returns>
    private Production ReadEvent(GrammarState state)
    {
        var code = bits.Choice(state.Count + 1, "event");
        if (code == state.Count)
        {
            return ReadUnexpected(state);
        }

        var expected = state[code];
        return expected.Kind switch
        {
            EventKind.AnyAttribute => Attribute(state, _names.Read(bits)),
            EventKind.AnyElement => new(EventKind.Element, expected.Next, _names.Read(bits)),
            EventKind.AnyElementInOwnNamespace => new(
                EventKind.Element,
                expected.Next,
                _names.ReadInOwnNamespace(bits)
            ),
            _ => expected,
        };
    }

    private Production ReadUnexpected(GrammarState state)
    {
        var kind = state.Unexpected[bits.Choice(state.Unexpected.Length, "event")];
        return kind switch
        {
            EventKind.XsiType => Attribute(state, ExiName.XsiType),
            EventKind.XsiNil => Attribute(state, ExiName.XsiNil),
            EventKind.AnyAttribute => Attribute(state, _names.Read(bits)),
            EventKind.UntypedAttribute => ReadUntypedAttribute(state),
            EventKind.AnyElement => state.Admit(kind, _names.Read(bits)),
            _ => state.Admit(kind),
        };
    }

    /// <summary>A third code picks one of the attributes that are expected here, or with its last value any other.</summary>
    private Production ReadUntypedAttribute(GrammarState state)
    {
        var expected = Enumerable.Range(0, state.Count).Count(code => state[code].Kind == EventKind.Attribute);
        var chosen = bits.Choice(expected + 1, "attribute");
        return chosen < expected
            ? state[chosen] with
            {
                Datatype = Datatype.Text,
            }
            : state.Admit(EventKind.AnyAttribute, _names.Read(bits));
    }

    /// <summary>An undeclared attribute is text, except that xsi:nil is a boolean wherever the schema informs the grammar.</summary>
    private static Production Attribute(GrammarState state, ExiName name) =>
        name == ExiName.XsiNil && !state.Learns
            ? new(EventKind.Attribute, state, name) { Datatype = Datatype.Boolean }
            : state.Admit(EventKind.AnyAttribute, name);

    /// <returns>Null for a type that the schema lacks, which leaves the grammar as it is.</returns>
    private TypeGrammar? ReadXsiType()
    {
        var name = _names.Read(bits);
        xml.WriteStartAttribute("xsi", ExiName.XsiType.Local, ExiName.XsiType.Namespace);
        xml.WriteQualifiedName(name.Local, name.Namespace);
        xml.WriteEndAttribute();
        return schema.Type(name) ?? (_names.IsDeclared(name) ? throw NotModelled(name) : null);
    }

    private string ReadValue(ExiName owner, Datatype datatype) =>
        datatype switch
        {
            Datatype.Boolean => bits.Bits(1) == 1 ? "true" : "false",
            Datatype.Binary => Convert.ToHexString(bits.Binary()),
            Datatype.Signed => bits.Signed().ToString(CultureInfo.InvariantCulture),
            Datatype.Unsigned => bits.Unsigned().ToString(CultureInfo.InvariantCulture),
            Datatype.SignedByte => (bits.Bits(8) + sbyte.MinValue).ToString(CultureInfo.InvariantCulture),
            Datatype.UnsignedByte => bits.Bits(8).ToString(CultureInfo.InvariantCulture),
            _ => _texts.Read(bits, owner, datatype),
        };

    /// <summary>Unlike XML, EXI cannot pass over an element without knowing its grammar.</summary>
    private SepXmlException NotModelled(ExiName name) =>
        bits.Malformed($"{Findings.Quote(name.Local)} is no known resource in {schema.Edition.Namespace}");
}
