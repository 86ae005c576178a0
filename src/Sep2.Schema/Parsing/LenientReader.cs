using System.Runtime.InteropServices;
using System.Xml;
using System.Xml.Schema;
using Sep2.Schema.Editions;

namespace Sep2.Schema.Parsing;

/// <summary>
/// Walks a document for the generated readers: it finds each member, and judges order, repetition and absence.
/// Whoever reads a member leaves the <see cref="XmlReader"/> on that member's last node.
/// </summary>
internal sealed partial class LenientReader
{
    private const int LongestParserMessage = 200;

    private static readonly XmlReaderSettings Settings = new()
    {
        DtdProcessing = DtdProcessing.Prohibit,
        XmlResolver = null,
        IgnoreComments = true,
        IgnoreProcessingInstructions = true,
    };

    private readonly XmlReader _xml;
    private readonly Findings _findings;
    private readonly EditionDetector _edition;

    private LenientReader(XmlReader xml, Findings findings, EditionDetector edition)
    {
        _xml = xml;
        _findings = findings;
        _edition = edition;
    }

    public static SepDocument ReadDocument(ReadOnlyMemory<byte> bytes)
    {
        var findings = new Findings();
        object? value = null;
        try
        {
            // For a stream the parser's buffer fits the document. For text it is 8 KB, far more than a post.
            using var xml =
                TextDecoder.IsPlain(bytes.Span) && MemoryMarshal.TryGetArray(bytes, out var plain)
                    ? XmlReader.Create(new MemoryStream(plain.Array!, plain.Offset, plain.Count), Settings)
                    : XmlReader.Create(new StringReader(TextDecoder.Decode(bytes.Span, findings)), Settings);
            xml.MoveToContent();
            var edition = EditionDetector.ForRoot(xml.NamespaceURI, xml.GetAttribute("schemaVer"))
                ?? throw findings.BadFormat(
                    $"the root element {Findings.Quote(xml.LocalName)} is in the unknown namespace {Findings.Quote(xml.NamespaceURI)}"
                );
            value = new LenientReader(xml, findings, edition).ReadRoot();
            while (xml.Read())
            {
                // The parser refuses anything but white space and comments here.
            }

            return new(value, edition.Detected.Edition, findings.Deviations);
        }
        catch (XmlException fault)
        {
            // The parser reports a DTD with advice for programmers, and by no code of its own.
            throw findings.BadFormat(
                fault.Message.Contains(nameof(DtdProcessing), StringComparison.Ordinal)
                    ? "a DTD is not allowed"
                    : $"{(value is null ? "ill-formed XML" : "trailing content")}: {Findings.OneLine(fault.Message, LongestParserMessage)}"
            );
        }
    }

    public bool MayBeIn(int editions) => (editions & _edition.Candidates) != 0;

    public Scope Enter(Layout[] layouts)
    {
        var index = 0;
        while (!MayBeIn(layouts[index].Editions))
        {
            index++;
        }

        return new(layouts[index].Members, _xml.Depth, _xml.IsEmptyElement);
    }

    /// <summary>Moves to the element's next known attribute or child.</summary>
    public bool Next(ref Scope scope)
    {
        _findings.BackAt(scope.Depth);
        if (!scope.InChildren && NextAttribute(ref scope))
        {
            return true;
        }

        scope.InChildren = true;
        if (!scope.IsEmpty && NextChild(ref scope))
        {
            return true;
        }

        CheckRequired(scope);
        return false;
    }

    public void Add<T>(List<T> items, T item, int most) =>
        items.Add(items.Count < most ? item : throw _findings.BadValue($"occurs more than {most} times"));

    /// <summary>The type that xsi:type names, if any.</summary>
    public string? DeclaredType()
    {
        if (_xml.GetAttribute("type", XmlSchema.InstanceNamespace)?.Trim() is not { } qualified)
        {
            return null;
        }

        var colon = qualified.IndexOf(':');
        var space = _xml.LookupNamespace(qualified[..Math.Max(colon, 0)]) ?? "";
        var name =
            space == _edition.Namespace || _edition.NoteUse(space)
                ? qualified[(colon + 1)..]
                : throw UnknownType(qualified);
        if (_xml.GetAttribute("results") is null || name.EndsWith("List", StringComparison.Ordinal))
        {
            return name;
        }

        _findings.Deviation("xsi:type names a list by the type of its items");
        return name + "List";
    }

    public SepXmlException UnknownType(string name) =>
        _findings.BadFormat($"xsi:type {Findings.Quote(name)} is unknown here");

    private object ReadRoot()
    {
        while (_xml.MoveToNextAttribute())
        {
            if (_xml.Prefix == "xmlns")
            {
                _edition.NoteDeclaration(_xml.Value);
            }
        }

        _xml.MoveToElement();
        var name = _xml.LocalName;
        _findings.AtElement(0, name);
        return Readers.ReadRoot(this, name, _edition.NoteUse(_xml.NamespaceURI))
            ?? throw new SepXmlException(
                SepXmlErrorKind.Format,
                $"document: the root element {Findings.Quote(name)} is no known resource in {_xml.NamespaceURI}"
            );
    }

