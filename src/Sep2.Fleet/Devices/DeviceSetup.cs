namespace Sep2.Fleet;

/// <summary>The part of a device's registration that decides whether orders reach it, and in which modes.</summary>
/// <param name="Link">Only its protocol and its driver's settings.</param>
/// <param name="Disabled">Null while the device is enabled.</param>
public sealed record DeviceSetup(DeviceLink Link, DeviceRole Role, Profile? Profile, Key? Aggregator, Stamp? Disabled)
{
    internal static DeviceSetup Of(Device device) =>
        new(
            new(device.Link.Protocol) { Settings = device.Link.Settings },
            device.Role,
            device.Profile,
            device.Aggregator,
            device.Enabled ? null : device.Disabled ?? device.Changed
        );

    internal Device AppliedTo(Device device) =>
        device with
        {
            Link = Link,
            Role = Role,
            Profile = Profile,
            Aggregator = Aggregator,
            Enabled = Disabled is null,
            Disabled = Disabled,
        };
}
