using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

namespace Sep2.Admin;

/// <summary>What was given, and what the server has learnt.</summary>
[AlwaysShown(nameof(Role), nameof(Enabled), nameof(Groups))]
internal sealed record DeviceView : DeviceBody
{
    public DeviceView(DeviceBody given)
        : base(given) { }

    [JsonPropertyOrder(2)]
    public DefaultControlBody? DefaultControl { get; init; }

    /// <summary>How its lawful minimum follows from its appliances.</summary>
    [JsonPropertyOrder(2)]
    public MinimumCalculation? MinimumCalculation { get; init; }

    /// <summary>Those of its groups that it is in only by their member rule.</summary>
    [JsonPropertyOrder(2)]
    public IReadOnlyList<Id<Group>>? RuleGroups { get; init; }

    /// <summary>True for a site whose client has deleted its EndDevice.</summary>
    [JsonPropertyOrder(2)]
    public bool? Vacant { get; init; }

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

    /// <summary>Where the settings that it has reported are not those that it is ordered to have now.</summary>
    [JsonPropertyOrder(2)]
    public IReadOnlyList<DifferenceView>? Differences { get; init; }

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

internal sealed record AlarmView(string Name, DateTimeOffset Since)
{
    /// <summary>Oldest first. That a device is offline has a field of its own.</summary>
    public static IEnumerable<AlarmView> AllOf(DeviceEntry entry) =>
        entry
            .OpenAlarms.Select(open => new AlarmView(open.Alarm.Name, open.Alarm.Since))
            .Where(alarm => alarm.Name != OfflineAlarms.Name)
            .OrderBy(alarm => (alarm.Since, alarm.Name));
}

/// <param name="Ordered">The value, as in a control.</param>
/// <param name="Reported">For a ramp rate or a condition for entering service.</param>
/// <param name="Disabled">True where the device has the mode switched off.</param>
internal sealed record DifferenceView(Mode Mode, JsonNode Ordered, decimal? Reported, bool? Disabled)
{
    public static DifferenceView Of(Difference difference) =>
        new(
            difference.Mode,
            ModesJson.Write(difference.Ordered.Value)!,
            difference.Reported,
            difference.Reported is null ? true : null
        );
}

internal sealed record Reported(
    WholeReport.Abilities? Capability,
    WholeReport.Abilities? Settings,
    WholeReport.Status? Status,
    WholeReport.Availability? Availability,
    ReportedFacts.Information? Information,
    ReportedFacts.DeviceStatus? DeviceStatus,
    ReportedFacts.PowerStatus? PowerStatus,
    string? ConnectionPointId
);

internal sealed class DeviceViews(
    DeviceMapper mapper,
    Presence presence,
    IReportReader reports,
    SettingsComparison comparison,
    SiteNotes siteNotes
)
{
    public DeviceView Of(DeviceEntry entry, Scope scope)
    {
        var device = entry.Device;
        return new(mapper.Given(device, scope))
        {
            DefaultControl = device.DefaultControl.IsEmpty ? null : DefaultControlBody.Of(device.DefaultControl),
            ConnectionPointId = entry.ConnectionPointId,
            MinimumCalculation = device.Appliances is { } appliances ? MinimumCalculation.Of(appliances) : null,
            RuleGroups = OrNull(mapper.IdsOf(device.RuleGroups ?? [], scope)),
            Vacant = device.Vacancy is null ? null : true,
            Renewal = device.Renewal,
            Online = presence.IsOnline(entry),
            LastSeen = entry.LastSeen,
            LinkStatus =
                !device.Link.IsDriven() ? null
                : entry.LinkStatus() is { } status
                    ? new(status.Connected, status.Since, status.LastError, status.LastErrorTime)
                : new(false, device.Created.Time, null, null),
            Reported = entry.Parts<DeviceReport>().Any() ? ReportedBy(entry) : null,
            Differences = OrNull(comparison.DifferencesOf(entry).Select(DifferenceView.Of)),
            Alarms = OrNull(AlarmView.AllOf(entry)),
            Notes = OrNull(
                entry
                    .Parts<DeviceNote>()
                    .Select(note => note.Text)
                    .Order(StringComparer.Ordinal)
                    .Concat(siteNotes.Of(entry, scope))
            ),
        };
    }

    private static List<T>? OrNull<T>(IEnumerable<T> items) => items.ToList() is { Count: > 0 } list ? list : null;

    private Reported ReportedBy(DeviceEntry entry)
    {
        T? Facts<T>(ReportTopic topic)
            where T : ReportedFacts => entry.Report(topic)?.Facts as T;
        return new(
            reports.AbilitiesOf(entry, ReportTopic.Capability),
            reports.AbilitiesOf(entry, ReportTopic.Settings),
            reports.StatusOf(entry),
            reports.AvailabilityOf(entry),
            Facts<ReportedFacts.Information>(ReportTopic.Information),
            Facts<ReportedFacts.DeviceStatus>(ReportTopic.DeviceStatus),
            Facts<ReportedFacts.PowerStatus>(ReportTopic.PowerStatus),
            Facts<ReportedFacts.ConnectionPoint>(ReportTopic.ConnectionPoint)?.Id
        );
    }
}
