using System.Text.Json.Serialization;

namespace Sep2.Admin;

/// <summary>What was given, and what the server has learnt.</summary>
internal sealed record DeviceView : DeviceBody
{
    public DeviceView(DeviceBody given)
        : base(given) { }

    [JsonPropertyOrder(2)]
    public DefaultControlBody? DefaultControl { get; init; }

    [JsonPropertyOrder(2)]
    public Renewal? Renewal { get; init; }

    [JsonPropertyOrder(2)]
    public bool Online { get; init; }

    [JsonPropertyOrder(2)]
    public DateTimeOffset? LastSeen { get; init; }

    /// <summary>For a device that the server drives.</summary>
    [JsonPropertyOrder(2)]
    public LinkStatusView? LinkStatus { get; init; }

    [JsonPropertyOrder(2)]
    public Reported? Reported { get; init; }

    /// <summary>Those that are raised.</summary>
    [JsonPropertyOrder(2)]
    public IReadOnlyList<AlarmView>? Alarms { get; init; }

    /// <summary>Where it departs from its standard, and what was assumed about its data.</summary>
    [JsonPropertyOrder(2)]
    public IReadOnlyList<string>? Notes { get; init; }
}

internal sealed record LinkStatusView(
    bool Connected,
    DateTimeOffset Since,
    string? LastError,
    DateTimeOffset? LastErrorTime
);

internal sealed record AlarmView(string Name, DateTimeOffset Since);

internal sealed record Reported(
    ReportedFacts.Abilities? Capability,
    ReportedFacts.Abilities? Settings,
    ReportedFacts.Status? Status,
    ReportedFacts.Availability? Availability,
    ReportedFacts.Information? Information,
    ReportedFacts.DeviceStatus? DeviceStatus,
    ReportedFacts.PowerStatus? PowerStatus,
    string? ConnectionPointId
);

internal sealed class DeviceViews(DeviceMapper mapper, Presence presence)
{
    public DeviceView Of(DeviceEntry entry)
    {
        var device = entry.Device;
        return new(mapper.Given(device))
        {
            DefaultControl = device.DefaultControl.IsEmpty ? null : DefaultControlBody.Of(device.DefaultControl),
            Renewal = device.Renewal,
            Online = presence.IsOnline(entry),
            LastSeen = entry.LastSeen,
            LinkStatus =
                !device.Link.IsDriven() ? null
                : entry.LinkStatus() is { } status
                    ? new(status.Connected, status.Since, status.LastError, status.LastErrorTime)
                : new(false, device.Created.Time, null, null),
            Reported = entry.Parts<DeviceReport>().Any() ? ReportedBy(entry) : null,
            Alarms = OrNull(
                entry
                    .Parts<Alarm>()
                    .Where(alarm => alarm.Active)
                    .OrderBy(alarm => (alarm.Time, alarm.Name))
                    .Select(alarm => new AlarmView(alarm.Name, alarm.Time))
            ),
            Notes = OrNull(entry.Parts<DeviceNote>().Select(note => note.Text).Order(StringComparer.Ordinal)),
        };
    }

    private static List<T>? OrNull<T>(IEnumerable<T> items) => items.ToList() is { Count: > 0 } list ? list : null;

    private static Reported ReportedBy(DeviceEntry entry)
    {
        T? Facts<T>(ReportTopic topic)
            where T : ReportedFacts => entry.Report(topic)?.Facts as T;
        return new(
            Facts<ReportedFacts.Abilities>(ReportTopic.Capability),
            Facts<ReportedFacts.Abilities>(ReportTopic.Settings),
            Facts<ReportedFacts.Status>(ReportTopic.Status),
            Facts<ReportedFacts.Availability>(ReportTopic.Availability),
            Facts<ReportedFacts.Information>(ReportTopic.Information),
            Facts<ReportedFacts.DeviceStatus>(ReportTopic.DeviceStatus),
            Facts<ReportedFacts.PowerStatus>(ReportTopic.PowerStatus),
            Facts<ReportedFacts.ConnectionPoint>(ReportTopic.ConnectionPoint)?.Id
        );
    }
}
