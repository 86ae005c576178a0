using System.Text.Json;

namespace Sep2.Admin;

/// <param name="Control">The id of a control, or of an interval of an envelope or a share.</param>
internal sealed record DeliveryData(
    Id<Control>? Control,
    DeliveryState State,
    DateTimeOffset Time,
    int? Code,
    string? Reason,
    Id<Control>? SupersededBy
)
{
    public static DeliveryData Of(DeliveryReport report) =>
        new(
            report.Segment?.Id ?? report.ControlId,
            report.State,
            report.Time,
            report.Code,
            report.Reason,
            report.SupersededBy
        );
}

/// <param name="Kind">What the event is, such as loadControl or message.</param>
/// <param name="Id">The id of that.</param>
internal sealed record EventDeliveryData(
    string Kind,
    string Id,
    DeliveryState State,
    DateTimeOffset Time,
    int? Code,
    string? Reason
)
{
    public static EventDeliveryData Of(EventReport report) =>
        new(report.Event.Kind, report.Event.Id, report.State, report.Time, report.Code, report.Reason);
}

internal sealed record ReportData(ReportTopic Topic, [property: DescribedAs(typeof(ReportedFacts))] JsonElement Facts)
{
    // Written as their base type, the facts would carry the store's name for their kind.
    public static ReportData Of(DeviceReport report) =>
        new(report.Topic, JsonSerializer.SerializeToElement(report.Facts, report.Facts.GetType(), ApiJson.Options));
}
