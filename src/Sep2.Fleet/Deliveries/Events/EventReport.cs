namespace Sep2.Fleet;

/// <summary>Names an event that is no DER control, such as a load control or a text message.</summary>
/// <param name="Kind">As the API spells it, such as <c>loadControl</c>.</param>
/// <param name="Id">The name by which users know it.</param>
/// <param name="End">The same in each report on the event. Reports are kept in this order, so that they expire without a search.</param>
public sealed record EventIdentity(string Kind, Key Key, string Id, DateTimeOffset End);

/// <summary>One thing that a device said about an event that is no DER control. The same report again replaces itself.</summary>
/// <param name="Time">By the device's clock, which orders its reports however late they arrive.</param>
/// <param name="Code">The Response's status.</param>
[StoredAs("eventDelivery")]
public sealed record EventReport(EventIdentity Event, Key Device, DeliveryState State, DateTimeOffset Time, int? Code)
    : ArchivedRecord
{
    internal const string Folder = "event-delivery/";
    internal const int OptedOutCode = 4;
    internal const int OptedInCode = 5;
    internal const int AcknowledgedCode = 11;

    public string? Reason { get; init; }

    /// <summary>For a load control: what the device says that it applies.</summary>
    public LoadActions? Applied { get; init; }

    /// <summary>For a load control: how long the customer has overridden it.</summary>
    public int? OverriddenSeconds { get; init; }

    public override string Path() => $"{FolderOf(Event, Device)}{Time.UtcTicks:x16}-{State}-{Code}";

    public override Lane Lane() => Fleet.Lane.Telemetry;

    public override StoredRecord AsActivity() => this;

    public override Key? DeviceKey() => Device;

    internal static string FolderOf(EventIdentity named, Key device) =>
        $"{Folder}{named.End.UtcTicks:x16}/{named.Key}/{device}/";
}
