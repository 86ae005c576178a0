namespace Sep2.Fleet;

/// <summary>A record that belongs to one device and is deleted with it.</summary>
public abstract record DevicePart(Key Device) : LiveRecord
{
    public sealed override string Path() => PathOf(Device, Slot());

    public override Lane Lane() => Fleet.Lane.Routine;

    public sealed override Key? DeviceKey() => Device;

    /// <summary>Tells the part from the device's others.</summary>
    protected internal abstract string Slot();

    private protected static string PathOf(Key device, string slot) => $"device/{device}/{slot}";
}

/// <summary>What a 2030.5 client has said about its equipment. It leaves a site together with that client.</summary>
public abstract record ClientPart(Key Device) : DevicePart(Device);

/// <summary>Something irregular that a device did, or an assumption that was made about its data.</summary>
[StoredAs("note")]
public sealed record DeviceNote(Key Device, string Text) : DevicePart(Device)
{
    protected internal override string Slot() => $"note/{Key.DerivedFrom(System.Text.Encoding.UTF8.GetBytes(Text))}";
}

/// <summary>A message that a protocol keeps in memory for a device, because its polls count it or return it.</summary>
[StoredAs("attachment")]
public sealed record DeviceAttachment(Key Device, string Name, byte[] Content) : DevicePart(Device)
{
    protected internal override string Slot() => $"attachment/{Name}";
}

/// <summary>What a device had done and fetched when it was heard from. Later contacts that add nothing are <see cref="DeviceSeen"/>.</summary>
[StoredAs("sighting")]
internal sealed record Sighting(Key Device, DateTimeOffset Time, Milestones Milestones) : DevicePart(Device)
{
    /// <summary>The revisions of its series that it had fetched by then. Null if it had fetched none.</summary>
    public ImmutableArray<SeriesFetch>? Fetches { get; init; }

    protected internal override string Slot() => "seen";
}

/// <param name="Group">Null for an envelope.</param>
internal sealed record SeriesFetch(Key? Group, Stamp Revision);
