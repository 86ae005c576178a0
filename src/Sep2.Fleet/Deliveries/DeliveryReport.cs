namespace Sep2.Fleet;

/// <summary>Of two reports from the same second, the one further down counts.</summary>
public enum DeliveryState
{
    Pending,
    Delivered,
    Started,
    Superseded,
    Completed,
    Cancelled,
    Rejected,
    Unsupported,
    Failed,
}

/// <summary>One thing that a device said about one control. The same report again replaces itself.</summary>
/// <param name="Time">By the device's clock, which orders its reports however late they arrive.</param>
/// <param name="Code">The protocol's own number for it, such as a Response's status.</param>
public sealed record DeliveryReport(Key Control, Key Device, DeliveryState State, DateTimeOffset Time, int? Code)
    : ArchivedRecord
{
    public string? Reason { get; init; }

    /// <summary>For one that is superseded: the control that won.</summary>
    public Id<Control>? SupersededBy { get; init; }

    public override string Path() => $"{FolderOf(Control, Device)}{Time.UtcTicks:x16}-{State}-{Code}";

    internal static string FolderOf(Key control) => $"delivery/{control}/";

    internal static string FolderOf(Key control, Key device) => $"{FolderOf(control)}{device}/";
}

/// <summary>What one device did with one control.</summary>
public sealed record Delivery(Id<Device> Device, DeliveryState State, DateTimeOffset Time)
{
    public int? Code { get; init; }

    public string? Reason { get; init; }

    /// <summary>For one that is superseded: the control that won.</summary>
    public Id<Control>? SupersededBy { get; init; }
}
