namespace Sep2.Fleet;

/// <summary>What an audit entry can be looked up by. A term is a hash, so whoever finds an entry still tests it.</summary>
internal static class AuditTerms
{
    public static Key OfAction(string action) => TermOf($"action/{action}");

    public static IEnumerable<Key> Of(AuditEntry entry) =>
        Of(entry.Control, entry.Device, entry.Group, entry.Actor).Append(OfAction(entry.Action));

    /// <summary>Those that are given, and the rarest kind first.</summary>
    public static IEnumerable<Key> Of(Id<Control>? control, Id<Device>? device, Id<Group>? group, string? actor) =>
        new (string Kind, object? Value)[]
        {
            ("control", control),
            ("device", device),
            ("group", group),
            ("actor", actor),
        }
            .Where(field => field.Value is not null)
            .Select(field => TermOf($"{field.Kind}/{field.Value}"));

    private static Key TermOf(string text) => Key.DerivedFrom(System.Text.Encoding.UTF8.GetBytes(text));
}

/// <summary>The positions of all entries in one batch that have a term, in order.</summary>
[StoredAs("auditIndexPage")]
internal sealed record AuditIndexPage(Key Term, ImmutableArray<string> Positions) : ArchivedRecord
{
    public static string FolderOf(Key term) => $"audit-index/term/{term}/";

    public override string Path() => FolderOf(Term) + Positions[^1];

    public override Lane Lane() => Fleet.Lane.Telemetry;
}

/// <summary>A run of entries that were indexed together. Batches sort by time and by position alike.</summary>
/// <param name="Position">Of its last entry.</param>
/// <param name="Newest">The latest time of any entry up to that one.</param>
/// <param name="Pages">Names its pages, so that they can be deleted with it.</param>
[StoredAs("auditIndexBatch")]
internal sealed record AuditIndexBatch(string Position, DateTimeOffset Newest, ImmutableArray<AuditPageName> Pages)
    : ArchivedRecord
{
    public const string Folder = "audit-index/batch/";

    public override string Path() => $"{Folder}{Newest.UtcTicks:x16}-{Position}";

    public override Lane Lane() => Fleet.Lane.Telemetry;
}

internal sealed record AuditPageName(Key Term, string Last);

/// <summary>How far the audit trail is indexed. It is stored with each batch, so a kill loses nothing.</summary>
/// <param name="Newest">The latest time of any indexed entry.</param>
/// <param name="Setback">The most by which an entry's time has been behind that of an earlier entry.</param>
/// <param name="Actions">Every action that has occurred, for a search by its beginning.</param>
[StoredAs("auditIndexMark")]
internal sealed record AuditIndexMark(
    string Position,
    DateTimeOffset Newest,
    TimeSpan Setback,
    ImmutableArray<string> Actions
) : ArchivedRecord
{
    public const string Place = "audit-index/mark";

    public override string Path() => Place;

    public override Lane Lane() => Fleet.Lane.Telemetry;

    public AuditIndexMark After(AuditEntry entry) =>
        new(
            entry.Position(),
            Times.Max(Newest, entry.Changed.Time),
            Newest - entry.Changed.Time > Setback ? Newest - entry.Changed.Time : Setback,
            Actions.Contains(entry.Action) ? Actions : Actions.Add(entry.Action)
        );
}
