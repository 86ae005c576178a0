namespace Sep2.Fleet;

/// <summary>What every stored device satisfies, however it was registered.</summary>
internal static class DeviceRules
{
    private const int MaxGroups = 64;

    /// <summary>Checks a device, and guards what the checks rest on.</summary>
    public static (Device? Aggregator, List<Group> Groups) Admit(FleetState fleet, Change change, Device device)
    {
        Text.Validate(device.Name, "name");
        device.Ratings?.Validate();
        device.Rates.Validate();
        device.Readings.Validate();
        Battery.ValidateSettingsOf(device);
        ModeRules.Require(change, fleet.Curves, device.DefaultControl);
        LawfulMinimum.Require(fleet, device, change.Time);
        RequireFreeNames(fleet, device);
        var aggregator = RequireAggregator(fleet, change, device);
        if (device.Groups.Length > MaxGroups)
        {
            throw FleetException.Invalid(
                "groups",
                $"A device is in at most {MaxGroups} groups, not counting their ancestors."
            );
        }

        if (device.Role == DeviceRole.Aggregator && !(device.Groups.IsEmpty && device.DefaultControl.IsEmpty))
        {
            throw FleetException.Invalid(
                "groups",
                "An aggregator takes no controls itself. Put the devices that it manages in groups."
            );
        }

        var groups = device
            .Groups.Select(key =>
                fleet.Groups.Find(key) ?? throw FleetException.Conflict("groups", "A group was just deleted.")
            )
            .ToList();
        groups.ForEach(change.RequireExisting);
        return (aggregator, groups);
    }

    private static void RequireFreeNames(FleetState fleet, Device device)
    {
        if (
            device.Link.Tunnel is { } tunnel
            && fleet
                .Devices.Behind(tunnel)
                .FirstOrDefault(other =>
                    other.Key != device.Key
                    && (other.Device.Link == device.Link || !other.Device.Link.SharesConnectionWith(device.Link))
                )
                is { } controller
        )
        {
            var hint = device.Link.IsDriven()
                ? " Devices that share it have the same protocol and TLS, and differ in what they address."
                : "";
            throw FleetException.Conflict(
                "link.tunnel",
                $"Device '{controller.Device.Id}' is already the controller behind {tunnel}.{hint}"
            );
        }

        if (device.Lfdi is { } lfdi && fleet.Devices.FindByLfdi(lfdi) is { } holder && holder.Key != device.Key)
        {
            throw FleetException.Conflict(
                "lfdi",
                $"LFDI {lfdi} is already registered, as device '{holder.Device.Id}'."
            );
        }
    }

    private static Device? RequireAggregator(FleetState fleet, Change change, Device device)
    {
        if (device.Aggregator is null)
        {
            return null;
        }

        var aggregator = fleet.Devices.Find(device.Aggregator)?.Device;
        if (aggregator?.Role != DeviceRole.Aggregator || device.Role == DeviceRole.Aggregator)
        {
            throw FleetException.Invalid(
                "aggregator",
                "Only a device with the role 'aggregator' manages others, and it is not managed itself."
            );
        }

        if (device.Lfdi is null)
        {
            throw FleetException.Invalid("lfdi", "A managed device needs its LFDI, by which its aggregator names it.");
        }

        if (device.Link != DeviceLink.Direct)
        {
            throw FleetException.Invalid(
                "link",
                "A managed device is reached over its aggregator's link, and has none of its own."
            );
        }

        change.Require(new Guard.Version(aggregator.Path(), aggregator.Changed.Sequence));
        return aggregator;
    }
}
