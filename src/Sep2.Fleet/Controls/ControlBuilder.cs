namespace Sep2.Fleet;

/// <summary>Checks an order, and makes the control that it asks for.</summary>
public sealed class ControlBuilder(
    DeviceIndex deviceIndex,
    GroupIndex groupIndex,
    CurveIndex curveIndex,
    GroupMembers groupMembers
)
{
    private static readonly TimeSpan Horizon = TimeSpan.FromDays(3653);

    /// <summary>Makes the control, and guards the change against the loss of what the control names.</summary>
    internal Control Build(Change change, ControlRequest order)
    {
        CompanyOrderRules.RequireKind(change.Scope, order.Fleet, order.Binding && !order.IsTestStep);
        if (order.Modes.IsEmpty)
        {
            throw FleetException.Invalid("modes", "A control sets at least one mode.");
        }

        if (order.Modes.Modes.FirstOrDefault(mode => mode.DefaultOnly) is { } setting)
        {
            throw FleetException.Invalid(
                $"modes.{setting}",
                $"{setting} is a lasting setting. Put it in a default control."
            );
        }

        if (Hundredths.Fault(order.RampSeconds, "rampSeconds") is { } fault)
        {
            throw FleetException.Invalid("rampSeconds", fault);
        }

        if (order.Binding)
        {
            RequireOnlyLimits(order.Modes);
        }

        ModeRules.Require(change, curveIndex, order.Modes);
        Text.Validate(order.Description, "description");
        var (group, device) = Addressees(change, order);

        var key = Key.New();
        var control = new Control(key, order.Id ?? Id.From<Control>(key), IntervalOf(order, change.Time), order.Modes)
        {
            Group = group is null ? null : new(group.Key, group.Id),
            Device = device is null ? null : new(device.Key, device.Id),
            Binding = order.Binding,
            KeepMinimum = order.KeepMinimum,
            Resume = order.Resume,
            Description = order.Description,
            RampSeconds = order.RampSeconds,
            RandomizeStartSeconds = Randomization(order.RandomizeStartSeconds, "randomizeStartSeconds"),
            RandomizeDurationSeconds = Randomization(order.RandomizeDurationSeconds, "randomizeDurationSeconds"),
            OrderedBy = change.Actor,
            Request = order.Request,
        };
        if (!order.KeepMinimum)
        {
            LawfulMinimum.Require(groupMembers.AddressedBy(control), order.Modes);
        }

        return CompanyOrderRules.Confine(change.Scope, control, group, device);
    }

    private static void RequireOnlyLimits(ModeSet modes)
    {
        foreach (var setting in modes.Settings)
        {
            var switchesOff = setting.IsOff && setting.Mode != Mode.GridConnectPermit;
            if (setting.Mode.Limits is null && !switchesOff)
            {
                throw FleetException.Invalid(
                    $"modes.{setting.Mode}",
                    $"A binding control takes only limits, and connect or energize as false, so not {setting.Mode}={setting.Value}."
                );
            }
        }
    }

    private (Group?, Device?) Addressees(Change change, ControlRequest order)
    {
        if (order.Fleet)
        {
            return order is { Group: null, Device: null }
                ? (null, null)
                : throw FleetException.Invalid(
                    "fleet",
                    "fleet stands in place of group and device. Give one or the other."
                );
        }

        var groups = groupIndex.Tree;
        var group = order.Group is { } groupId ? groups.Named(groupId, "group", change.Scope) : null;
        var device = order.Device is { } deviceId ? deviceIndex.Named(deviceId, "device", change.Scope).Device : null;
        change.RequireExisting(
            (LiveRecord?)group
                ?? device
                ?? throw FleetException.Invalid(
                    "group",
                    "A control names a group, a device or both, or has fleet: true."
                )
        );
        if (device?.Role == DeviceRole.Aggregator)
        {
            throw FleetException.Invalid(
                "device",
                $"'{device.Id}' is an aggregator. Address the devices that it manages, or their group."
            );
        }

        if (group is not null && device is not null && !groups.IsMember(device, group.Key))
        {
            throw FleetException.Invalid("device", $"Device '{device.Id}' is not a member of group '{group.Id}'.");
        }

        return (group, device);
    }

    internal static int? Randomization(int? seconds, string field) =>
        seconds is null or (>= -3600 and <= 3600)
            ? seconds
            : throw FleetException.Invalid(field, $"{field} is {seconds}, but must be from -3600 to 3600.");

    private static Interval IntervalOf(ControlRequest order, DateTimeOffset now)
    {
        if (order.Duration < TimeSpan.FromSeconds(1) || order.Duration > Horizon)
        {
            throw FleetException.Invalid(
                "durationSeconds",
                $"A control lasts from 1 to {Horizon.TotalSeconds} seconds."
            );
        }

        var start = (order.Start ?? now).WholeSeconds();
        if ((start - now).Duration() > Horizon)
        {
            throw FleetException.Invalid("start", "A control starts within ten years of now.");
        }

        var interval = new Interval(start, start + order.Duration);
        return interval.End > now
            ? interval
            : throw FleetException.Invalid(
                "start",
                $"The control would have ended at {interval.End.Rfc3339()}; it is {now.Rfc3339()} now."
            );
    }
}
