namespace Sep2.Fleet;

/// <summary>What was ordered of one device, and what came of it.</summary>
/// <param name="Control">A stored control, a share or an interval of an envelope.</param>
public sealed record Evidence(Control Control, Reference<Device> Device, ControlOrigin Origin)
{
    /// <summary>Who cancelled the control, or withdrew the share or the interval.</summary>
    public string? CancelledBy { get; init; }

    /// <summary>The device's ratings and lawful minimum when the control began for it.</summary>
    public DeviceFacts Facts { get; init; } = DeviceFacts.Unknown;

    public DeliveryState State { get; init; }

    public DeliveryRecord Delivery { get; init; }

    /// <summary>Real power while the control ran. Null where there is no reading.</summary>
    public Measured? Measured { get; init; }
}

public sealed record Measured(MeasuringPoint Point, int Readings, double MinW, double MeanW, double MaxW);

/// <summary>Which evidence is asked for. A name stands for everything that has had it.</summary>
/// <param name="Window">Selects the orders that ran or were to run in it.</param>
/// <param name="Group">Selects the group's own orders, and every other that reached a device while it was a member.</param>
public sealed record EvidenceFilter(Interval Window, Id<Group>? Group, Id<Device>? Device, Id<Control>? Control);
