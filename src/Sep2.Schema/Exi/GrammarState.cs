using System.Text;

namespace Sep2.Schema.Exi;

/// <summary>In the order in which one state's productions get their codes (EXI 1.0, section 8.5.4.3).</summary>
internal enum EventKind
{
    Attribute,
    AnyAttribute,
    Element,
    AnyElementInOwnNamespace,
    AnyElement,
    End,
    Characters,
    XsiType,
    XsiNil,

    /// <summary>An attribute whose value does not fit its type, and comes as text.</summary>
    UntypedAttribute,
}

/// <summary>An event that may come next, and the state that follows it.</summary>
internal sealed record Production(EventKind Kind, GrammarState Next, ExiName? Name = null)
{
    public byte[] Utf8Name { get; } = Encoding.UTF8.GetBytes(Name?.Local ?? "");

    public Datatype Datatype { get; init; }

    /// <summary>The type of a declared element. Any other element finds its grammar by its name.</summary>
    public TypeGrammar? Type { get; init; }
}

/// <summary>A type's first state, and the one that takes its place after xsi:nil.</summary>
internal sealed class TypeGrammar
{
    public GrammarState Start { get; set; } = null!;

    public GrammarState StartIfNil { get; set; } = null!;
}

/// <summary>
/// One place in an element. An expected event's code is its number among the productions. The code after the last of
/// them is followed by a second one, which picks an event that the schema does not expect here.
/// </summary>
internal sealed class GrammarState
{
    private readonly List<Production> _productions = [];
    private GrammarState? _content;

    /// <summary>Whether the state belongs to an element that the schema lacks, and to one stream.</summary>
    public bool Learns { get; private init; }

    public EventKind[] Unexpected { get; set; } = [];

    /// <summary>The state after an unexpected element or text, where no more attributes can come.</summary>
    public GrammarState Content
    {
        get => _content ?? this;
        set => _content = value;
    }

    public int Count => _productions.Count;

    /// <summary>What was learned last has the code 0.</summary>
    public Production this[int code] => _productions[Learns ? Count - 1 - code : code];

    /// <summary>The first state of a built-in element grammar (section 8.4.3).</summary>
    public static GrammarState BuiltIn()
    {
        var content = new GrammarState { Learns = true, Unexpected = [EventKind.AnyElement, EventKind.Characters] };
        content.Add(new(EventKind.End, content));
        return new()
        {
            Learns = true,
            Unexpected = [EventKind.End, EventKind.AnyAttribute, EventKind.AnyElement, EventKind.Characters],
            Content = content,
        };
    }

    public void Add(Production production) => _productions.Add(production);

    /// <returns>The code, or -1.</returns>
    public int Find(EventKind kind, ExiName? name = null)
    {
        for (var code = 0; code < Count; code++)
        {
            if (this[code].Kind == kind && this[code].Name == name)
            {
                return code;
            }
        }

        return -1;
    }

    /// <returns>The code of an element that the schema declares here, or -1.</returns>
    public int FindDeclared(ReadOnlySpan<byte> localName)
    {
        for (var code = 0; code < Count; code++)
        {
            if (this[code] is { Type: not null } declared && localName.SequenceEqual(declared.Utf8Name))
            {
                return code;
            }
        }

        return -1;
    }

    /// <summary>The production for an unexpected event. A built-in grammar expects that event from now on.</summary>
    public Production Admit(EventKind kind, ExiName? name = null)
    {
        Production production = kind switch
        {
            EventKind.AnyElement => new(EventKind.Element, Content, name),
            EventKind.End or EventKind.Characters => new(kind, Content),
            _ => new(EventKind.Attribute, this, name),
        };
        if (Learns && (name is not null || Find(kind) < 0))
        {
            Add(production);
        }

        return production;
    }
}
