namespace Sep2.Schema.Exi;

/// <summary>Builds the states of one type, as EXI 1.0 section 8.5.4 prescribes for a stream that is not strict.</summary>
internal sealed class GrammarBuilder(TypeDefinition type, string space, Dictionary<string, TypeGrammar> types)
{
    private static readonly EventKind[] InContent = [EventKind.AnyElement, EventKind.Characters];
    private static readonly EventKind[] InStartTag = [EventKind.AnyAttribute, EventKind.UntypedAttribute, .. InContent];
    private static readonly EventKind[] AtStart = [EventKind.XsiType, EventKind.XsiNil, .. InStartTag];

    private readonly Dictionary<(int Particle, int Occurrences), GrammarState> _content = [];

    /// <returns>The first state. There is a further one after each attribute, in the order of their names.</returns>
    public GrammarState Build()
    {
        var attributes = type.Attributes.OrderBy(use => use.Name, StringComparer.Ordinal).ToArray();
        var content = type.Value is { } datatype ? BeforeValue(datatype) : Among(0, 0);
        var states = Enumerable.Range(0, attributes.Length + 1).Select(_ => new GrammarState()).ToArray();
        foreach (var (passed, state) in states.Index())
        {
            var productions = new List<Production>();
            var next = passed;
            var mayEndStartTag = true;
            while (next < attributes.Length && mayEndStartTag)
            {
                var use = attributes[next++];
                productions.Add(new(EventKind.Attribute, states[next], new("", use.Name)) { Datatype = use.Datatype });
                mayEndStartTag = !use.IsRequired;
            }

            if (type.TakesAnyAttribute)
            {
                productions.Add(new(EventKind.AnyAttribute, state));
            }

            if (mayEndStartTag)
            {
                productions.AddRange(Enumerable.Range(0, content.Count).Select(code => content[code]));
            }

            state.Content = content;
            Fill(state, productions, passed == 0 ? AtStart : InStartTag);
        }

        return states[0];
    }

    private static GrammarState Fill(GrammarState state, List<Production> productions, EventKind[] unexpected)
    {
        foreach (var production in productions.OrderBy(production => production.Kind))
        {
            state.Add(production);
        }

        state.Unexpected = state.Find(EventKind.End) < 0 ? [EventKind.End, .. unexpected] : unexpected;
        return state;
    }

    private static GrammarState BeforeValue(Datatype datatype)
    {
        var afterValue = new GrammarState();
        Fill(afterValue, [new(EventKind.End, afterValue)], InContent);
        return Fill(new(), [new(EventKind.Characters, afterValue) { Datatype = datatype }], InContent);
    }

    /// <summary>The state in which a particle has occurred so many times, and those before it are over.</summary>
    private GrammarState Among(int particle, int occurrences)
    {
        if (_content.TryGetValue((particle, occurrences), out var known))
        {
            return known;
        }

        var state = _content[(particle, occurrences)] = new();
        var productions = new List<Production>();
        for (; particle < type.Particles.Length; particle++, occurrences = 0)
        {
            productions.Add(Occurrence(particle, occurrences + 1));
            if (occurrences < type.Particles[particle].MinOccurs)
            {
                return Fill(state, productions, InContent);
            }
        }

        productions.Add(new(EventKind.End, state));
        return Fill(state, productions, InContent);
    }

    private Production Occurrence(int index, int number)
    {
        var particle = type.Particles[index];
        var next = particle.MaxOccurs switch
        {
            Particle.Unbounded => Among(index, Math.Min(number, particle.MinOccurs)),
            var most when number < most => Among(index, number),
            _ => Among(index + 1, 0),
        };
        return particle is { Name: { } name, Type: { } typeName }
            ? new(EventKind.Element, next, new(space, name)) { Type = types[typeName] }
            : new(particle.IsInOwnNamespace ? EventKind.AnyElementInOwnNamespace : EventKind.AnyElement, next);
    }
}
