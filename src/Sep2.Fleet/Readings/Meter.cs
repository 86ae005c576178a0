namespace Sep2.Fleet;

/// <summary>A place where a device measures, as the device itself defined it. In 2030.5 it is a MirrorUsagePoint.</summary>
/// <param name="Name">The device's own identifier for it.</param>
/// <param name="Definition">In the device's protocol.</param>
[StoredAs("meter")]
public sealed record Meter(Key Device, Key Key, PeerId Name, byte[] Definition) : DevicePart(Device)
{
    public static IComparer<Meter> ByNameDescending { get; } =
        Comparer<Meter>.Create((a, b) => string.CompareOrdinal(b.Name.Text, a.Name.Text));

    /// <summary>Tells its documents from those of a deleted meter that had the same name.</summary>
    public Key Generation { get; init; }

    public override IEnumerable<string> Claims() => [$"meter/{Key}"];

    protected internal override string Slot() => $"meter/{Key}";
}
