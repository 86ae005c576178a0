namespace Sep2.Csip;

/// <summary>Lists that clients seldom read, and that stay in the store for that reason.</summary>
internal static class Documents
{
    private const int MaxNameLength = 200;

    /// <summary>A name that sorts by time.</summary>
    public static string TimedName(long seconds, Key key) => $"{seconds:x10}{key}";

    public static T Read<T>(this DeviceDocument document) => (T)SepXml.Read(document.Content).Value;

    public static async Task<DeviceDocument?> FindDocumentAsync(this IFleetStore store, Key device, string name) =>
        name.Length > MaxNameLength
            ? null
            : await store.FindArchivedAsync(DeviceDocument.PathOf(device, name)) as DeviceDocument;

    /// <summary>A page of the documents that have a <see cref="TimedName"/> in the folder, newest first.</summary>
    public static async Task<Slice<DeviceDocument>> ReadNewestAsync(
        this IFleetStore store,
        Key device,
        string folder,
        Page page
    )
    {
        var all = new ArchiveQuery(DeviceDocument.PathOf(device, folder));
        var after = page.After >= 0 ? $"{Math.Min(page.After.Value, 0xFF_FFFF_FFFF):x10}~" : null;
        var found =
            page.Limit == 0
                ? []
                : await store.ReadArchiveAsync(
                    all with
                    {
                        After = after,
                        Descending = true,
                        Skip = page.Start,
                        Limit = page.Limit,
                    }
                );
        return new(await store.CountArchiveAsync(all), [.. found.Cast<DeviceDocument>()]);
    }
}
