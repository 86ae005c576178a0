using System.Xml.Linq;
using System.Xml.Schema;

namespace Sep2.Schema.Exi;

/// <summary>The names of one stream: those of its schema, those that it has spelled out, and the latter's grammars.</summary>
internal sealed class StreamNames(ExiSchema schema)
{
    /// <summary>A name is compared each time that a few bits repeat it, so its length must be bounded.</summary>
    public const int LongestName = 256;

    // EXI 1.0, appendix D.
    private static readonly string[] XmlNames = ["base", "id", "lang", "space"];
    private static readonly string[] XsiNames = ["nil", "type"];
    private static readonly string[] XsdNames = (
        "ENTITIES ENTITY ID IDREF IDREFS NCName NMTOKEN NMTOKENS NOTATION Name QName anySimpleType anyType anyURI "
        + "base64Binary boolean byte date dateTime decimal double duration float gDay gMonth gMonthDay gYear "
        + "gYearMonth hexBinary int integer language long negativeInteger nonNegativeInteger nonPositiveInteger "
        + "normalizedString positiveInteger short string time token unsignedByte unsignedInt unsignedLong unsignedShort"
    ).Split(' ');

    private readonly Dictionary<ExiName, GrammarState> _builtInGrammars = [];
    private readonly List<Partition> _partitions =
    [
        new("", schema.Definition.Attributes),
        new(XNamespace.Xml.NamespaceName, XmlNames),
        new(XmlSchema.InstanceNamespace, XsiNames),
        new(XmlSchema.Namespace, XsdNames),
        new(schema.Edition.Namespace, schema.Definition.Names),
    ];

    /// <summary>The grammar of an element that the schema lacks. All elements of one name share what it learns.</summary>
    public GrammarState BuiltInGrammar(ExiName element) =>
        _builtInGrammars.TryGetValue(element, out var known)
            ? known
            : _builtInGrammars[element] = GrammarState.BuiltIn();

    /// <summary>Whether the name is one of the edition's schema, or of XML Schema itself.</summary>
    public bool IsDeclared(ExiName name) =>
        (name.Namespace == schema.Edition.Namespace || name.Namespace == XmlSchema.Namespace)
        && _partitions.Find(partition => partition.Namespace == name.Namespace)!.Declares(name.Local);

    public ExiName Read(BitReader bits)
    {
        var code = bits.Choice(_partitions.Count + 1, "namespace");
        if (code == 0)
        {
            _partitions.Add(new(ReadSpelling(bits, bits.Length()), []));
        }

        return ReadLocal(bits, code == 0 ? _partitions[^1] : _partitions[code - 1]);
    }

    public ExiName ReadInOwnNamespace(BitReader bits) =>
        ReadLocal(bits, _partitions.Find(partition => partition.Namespace == schema.Edition.Namespace)!);

    public void Write(BitWriter bits, ExiName name)
    {
        var index = _partitions.FindIndex(partition => partition.Namespace == name.Namespace);
        bits.Choice(index + 1, _partitions.Count + 1);
        if (index < 0)
        {
            bits.Text(name.Namespace, lengthOffset: 0);
            _partitions.Add(new(name.Namespace, []));
        }

        var names = index < 0 ? _partitions[^1] : _partitions[index];
        if (names.IndexOf(name.Local) is >= 0 and var id)
        {
            bits.Unsigned(0);
            bits.Choice(id, names.Count);
        }
        else
        {
            bits.Text(name.Local, lengthOffset: 1);
            names.Add(name.Local);
        }
    }

    private static ExiName ReadLocal(BitReader bits, Partition names)
    {
        var length = bits.Length();
        if (length > 0)
        {
            names.Add(ReadSpelling(bits, length - 1));
        }

        return new(names.Namespace, names[length > 0 ? names.Count - 1 : bits.Choice(names.Count, "name")]);
    }

    private static string ReadSpelling(BitReader bits, int length) =>
        length <= LongestName
            ? bits.Text(length)
            : throw bits.Malformed($"a name or namespace is longer than {LongestName} characters");

    /// <summary>The local names of one namespace.</summary>
    private sealed class Partition(string space, string[] declared)
    {
        private readonly List<string> _added = [];

        public string Namespace => space;

        public int Count => declared.Length + _added.Count;

        public string this[int id] => id < declared.Length ? declared[id] : _added[id - declared.Length];

        public bool Declares(string name) => Array.BinarySearch(declared, name, StringComparer.Ordinal) >= 0;

        public void Add(string name) => _added.Add(name);

        /// <returns>The name's id, or a negative number.</returns>
        public int IndexOf(string name) =>
            _added.IndexOf(name) is >= 0 and var added
                ? declared.Length + added
                : Array.BinarySearch(declared, name, StringComparer.Ordinal);
    }
}
