namespace Sep2.Fleet;

/// <summary>The last time that a device went offline, or came back from that. A device that never went offline has none.</summary>
/// <param name="Time">When the server noticed.</param>
/// <param name="LastSeen">When the device had last been heard from by then.</param>
[StoredAs("outage")]
public sealed record Outage(Key Device, bool Active, DateTimeOffset Time, DateTimeOffset LastSeen) : DevicePart(Device)
{
    public override StoredRecord AsActivity() => this;

    protected internal override string Slot() => "outage";
}
