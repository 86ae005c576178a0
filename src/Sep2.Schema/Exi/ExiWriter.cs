using System.Globalization;
using System.Text;
using Sep2.Schema.Editions;
using Sep2.Schema.Writing;

namespace Sep2.Schema.Exi;

/// <summary>Turns the calls of the generated writers into the events of one EXI stream.</summary>
internal sealed class ExiWriter : IWireWriter
{
    private const int NoAttribute = -1;

    private readonly EditionInfo _edition;
    private readonly ExiSchema _schema;
    private readonly BitWriter _bits = new();
    private readonly TextValues _texts = new();
    private readonly Stack<(ExiName Element, GrammarState State)> _outer = new();

    // EXI wants attributes in the order of their names, so each waits in its place until the start tag is over.
    private readonly Value?[] _attributes;
    private bool _hasAttributes;
    private int _openAttribute = NoAttribute;

    private ExiName _element = null!;
    private GrammarState _state = null!;

    public ExiWriter(EditionInfo edition)
    {
        _edition = edition;
        _schema = ExiSchema.For(edition.Edition);
        _attributes = new Value?[_schema.Attributes.Length];
        ExiHeader.Write(_bits, _schema);
    }

    public WriteChecks Checks => new(_edition);

    private static ReadOnlySpan<byte> ExtensionPrefix => "csipaus:"u8;

    // Most documents spell out no name, and need no tables of them.
    private StreamNames Names => field ??= new(_schema);

    public byte[] ToArray() => _bits.ToArray();

    public void OpenRoot(ReadOnlySpan<byte> name)
    {
        var root = NameOf(name);
        var rank = _schema.RankOf(root);
        _bits.Choice(rank < 0 ? _schema.RootCodes - 1 : rank, _schema.RootCodes);
        if (rank < 0)
        {
            Names.Write(_bits, root);
        }

        Enter(root, _schema.GlobalElement(root));
        if (_edition.SchemaVersion is { } version)
        {
            OpenAttribute("schemaVer"u8);
            Put(new(version));
            CloseAttribute();
        }
    }

    public void Open(ReadOnlySpan<byte> name)
    {
        EndStartTag();
        if (_state.FindDeclared(name) is >= 0 and var code)
        {
            var declared = Take(code);
            Enter(declared.Name!, declared.Type);
            return;
        }

        var element = NameOf(name);
        WriteEvent(EventKind.Element, EventKind.AnyElement, element);
        Enter(element, _schema.GlobalElement(element));
    }

    public void Close(ReadOnlySpan<byte> name)
    {
        EndStartTag();
        WriteEvent(EventKind.End, EventKind.End, null);
        (_element, _state) = _outer.Pop();
    }

    public void OpenAttribute(ReadOnlySpan<byte> name)
    {
        _openAttribute = 0;
        while (!name.SequenceEqual(_schema.Attributes[_openAttribute].Utf8))
        {
            _openAttribute++;
        }
    }

    public void CloseAttribute() => _openAttribute = NoAttribute;

    public void TypeAttribute(ReadOnlySpan<byte> type)
    {
        var name = NameOf(type);
        WriteUnexpected(EventKind.XsiType);
        Names.Write(_bits, name);
        _state = _schema.Type(name)?.Start ?? _state;
    }

    public void Boolean(bool value) => Put(new(value ? "true" : "false", value ? 1 : 0));

    public void Integer(long value) => Put(new(null, value));

    public void Hex(byte[] value) => Put(new(value));

    public void Text(string value, int maxCharacters)
    {
        var isPlain = value.Length <= maxCharacters && !value.AsSpan().ContainsAnyExceptInRange(' ', '\uD7FF');
        Put(
            new(isPlain ? value : string.Concat(value.EnumerateRunes().Take(maxCharacters).Select(WriteChecks.Carried)))
        );
    }

    private ExiName NameOf(ReadOnlySpan<byte> name) =>
        name.StartsWith(ExtensionPrefix)
            ? new(_edition.ExtensionNamespaces[0], Encoding.UTF8.GetString(name[ExtensionPrefix.Length..]))
            : new(_edition.Namespace, Encoding.UTF8.GetString(name));

    private void Enter(ExiName element, TypeGrammar? type)
    {
        _outer.Push((_element, _state));
        Checks.Depth(_outer.Count);
        _element = element;
        _state = type?.Start ?? Names.BuiltInGrammar(element);
    }

    private void Put(Value value)
    {
        if (_openAttribute != NoAttribute)
        {
            _attributes[_openAttribute] = value;
            _hasAttributes = true;
            return;
        }

        EndStartTag();

        // An empty element has no characters. EPRI's client reads an empty text only in that form.
        if (value.Content is not ("" or byte[] { Length: 0 }))
        {
            WriteValue(_element, WriteEvent(EventKind.Characters, EventKind.Characters, null).Datatype, value);
        }
    }

    private void EndStartTag()
    {
        for (var index = 0; _hasAttributes && index < _attributes.Length; index++)
        {
            if (_attributes[index] is { } value)
            {
                var name = _schema.Attributes[index].Name;
                WriteValue(name, WriteEvent(EventKind.Attribute, EventKind.AnyAttribute, name).Datatype, value);
                _attributes[index] = null;
            }
        }

        _hasAttributes = false;
    }

    private Production WriteEvent(EventKind expected, EventKind unexpected, ExiName? name)
    {
        if (_state.Find(expected, name) is >= 0 and var code)
        {
            return Take(code);
        }

        WriteUnexpected(unexpected);
        if (name is not null)
        {
            Names.Write(_bits, name);
        }

        var production = _state.Admit(unexpected, name);
        _state = production.Next;
        return production;
    }

    private Production Take(int code)
    {
        var production = _state[code];
        _bits.Choice(code, _state.Count + 1);
        _state = production.Next;
        return production;
    }

    private void WriteUnexpected(EventKind kind)
    {
        _bits.Choice(_state.Count, _state.Count + 1);
        _bits.Choice(Array.IndexOf(_state.Unexpected, kind), _state.Unexpected.Length);
    }

    private void WriteValue(ExiName owner, Datatype datatype, Value value)
    {
        switch (datatype)
        {
            case Datatype.Boolean:
                _bits.Bits((int)value.Number, 1);
                break;
            case Datatype.Binary:
                _bits.Binary((byte[])value.Content!);
                break;
            case Datatype.Signed:
                _bits.Signed(value.Number);
                break;
            case Datatype.Unsigned:
                _bits.Unsigned((ulong)value.Number);
                break;
            case Datatype.SignedByte:
                _bits.Bits((int)value.Number - sbyte.MinValue, 8);
                break;
            case Datatype.UnsignedByte:
                _bits.Bits((int)value.Number, 8);
                break;
            default:
                _texts.Write(_bits, owner, datatype, value.ToText());
                break;
        }
    }

    /// <param name="Content">A text or bytes. It is null for a number.</param>
    private readonly record struct Value(object? Content, long Number = 0)
    {
        /// <summary>Where the schema does not know the element, every value is written as XML would spell it.</summary>
        public string ToText() =>
            Content switch
            {
                string text => text,
                byte[] bytes => Convert.ToHexString(bytes),
                _ => Number.ToString(CultureInfo.InvariantCulture),
            };
    }
}
