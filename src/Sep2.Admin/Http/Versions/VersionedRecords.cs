using System.Collections.Frozen;

namespace Sep2.Admin;

/// <summary>A kind of stored record whose version is a route's <c>ETag</c>.</summary>
/// <param name="Find">Gives the record in memory for the id in the route.</param>
internal sealed record VersionedRecord(Type Kind, Func<string?, LiveRecord?> Find);

/// <summary>Which routes show or change which stored record. A line here gives a route its <c>ETag</c> and <c>If-Match</c>.</summary>
internal sealed class VersionedRecords(
    DeviceIndex deviceIndex,
    GroupIndex groupIndex,
    MemberRuleIndex ruleIndex,
    CurveIndex curveIndex,
    LinkTemplateIndex templateIndex,
    TariffIndex tariffIndex,
    FileIndex fileIndex,
    ControlIndex controlIndex,
    ScheduleIndex scheduleIndex,
    LoadProgramIndex loadProgramIndex,
    LoadControlIndex loadControlIndex,
    MessageIndex messageIndex,
    ReservationIndex reservationIndex,
    ReservationPolicyIndex policyIndex,
    WebhookIndex webhookIndex,
    RateIndex rateIndex
)
{
    // Other routes below a record, such as a device's envelope, are about something that changes apart from it.
    private static readonly string[] Parts =
    [
        "",
        "/default-control",
        "/settings.csv",
        "/settings/import",
        "/import",
        "/certificate",
        "/cancel",
        "/grant",
        "/deny",
    ];

    private readonly FrozenDictionary<string, VersionedRecord> _byRoute = new Dictionary<string, VersionedRecord>
    {
        ["/devices/{id}"] = ById<Device>(id => deviceIndex.Find(id)?.Device),
        ["/groups/{id}"] = ById<Group>(id => groupIndex.Tree.Find(id)),
        ["/groups/{id}/member-rule"] = new(typeof(MemberRule), id => RuleOf(id, groupIndex, ruleIndex)),
        ["/tariffs/{id}"] = ById<Tariff>(id => tariffIndex.Find(id)),
        ["/files/{id}"] = ById<HostedFile>(id => fileIndex.Find(id)),
        ["/curves/{id}"] = ById<Curve>(id => curveIndex.Find(id)),
        ["/link-templates/{id}"] = ById<LinkTemplate>(id => templateIndex.Find(id)),
        ["/controls/{id}"] = ById<Control>(id => controlIndex.Find(id)),
        ["/schedules/{id}"] = ById<Schedule>(id => scheduleIndex.Find(id)),
        ["/load-programs/{id}"] = ById<LoadProgram>(id => loadProgramIndex.Find(id)),
        ["/load-controls/{id}"] = new(typeof(LoadControl), loadControlIndex.Find),
        ["/messages/{id}"] = new(typeof(CustomerMessage), messageIndex.Find),
        ["/reservations/{id}"] = new(typeof(Reservation), id =>
            Key.TryParse(id, out var key) ? reservationIndex.Find(key) : null
        ),
        ["/groups/{id}/reservation-policy"] = new(typeof(ReservationPolicy), text =>
            Id.TryParse<Group>(text) is { } id && groupIndex.Tree.Find(id) is { } group
                ? policyIndex.Of(group.Key)
                : null
        ),
        ["/webhooks/{id}"] = ById<Webhook>(id => webhookIndex.Find(id)?.Webhook),
        ["/rates"] = new(typeof(ServerRates), _ => rateIndex.Server),
    }
        .SelectMany(record =>
            Parts.Select(part => KeyValuePair.Create(AdminApi.Prefix + record.Key + part, record.Value))
        )
        .ToFrozenDictionary();

    /// <summary>The record that a route shows or changes, or null if it has no version.</summary>
    public VersionedRecord? Of(RouteEndpoint route) => _byRoute.GetValueOrDefault(route.Path());

    /// <summary>The record that a route such as <c>POST /devices</c> creates, or null.</summary>
    public VersionedRecord? CreatedBy(RouteEndpoint route) =>
        route.Method() == HttpMethods.Post ? _byRoute.GetValueOrDefault($"{route.Path()}/{{id}}") : null;

    // A group without a rule shows an empty one, which has a version too.
    private static MemberRule? RuleOf(string? text, GroupIndex groupIndex, MemberRuleIndex ruleIndex) =>
        Id.TryParse<Group>(text) is { } id && groupIndex.Tree.Find(id) is { } group
            ? ruleIndex.Of(group.Key) ?? new(group.Key, null, [])
            : null;

    private static VersionedRecord ById<T>(Func<Id<T>, T?> find)
        where T : LiveRecord => new(typeof(T), text => Id.TryParse<T>(text) is { } id ? find(id) : null);
}
