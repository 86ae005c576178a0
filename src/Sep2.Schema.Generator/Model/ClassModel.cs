namespace Sep2.Schema.Generator.Model;

/// <summary>Merges the editions into one set of classes. The first edition decides names, types and inheritance.</summary>
internal sealed class ClassModel
{
    private readonly Dictionary<string, ClassInfo> _classes = [];

    public ClassModel(IReadOnlyList<WireEdition> editions)
    {
        Editions = editions;
        Classes =
        [
            .. editions
                .SelectMany(edition => edition.Types.Keys)
                .Distinct()
                .OrderBy(name => name, StringComparer.Ordinal)
                .Select(Merge),
        ];
    }

    public IReadOnlyList<WireEdition> Editions { get; }

    public IReadOnlyList<ClassInfo> Classes { get; }

    /// <summary>Most derived first, so that a type switch meets a class before its base.</summary>
    public IEnumerable<ClassInfo> Roots =>
        Classes.Where(info => info.AsRoot is not null).OrderByDescending(info => info.Depth);

    /// <summary>The classes that need a codec: abstract bases appear in no document.</summary>
    public IEnumerable<ClassInfo> OnTheWire
    {
        get
        {
            var used = new HashSet<string?>(
                Classes.SelectMany(info => info.OwnProperties).Select(property => property.Member.Class)
            );
            return Classes.Where(info => info.AsRoot is not null || used.Contains(info.Name));
        }
    }

    /// <summary>The resources that xsi:type may put in the place of a class.</summary>
    public List<ClassInfo> Substitutes(string? name) =>
        name is null ? [] : [.. Roots.Where(root => root.DerivesFrom(name))];

    private ClassInfo Merge(string name)
    {
        if (_classes.TryGetValue(name, out var known))
        {
            return known;
        }

        var forms = Editions
            .Where(edition => edition.Types.ContainsKey(name))
            .Select(edition => (Edition: edition, Type: edition.Types[name]))
            .ToList();
        var baseClass = forms[0].Type.BaseClass is { } baseName ? Merge(baseName) : null;
        var own = new List<ClassProperty>();
        var members = forms
            .SelectMany(form => form.Type.Members)
            .SelectMany(member => member.Companions.Prepend(member));
        foreach (var spellings in members.GroupBy(member => member.Property))
        {
            if (baseClass?.Find(spellings.Key) is not { } property)
            {
                own.Add(property = new(spellings.First(), spellings.Count(member => member.IsRequired) < forms.Count));
            }

            if (spellings.FirstOrDefault(member => !Fits(member, property.Member)) is { } misfit)
            {
                throw new InvalidDataException(
                    $"{name}.{misfit.Name} does not fit the property {property.Name}. Give it one of its own."
                );
            }
        }

        return _classes[name] = new(name, baseClass, forms, own);
    }

    private static bool Fits(WireMember member, WireMember first) =>
        member.IsRepeated == first.IsRepeated
        && member.Class == first.Class
        && (member.Scalar is null || first.Scalar!.Holds(member.Scalar));
}
