namespace Sep2.Fleet;

/// <summary>Whether a device that we drive is connected. It is stored, so that every node knows.</summary>
/// <param name="Since">When that last changed.</param>
/// <param name="LastError">It stays after the cause has gone.</param>
/// <param name="LastErrorTime">When it first came, if it has come again and again.</param>
[StoredAs("linkStatus")]
public sealed record LinkStatus(
    Key Device,
    bool Connected,
    DateTimeOffset Since,
    string? LastError,
    DateTimeOffset? LastErrorTime
) : DevicePart(Device)
{
    public override StoredRecord AsActivity() => this;

    protected internal override string Slot() => "status";
}
