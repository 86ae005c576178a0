namespace Sep2.Fleet;

/// <summary>What one device said of one control, and what its meter showed.</summary>
public sealed record DeviceResult(Reference<Device> Device, DeliveryState Delivery, Finding Finding)
{
    /// <summary>Where it stands in a list, which is in order of id. A deleted device may have had the id too.</summary>
    public string Position => PositionOf(Device.Id, Device.Key);

    // The exclamation mark sorts before every character of an id.
    internal static string PositionOf(Id<Device> id, Key key) => $"{id}!{key}";
}
