namespace Sep2.Fleet;

/// <summary>Keeps the controls that a north-bound source gives without a schedule in line with what it asks for.</summary>
public sealed class SourceControls(ControlIndex controlIndex, FleetWriter writer)
{
    /// <summary>A control stays if all that is left of it is still wanted. If all do, and none is missing, nothing is written.</summary>
    public Task ReviseAsync(
        Requester actor,
        StationSource source,
        IReadOnlyList<(Recipient Recipient, ModeSteps Steps)> wanted
    ) => writer.CommitAsync(actor, change =>
        {
            var now = change.Time.WholeSeconds();
            var open = controlIndex
                .After(null)
                .Where(control => control is { Schedule: null, Cancelled: null } && control.Station == source.Name)
                .Where(control => control.Interval.End > now)
                .ToLookup(control => (control.Program(), control.Device?.Key, control.Modes.Settings[0].Mode));
            var kept = new HashSet<Key>();
            foreach (var (recipient, (mode, steps)) in wanted)
            {
                var existing = open[(recipient.Group.Key, recipient.Device?.Key, mode)]
                    .OrderBy(control => control.Interval.Start)
                    .ToList();
                var covered = Keep(existing, source, new(mode, steps), now, kept);
                foreach (var step in steps)
                {
                    foreach (var gap in covered.Gaps(step.Interval.From(now)))
                    {
                        Issue(change, source, recipient, mode.Set(step.Value), gap);
                    }
                }
            }

            foreach (var control in open.SelectMany(same => same).Where(control => !kept.Contains(control.Key)))
            {
                ControlCommands.Cancel(change, control);
            }
        });

    private static bool Binds(StationSource source, ModeSetting setting) => source.Binding && setting.IsLimitOrOff;

    /// <returns>The time that the kept controls cover.</returns>
    private static IntervalSet Keep(
        List<Control> existing,
        StationSource source,
        ModeSteps wanted,
        DateTimeOffset now,
        HashSet<Key> kept
    )
    {
        var covered = new IntervalSet();
        var next = 0;
        foreach (var control in existing)
        {
            var rest = control.Interval.From(now);
            while (next < wanted.Steps.Count && wanted.Steps[next].Interval.End <= rest.Start)
            {
                next++;
            }

            var setting = control.Modes.Settings[0];
            var isWanted =
                next < wanted.Steps.Count
                && wanted.Steps[next].Interval.Covers(rest)
                && wanted.Mode.Set(wanted.Steps[next].Value) == setting;
            var hasRank = control.Primacy == source.Primacy && control.Binding == Binds(source, setting);
            if (isWanted && hasRank && !covered.Overlaps(rest))
            {
                covered.Add(rest);
                kept.Add(control.Key);
            }
        }

        return covered;
    }

    private static void Issue(
        Change change,
        StationSource source,
        Recipient recipient,
        ModeSetting setting,
        Interval interval
    )
    {
        var key = Key.New();
        var control = new Control(key, Id.From<Control>(key), interval, new([setting]))
        {
            Group = recipient.Group,
            Device = recipient.Device,
            Station = source.Name,
            Primacy = source.Primacy,
            Binding = Binds(source, setting),
            KeepMinimum = true,
            OrderedBy = change.Actor,
            Index = change.Writes.Count,
        };
        change.Put(control);
        change.Audit(control.Audit("control.created", ControlCommands.Summary(control)));
    }
}
