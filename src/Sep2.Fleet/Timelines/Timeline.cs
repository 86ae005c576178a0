namespace Sep2.Fleet;

/// <summary>
/// What applies to a device when, mode by mode. Any control beats any default. Among controls the lower primacy wins,
/// then the newer one; among defaults, the lower primacy.
/// </summary>
public static class Timeline
{
    /// <summary>The entries within the window, in order. Time in which nothing applies has no entry.</summary>
    /// <param name="proposed">Controls to count as though they were stored.</param>
    public static List<TimelineEntry> Of(
        DevicePrograms programs,
        Interval window,
        IEnumerable<Control>? proposed = null
    ) => Of(programs, window, proposed, _ => true);

    /// <param name="counts">Which of the stored controls to take into account.</param>
    internal static List<TimelineEntry> Of(
        DevicePrograms programs,
        Interval window,
        IEnumerable<Control>? proposed,
        Func<Control, bool> counts
    )
    {
        // A control that does not resume depends on what overrode it before the window.
        var from = programs
            .ControlsEndingAfter(window.Start)
            .Where(control => !control.Resume)
            .Select(control => control.Interval.Start)
            .Append(window.Start)
            .Min();
        var primacies = programs.PrimaciesAt(long.MaxValue);
        var contenders = programs
            .ControlsEndingAfter(from)
            .Where(counts)
            .Concat(proposed ?? [])
            .Where(control => control.Interval.Start < window.End && primacies.ContainsKey(control.Program()))
            .Select(control => new Contender(control, primacies[control.Program()], control.Effective()));
        var defaults = programs.Current.SelectMany(program =>
            program.DefaultControl.Settings.Select(setting => new AppliedMode(setting, program.Key, null))
        );
        return Resolve([.. contenders], [.. defaults], window);
    }

    /// <param name="defaults">Best first.</param>
    public static List<TimelineEntry> Resolve(
        IReadOnlyList<Contender> contenders,
        IReadOnlyList<AppliedMode> defaults,
        Interval window
    )
    {
        var claims = contenders
            .Order(Contender.ByRank)
            .SelectMany((contender, rank) => ClaimsOf(contender, rank, contenders))
            .Where(claim => claim.Interval.Overlaps(window))
            .ToList();
        var edges = claims
            .Select(claim => claim.Interval.Clip(window))
            .Append(window)
            .SelectMany(interval => new[] { interval.Start, interval.End })
            .Distinct()
            .Order()
            .ToList();
        var waiting = new Queue<Claim>(claims.OrderBy(claim => claim.Interval.Start));
        var running = new List<Claim>();
        var entries = new List<TimelineEntry>();
        foreach (var (start, end) in edges.Zip(edges.Skip(1)))
        {
            while (waiting.TryPeek(out var next) && next.Interval.Start <= start)
            {
                running.Add(waiting.Dequeue());
            }

            running.RemoveAll(claim => claim.Interval.End <= start);
            Append(
                entries,
                new(start, end),
                [
                    .. running
                        .OrderBy(claim => claim.Rank)
                        .Select(claim => claim.Applied)
                        .Concat(defaults)
                        .DistinctBy(applied => applied.Setting.Mode)
                        .OrderBy(applied => applied.Setting.Mode.Ordinal),
                ]
            );
        }

        return entries;
    }

    private static IEnumerable<Claim> ClaimsOf(Contender contender, int rank, IReadOnlyList<Contender> all)
    {
        var control = contender.Control;
        var overriders = control.Resume
            ? []
            : all.Where(other => other.Overrides(contender) && other.Interval.End > control.Created.Time).ToList();
        foreach (var setting in control.Modes.Settings)
        {
            var overridden = overriders
                .Where(other => other.Control.Modes.Contains(setting.Mode))
                .Min(other => (DateTimeOffset?)other.Interval.Start);
            yield return new(contender.Interval.Until(overridden), rank, new(setting, control.Program(), control));
        }
    }

    private static void Append(List<TimelineEntry> entries, Interval interval, ImmutableArray<AppliedMode> applied)
    {
        if (entries is [.., var last] && last.Interval.End == interval.Start && last.Applied.SequenceEqual(applied))
        {
            entries[^1] = last with { Interval = last.Interval with { End = interval.End } };
        }
        else if (!applied.IsEmpty)
        {
            entries.Add(new(interval, applied));
        }
    }

    private sealed record Claim(Interval Interval, int Rank, AppliedMode Applied);
}
