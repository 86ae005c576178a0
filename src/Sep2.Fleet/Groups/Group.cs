namespace Sep2.Fleet;

/// <summary>A set of devices that are controlled together. In 2030.5 it is a DERProgram.</summary>
[StoredAs("group")]
public sealed record Group(Key Key, Id<Group> Id, [property: AuditedAs("")] Placement Placement) : LiveRecord
{
    public string? Name { get; init; }

    /// <summary>Groups that give the same name here are assigned to a 2030.5 device apart from its other programs.</summary>
    public string? Fsa { get; init; }

    [AuditedAs("")]
    public Rates Rates { get; init; } = Rates.Unset;

    public ModeSet DefaultControl { get; init; } = ModeSet.Empty;

    public ImmutableArray<Former<Placement>> FormerPlacements { get; init; } = [];

    public ImmutableArray<Former<ModeSet>> FormerDefaults { get; init; } = [];

    /// <summary>A digest of the request that created it, by which a retry is recognised.</summary>
    public Key? Request { get; init; }

    /// <summary>Its parent, and each one that it remembers having had.</summary>
    internal IEnumerable<Key> Parents() =>
        FormerPlacements
            .Select(former => former.Value)
            .Append(Placement)
            .Select(placement => placement.Parent)
            .OfType<Key>();

    public override string Path() => $"group/{Key}";

    public override IEnumerable<string> Claims() => [$"group/{Id}"];

    public override StoredRecord At(Stamp commit) =>
        this with
        {
            Changed = commit,
            FormerPlacements = FormerPlacements.At(commit),
            FormerDefaults = FormerDefaults.At(commit),
        };
}

/// <param name="Primacy">Lower wins.</param>
/// <param name="Parent">Members also belong to the parent, and to its ancestors.</param>
public sealed record Placement(byte Primacy, Key? Parent);
