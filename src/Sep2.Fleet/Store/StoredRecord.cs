using System.Text.Json.Serialization;

namespace Sep2.Fleet;

/// <summary>Anything that the store keeps under a path. The properties of each kind are the stored format.</summary>
public abstract record StoredRecord
{
    public Stamp Changed { get; init; }

    /// <summary>Where the record is kept. Paths sort by their ASCII bytes.</summary>
    public abstract string Path();

    /// <summary>The record as committed, with every <see cref="Stamp.Pending"/> filled in.</summary>
    public virtual StoredRecord At(Stamp commit) => this with { Changed = commit };
}

/// <summary>A record that every node holds in memory. Deleting one deletes those below its path too.</summary>
[JsonDerivedType(typeof(Device), "device")]
[JsonDerivedType(typeof(Group), "group")]
[JsonDerivedType(typeof(Control), "control")]
[JsonDerivedType(typeof(Schedule), "schedule")]
[JsonDerivedType(typeof(OrderSeries), "series")]
[JsonDerivedType(typeof(TransitionMark), "transitionMark")]
[JsonDerivedType(typeof(DeviceReport), "report")]
[JsonDerivedType(typeof(DeviceNote), "note")]
[JsonDerivedType(typeof(Sighting), "sighting")]
[JsonDerivedType(typeof(LinkStatus), "linkStatus")]
[JsonDerivedType(typeof(StationMemory), "station")]
[JsonDerivedType(typeof(Meter), "meter")]
[JsonDerivedType(typeof(Curve), "curve")]
[JsonDerivedType(typeof(ServerRates), "rates")]
[JsonDerivedType(typeof(Alarm), "alarm")]
[JsonDerivedType(typeof(DeviceAttachment), "attachment")]
[JsonDerivedType(typeof(Subscription), "subscription")]
[JsonDerivedType(typeof(SubscriptionMark), "subscriptionMark")]
[JsonDerivedType(typeof(AccessToken), "token")]
[JsonDerivedType(typeof(User), "user")]
[JsonDerivedType(typeof(CookieKey), "cookieKey")]
[JsonDerivedType(typeof(ForwardMark), "forwardMark")]
[JsonDerivedType(typeof(TunnelClaim), "tunnelClaim")]
[JsonDerivedType(typeof(DispatchMark), "dispatchMark")]
[JsonDerivedType(typeof(SharedTrust), "sharedTrust")]
public abstract record LiveRecord : StoredRecord
{
    /// <summary>Names that no other record may hold. The store enforces it.</summary>
    public virtual IEnumerable<string> Claims() => [];
}

/// <summary>A record of history, which stays on disk until it is asked for.</summary>
[JsonDerivedType(typeof(AuditEntry), "audit")]
[JsonDerivedType(typeof(DeliveryReport), "delivery")]
[JsonDerivedType(typeof(DeviceDocument), "document")]
[JsonDerivedType(typeof(AuditAnchor), "auditAnchor")]
[JsonDerivedType(typeof(PastControl), "pastControl")]
[JsonDerivedType(typeof(PastSchedule), "pastSchedule")]
[JsonDerivedType(typeof(SeriesHistory), "seriesHistory")]
[JsonDerivedType(typeof(SeriesMeasurements), "seriesMeasurements")]
[JsonDerivedType(typeof(PastName), "pastName")]
[JsonDerivedType(typeof(PastMeasurement), "pastMeasurement")]
[JsonDerivedType(typeof(RetentionMark), "retentionMark")]
public abstract record ArchivedRecord : StoredRecord
{
    /// <summary>A second name. A record replaces the one that had its alias, wherever that was kept.</summary>
    public virtual string? Alias() => null;

    /// <summary>A record never replaces one of higher rank, so that late data cannot displace newer data.</summary>
    public virtual long Rank() => 0;

    /// <summary>Whether it expires with the raw readings.</summary>
    public virtual bool IsRaw() => false;
}
