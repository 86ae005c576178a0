using System.Text.Json.Serialization;

namespace Sep2.Admin;

/// <summary>An alarm. With none of <c>gateway</c>, <c>station</c>, <c>vtn</c> and <c>node</c>, it is about its device.</summary>
/// <param name="Since">When it began.</param>
internal record AlarmItem(
    string Id,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] Id<Device>? Device,
    string Name,
    DateTimeOffset Since
)
{
    /// <summary>Absent while it is open.</summary>
    public DateTimeOffset? Ended { get; init; }

    public string? Cause { get; init; }

    /// <summary>The smart meter gateway, or the address, behind which several devices have failed.</summary>
    public string? Gateway { get; init; }

    public string? Station { get; init; }

    /// <summary>The name of an OpenADR server.</summary>
    public string? Vtn { get; init; }

    /// <summary>The node that has the fault.</summary>
    public string? Node { get; init; }

    /// <summary>How many devices behind an aggregator or a gateway it stands for.</summary>
    public int? Devices { get; init; }

    /// <summary>Only for <c>offline</c>.</summary>
    public DateTimeOffset? LastSeen { get; init; }

    /// <summary>Only for <c>notComplying</c>.</summary>
    public Id<Control>? Control { get; init; }

    public Acknowledgement? Acknowledged { get; init; }

    public static AlarmItem Of(Alarm alarm, Scope scope) =>
        new($"{alarm.Id()}", alarm.Subject.Device?.Id, alarm.Name, alarm.Since)
        {
            Ended = alarm.Ended,
            Cause = alarm.Cause,
            Gateway = alarm.Subject.Gateway,
            Station = alarm.Subject.Station,
            Vtn = alarm.Subject.Vtn,
            Node = alarm.Subject.Node?.Name,
            // Some of the devices that it stands for may be another company's.
            Devices = scope.IsWhole ? alarm.Devices : null,
            LastSeen = scope.IsWhole || alarm.Devices is null ? alarm.LastSeen : null,
            Control = scope.Shown(alarm.Control),
            Acknowledged =
                alarm.Acknowledged is { } seen && !scope.IncludesActor(seen.By)
                    ? new(Scope.OtherActor, seen.Time, Note: null)
                    : alarm.Acknowledged,
        };
}

/// <summary>The start or the end of an alarm, as the feed tells of it.</summary>
internal sealed record AlarmData : AlarmItem
{
    public AlarmData(Alarm alarm, Scope scope)
        : base(Of(alarm, scope)) { }

    public bool Active => Ended is null;

    public DateTimeOffset Time => Ended ?? Since;
}
