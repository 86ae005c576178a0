namespace Sep2.Schema.Editions;

/// <summary>Works out a document's edition from its namespaces and its <c>schemaVer</c>.</summary>
internal sealed class EditionDetector
{
    private readonly EditionInfo _core;
    private EditionInfo? _declared;
    private EditionInfo? _used;

    private EditionDetector(string space, string? schemaVersion)
    {
        // The first edition of a namespace is the one that needs no further sign.
        _core = Array.Find(EditionInfo.All, info => info.Namespace == space)!;
        foreach (var info in EditionInfo.All)
        {
            if (info.Namespace != space)
            {
                continue;
            }

            Candidates |= info.Bit;
            if (
                info.SchemaVersion is { } introduced
                && Version.TryParse(schemaVersion, out var version)
                && version >= Version.Parse(introduced)
            )
            {
                _core = info;
            }
        }
    }

    public string Namespace => _core.Namespace;

    /// <summary>The editions that share the document's namespace.</summary>
    public int Candidates { get; }

    /// <summary>The edition without regard to extensions, as a bit.</summary>
    public int Core => _core.Bit;

    public bool HasSchemaVersion => _core.SchemaVersion is not null;

    public EditionInfo Detected => HasSchemaVersion ? _core : _used ?? _declared ?? _core;

    /// <returns>Null if no edition has a root element in that namespace.</returns>
    public static EditionDetector? ForRoot(string space, string? schemaVersion) =>
        Array.Find(EditionInfo.All, info => info.Namespace == space || info.ExtensionNamespaces.Contains(space))
            is { } known
            ? new(known.Namespace, schemaVersion)
            : null;

    public void NoteDeclaration(string space) => _declared = Extension(space) ?? _declared;

    /// <returns>Whether the namespace is a known extension of the document's.</returns>
    public bool NoteUse(string space)
    {
        var extension = Extension(space);
        _used = extension?.Edition < _used?.Edition ? _used : extension ?? _used;
        return extension is not null;
    }

    private EditionInfo? Extension(string space) =>
        Array.Find(EditionInfo.All, info => (info.Bit & Candidates) != 0 && info.ExtensionNamespaces.Contains(space));
}
