namespace Sep2.Fleet;

/// <summary>Anything that the store keeps under a path. The properties of each kind are the stored format.</summary>
public abstract record StoredRecord
{
    public Stamp Changed { get; init; }

    /// <summary>Where the record is kept. Paths sort by their ASCII bytes.</summary>
    public abstract string Path();

    /// <summary>The record as committed, with every <see cref="Stamp.Pending"/> filled in.</summary>
    public virtual StoredRecord At(Stamp commit) => this with { Changed = commit };

    public virtual Lane Lane() => Fleet.Lane.Order;

    /// <summary>What the <see cref="IActivityLog"/> keeps when the record is written, or null to keep nothing.</summary>
    public virtual StoredRecord? AsActivity() => null;

    /// <summary>The device that the record is about, which the <see cref="IActivityLog"/> names.</summary>
    public virtual Key? DeviceKey() => null;

    /// <summary>That device's id, in a record that may be written after the device was deleted.</summary>
    public virtual Id<Device>? DeviceId() => null;
}

/// <summary>A record that every node holds in memory. Deleting one deletes those below its path too.</summary>
public abstract record LiveRecord : StoredRecord
{
    /// <summary>Names that no other record may hold. The store enforces it.</summary>
    public virtual IEnumerable<string> Claims() => [];
}

/// <summary>A record of history, which stays on disk until it is asked for.</summary>
public abstract record ArchivedRecord : StoredRecord
{
    /// <summary>A second name. A record replaces the one that had its alias, wherever that was kept.</summary>
    public virtual string? Alias() => null;

    /// <summary>A record never replaces one whose recency is higher, so that late data cannot displace newer data.</summary>
    public virtual long Recency() => 0;

    /// <summary>Whether it expires with the raw readings.</summary>
    public virtual bool IsRaw() => false;
}
