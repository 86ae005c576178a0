namespace Sep2.Fleet;

/// <summary>A message that a device may ask to see again, in its own protocol.</summary>
/// <param name="Name">Its path among the device's documents.</param>
[StoredAs("document")]
public sealed record DeviceDocument(Key Device, string Name, byte[] Content) : ArchivedRecord
{
    public const string Folder = "document/";

    /// <inheritdoc cref="ArchivedRecord.Alias"/>
    public string? OtherName { get; init; }

    /// <summary>Where set, the document replaces none that is about a later time. A name has it always or never, and is then not discarded.</summary>
    public DateTimeOffset? AsOf { get; init; }

    public static string PathOf(Key device, string name) => $"{Folder}{device}/{name}";

    /// <summary>Null unless the path is in one device's folder.</summary>
    public static Key? DeviceOf(string path) =>
        path.StartsWith(Folder, StringComparison.Ordinal)
        && path.Split('/') is [_, var key, _, ..]
        && Key.TryParse(key, out var device)
            ? device
            : null;

    public override string Path() => PathOf(Device, Name);

    public override Lane Lane() => Fleet.Lane.Telemetry;

    public override string? Alias() => OtherName is null ? null : PathOf(Device, OtherName);

    public override long Recency() => AsOf?.UtcTicks ?? 0;

    /// <summary>A document that newer ones replace never piles up, so it stays.</summary>
    public override bool IsRaw() => AsOf is null;
}
