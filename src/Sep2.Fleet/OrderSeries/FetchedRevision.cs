namespace Sep2.Fleet;

/// <summary>A revision of a series that its device has fetched. The device holds those events until it is told otherwise.</summary>
/// <param name="KnownAfter">The revisions after this sequence know of the fetch, so they cancel what it has left behind.</param>
public readonly record struct FetchedRevision(Stamp Revision, long KnownAfter);
