namespace Sep2.Fleet;

/// <summary>Gives an alarm for each device whose meter shows that it does not keep an order. It lasts through changes of that order.</summary>
public sealed class ComplianceAlarms(ViolationWatch watch, DeviceIndex deviceIndex) : IAlarmSource
{
    public const string Name = "notComplying";

    public bool Keeps(Alarm alarm) => alarm.Name == Name;

    public ValueTask<IReadOnlyList<Alarm>?> LookAsync()
    {
        // Asked in this order, a watch that stops meanwhile cannot pass for one that finds nothing.
        var violations = watch.Violations;
        var isCurrent = watch.IsWatching && ReferenceEquals(violations, watch.Violations);
        return new(isCurrent ? [.. violations.Select(AlarmOf).OfType<Alarm>()] : null);
    }

    private Alarm? AlarmOf(Violation violation)
    {
        if (deviceIndex.Find(violation.Device) is not { } entry)
        {
            return null;
        }

        // The cause keeps the first figures, or each reading would write the alarm again.
        return entry.OpenAlarms.FirstOrDefault(open => Keeps(open.Alarm))?.Alarm
            ?? new(Name, AlarmSubject.Of(entry.Device), violation.Since)
            {
                Control = violation.Control,
                Cause = FormattableString.Invariant(
                    $"Its meter showed {violation.MeasuredW:0} W, where {violation.AllowedW:0} W was allowed."
                ),
            };
    }
}