    private bool NextAttribute(ref Scope scope)
    {
        while (_xml.MoveToNextAttribute())
        {
            if (_xml.NamespaceURI.Length == 0 && scope.Find(_xml.LocalName, Traits.Attribute) is >= 0 and var index)
            {
                _findings.AtAttribute(_xml.LocalName);
                Visit(ref scope, index);
                return true;
            }
        }

        _xml.MoveToElement();
        return false;
    }

    private bool NextChild(ref Scope scope)
    {
        while (Advance() is var node and not XmlNodeType.EndElement)
        {
            if (node == XmlNodeType.Element)
            {
                if (FindChild(scope) is >= 0 and var index)
                {
                    CheckPlace(scope, index);
                    _findings.AtElement(_xml.Depth, _xml.LocalName);
                    Visit(ref scope, index);
                    return true;
                }

                SkipElement();
            }
            else if (node is XmlNodeType.Text or XmlNodeType.CDATA && !string.IsNullOrWhiteSpace(_xml.Value))
            {
                throw _findings.BadFormat($"the text {Findings.Quote(_xml.Value.Trim())} stands where elements belong");
            }
        }

        return false;
    }

    /// <returns>The member's index, or -1 for an element to pass over.</returns>
    private int FindChild(in Scope scope)
    {
        var name = _xml.LocalName;
        var space = _xml.NamespaceURI;
        var isExtension = space != _edition.Namespace;
        if (isExtension && !_edition.NoteUse(space))
        {
            // A foreign namespace is how the standard is extended. No namespace at all is a slip.
            if (space.Length == 0)
            {
                _findings.Deviation($"element {Findings.Quote(name)} has no namespace and was passed over");
            }

            return -1;
        }

        var index = scope.Find(name, isExtension ? Traits.Extension : Traits.None);
        if (index < 0)
        {
            // 2023 keeps an element with this suffix in every type, for its successor's additions.
            if (!(_edition.HasSchemaVersion && name.EndsWith("_r2_3", StringComparison.Ordinal)))
            {
                _findings.Deviation($"unknown element {Findings.Quote(name)} was passed over");
            }
        }
        else if (_xml.HasAttributes && _xml.GetAttribute("nil", XmlSchema.InstanceNamespace) is "true" or "1")
        {
            _findings.Deviation($"{name} is nil and counts as absent");
            return -1;
        }

        return index;
    }

    private void CheckPlace(in Scope scope, int index)
    {
        if (scope.Saw(index) && !scope.Members[index].Is(Traits.Repeated))
        {
            throw _findings.BadFormat($"{scope.Members[index].Name} occurs more than once");
        }

        if (index < scope.Position)
        {
            _findings.Deviation("children are out of schema order");
        }
    }

    private void Visit(ref Scope scope, int index)
    {
        scope.Visit(index);
        var member = scope.Members[index];
        _default = _edition.HasSchemaVersion ? member.Default : null;
        if (IsLater(scope, member) && (member.Editions & _edition.Detected.Bit) == 0)
        {
            _findings.Deviation("belongs to a later edition than the document declares");
        }
    }

    /// <summary>Whether a later edition added the member to its type, in the standard's own namespace.</summary>
    private bool IsLater(in Scope scope, SchemaMember member) =>
        !member.Is(Traits.Extension) && !IsInCore(member) && scope.Members.Any(IsInCore);

    private bool IsInCore(SchemaMember member) => (member.Editions & _edition.Core) != 0;

    private void CheckRequired(in Scope scope)
    {
        for (var index = 0; index < scope.Members.Length; index++)
        {
            var member = scope.Members[index];
            if (!member.Is(Traits.Required) || scope.Saw(index))
            {
                continue;
            }

            // Without an extension's required member, a resource is still whole in the edition beneath it.
            var isAddition = member.Is(Traits.Extension) ? scope.Members.Any(IsCoreElement) : IsLater(scope, member);
            if (!isAddition || (member.Editions & _edition.Detected.Bit) != 0)
            {
                var missing =
                    $"the required {(member.Is(Traits.Attribute) ? "attribute" : "element")} {member.Name} is missing";
                _findings.Deviation(
                    isAddition || member.Is(Traits.Assumed) ? missing : throw _findings.BadFormat(missing)
                );
            }
        }

        static bool IsCoreElement(SchemaMember member) => !member.Is(Traits.Attribute | Traits.Extension);
    }

    private void SkipElement()
    {
        var depth = _xml.Depth;
        if (!_xml.IsEmptyElement)
        {
            while (Advance() != XmlNodeType.EndElement || _xml.Depth > depth)
            {
                // Not XmlReader.Skip, which has no limit on depth.
            }
        }
    }

    private XmlNodeType Advance()
    {
        _xml.Read();
        return _xml.NodeType == XmlNodeType.Element && _xml.Depth >= SepXml.MaxDepth
            ? throw _findings.BadFormat($"elements are nested more than {SepXml.MaxDepth} deep")
            : _xml.NodeType;
    }
}
