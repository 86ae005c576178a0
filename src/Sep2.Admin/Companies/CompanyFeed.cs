namespace Sep2.Admin;

/// <summary>The feed as a company gets it. A kind of item that is not named here stays hidden.</summary>
internal sealed class CompanyFeed(AlarmSubjects subjects)
{
    /// <param name="data">What a caller with the whole fleet is shown of the item.</param>
    public static object Redact(object data, ActivityItem item, Scope scope) =>
        (data, item.Record) switch
        {
            (_, AuditEntry entry) => AuditView.Of(entry, scope),
            (_, OpenAlarm open) => new AlarmData(open.Alarm, scope),
            (_, EndedAlarm ended) => new AlarmData(ended.Alarm, scope),
            (DeliveryData delivery, _) => delivery with
            {
                Control = scope.Shown(delivery.Control),
                SupersededBy = scope.Shown(delivery.SupersededBy),
            },
            _ => data,
        };

    public bool Includes(Scope scope, ActivityItem item) =>
        item.Record switch
        {
            null => scope.IncludesDevice(item.Reading?.Device),
            AuditEntry entry => scope.Includes(entry),
            OpenAlarm open => subjects.Concerns(scope, open.Alarm, recordedGroups: null),
            EndedAlarm ended => subjects.Concerns(scope, ended.Alarm, ended.Groups),
            DeliveryReport report => scope.IncludesDevice(report.Device) && !IsOnForeignOrder(report, scope),

            // A company cannot read these events, so it does not learn their ids either.
            EventReport { Event.Kind: LoadControl.KindName or CustomerMessage.KindName or Reservation.Kind } => false,
            DeviceReport or LinkStatus or EventReport => scope.IncludesDevice(item.Record.DeviceKey()),
            _ => false,
        };

    private static bool IsOnForeignOrder(DeliveryReport report, Scope scope) =>
        DeliveryData.Of(report).Control is { } id && scope.IncludesControl(id) == false;
}
