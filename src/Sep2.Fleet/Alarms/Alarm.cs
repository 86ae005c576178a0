namespace Sep2.Fleet;

/// <summary>Something that is wrong, from its start to its end. A subject has at most one open alarm of each name.</summary>
/// <param name="Name">Such as <c>offline</c> or <c>overVoltage</c>.</param>
public sealed record Alarm(string Name, AlarmSubject Subject, DateTimeOffset Since)
{
    /// <summary>Tells it from other alarms of the same time.</summary>
    public Key Key { get; init; }

    public string? Cause { get; init; }

    /// <summary>How many devices it stands for, where one cause has hit several.</summary>
    public int? Devices { get; init; }

    /// <summary>When a silent subject was last heard from.</summary>
    public DateTimeOffset? LastSeen { get; init; }

    /// <summary>The order that the device did not keep when the alarm was raised.</summary>
    public Id<Control>? Control { get; init; }

    /// <summary>It follows a <see cref="ReportedAlarm"/>, and so has no source that watches it.</summary>
    public bool IsReported { get; init; }

    public DateTimeOffset? Ended { get; init; }

    public Acknowledgement? Acknowledged { get; init; }

    public AlarmId Id() => new(Since, Key);

    public AlarmSlot Slot() => new(Name, Subject);
}

public sealed record Acknowledgement(string By, DateTimeOffset Time, string? Note);

/// <summary>What an alarm is about.</summary>
public sealed record AlarmSubject
{
    /// <summary>A device, or an aggregator.</summary>
    public Reference<Device>? Device { get; init; }

    /// <summary>The id of a smart meter gateway, or an address at which several devices are reached.</summary>
    public string? Gateway { get; init; }

    public string? Station { get; init; }

    /// <summary>The name of an OpenADR server.</summary>
    public string? Vtn { get; init; }

    /// <summary>The node that has the fault, where the others may not.</summary>
    public Node? Node { get; init; }

    public static AlarmSubject Of(Device device) => new() { Device = new(device.Key, device.Id) };
}

/// <summary>The place that one open alarm takes.</summary>
public readonly record struct AlarmSlot(string Name, AlarmSubject Subject)
{
    public Key Hash() =>
        Key.DerivedFrom(
            System.Text.Encoding.UTF8.GetBytes(
                $"{Name}\n{Subject.Device?.Key}\n{Subject.Gateway}\n{Subject.Station ?? Subject.Vtn}\n{Subject.Node?.Key}\n{Subject.Node?.Name}"
            )
        );

    public string Path() => $"alarm/{Hash()}";
}
