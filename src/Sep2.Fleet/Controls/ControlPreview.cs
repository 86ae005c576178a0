namespace Sep2.Fleet;

/// <summary>What a control would do on one device.</summary>
/// <param name="Overrides">The controls from which it would take a mode at some time.</param>
/// <param name="OverriddenBy">The controls that would take one from it.</param>
public sealed record Effect(
    DeviceEntry Entry,
    IReadOnlyList<Control> Overrides,
    IReadOnlyList<Control> OverriddenBy,
    ModeGap? Gap
);

public sealed class ControlPreview(FleetState fleet, DeliveryQueries deliveries, ModeSupport support)
{
    /// <param name="together">Everything that would be stored with <paramref name="control"/>, including itself.</param>
    public IEnumerable<Effect> EffectsOf(Control control, IReadOnlyList<Control> together)
    {
        var byDevice = together.ToLookup(other => other.Device?.Key);
        var shared = new Dictionary<DevicePrograms, (Control[], Control[])>();
        foreach (var entry in deliveries.ReachedBy(control, null))
        {
            var programs = fleet.ProgramsOf(entry);
            var isShared = !byDevice.Contains(entry.Key);
            if (!isShared || !shared.TryGetValue(programs, out var rivals))
            {
                rivals = Rivals(programs, control, [.. byDevice[null], .. byDevice[entry.Key]]);
                if (isShared)
                {
                    shared[programs] = rivals;
                }
            }

            yield return new(entry, rivals.Item1, rivals.Item2, support.GapOf(entry, control.Modes));
        }
    }

    private static (Control[] Overrides, Control[] OverriddenBy) Rivals(
        DevicePrograms programs,
        Control control,
        List<Control> proposed
    )
    {
        var with = Winners(Timeline.Of(programs, control.Interval, proposed), control).ToList();
        var without = Winners(
            Timeline.Of(programs, control.Interval, proposed.Where(other => other.Key != control.Key)),
            control
        );
        var displaced = without.Where(before =>
            with.Any(after =>
                after.Control.Key == control.Key && after.Mode == before.Mode && after.When.Overlaps(before.When)
            )
        );
        return (
            [.. displaced.Select(winner => winner.Control).DistinctBy(other => other.Key)],
            [
                .. with.Select(winner => winner.Control)
                    .Where(other => other.Key != control.Key)
                    .DistinctBy(other => other.Key),
            ]
        );
    }

    private static IEnumerable<(Interval When, Mode Mode, Control Control)> Winners(
        List<TimelineEntry> timeline,
        Control inModesOf
    ) =>
        from entry in timeline
        from applied in entry.Applied
        where applied.Control is not null && inModesOf.Modes.Contains(applied.Setting.Mode)
        select (entry.Interval, applied.Setting.Mode, applied.Control!);
}
