namespace Sep2.Fleet;

/// <summary>A load control, a text message or a reservation that has left memory.</summary>
/// <param name="Name">Its kind and its id.</param>
/// <param name="Created">The sequence of its creation, which tells it from others that have had its id.</param>
[StoredAs("pastEvent")]
internal sealed record PastEvent(LiveRecord Record, Key Key, string Name, long Created, DateTimeOffset End)
    : PastRecord(End)
{
    internal const string Folder = "past/event/";

    public static string NameOf(string kind, object id) => $"{kind}/{id}";

    /// <summary>The newest of the kind that has had the id.</summary>
    public static async Task<T?> FindAsync<T>(IFleetStore store, string kind, string id)
        where T : LiveRecord =>
        Id.TryParse<T>(id) is null ? null : (await store.FindPastAsync(NameOf(kind, id)) as PastEvent)?.Record as T;

    public override string Path() => $"{Folder}{End.UtcTicks:x16}-{Key}";

    internal override IEnumerable<PastName> Names() => [new(Name, Created, Path())];
}
