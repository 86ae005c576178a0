namespace Sep2.Fleet;

/// <summary>
/// Finds the ended controls that a long one still rests on. Whether it resumes, and as which events it is served,
/// depends on what has overridden it. Of rivals that are alike, the first, the last and the most extreme decide that.
/// </summary>
internal sealed class LongControls
{
    // As far back as the events that a 2030.5 client is served look.
    private static readonly TimeSpan Margin = TimeSpan.FromHours(1);

    private readonly ILookup<Key?, Control> _byDevice;
    private readonly List<Control> _distinct;

    /// <param name="staying">The controls that stay in memory in any case.</param>
    /// <param name="before">Controls that ended before this may leave.</param>
    public LongControls(IEnumerable<Control> staying, DateTimeOffset before)
    {
        var all = staying
            .Where(control => !(control.Cancelled?.Time < before) && ReachOf(control).Start < before)
            .ToList();
        _byDevice = all.ToLookup(control => control.Device?.Key);

        // A fleet's own controls are often made in one request, and then have the same rivals among those for groups.
        _distinct =
        [
            .. all.DistinctBy(control => (control.Interval, control.Created, control.Program(), ModesOf(control))),
        ];
    }

    public HashSet<Key> NeededAmong(IEnumerable<Control> ended)
    {
        var pairs = ended.SelectMany(rival =>
            CandidatesFor(rival)
                .Where(control => Bears(rival, control))
                .Select(control => (Long: control, Rival: rival))
        );
        return
        [
            .. pairs
                .GroupBy(pair => (pair.Long.Key, Kind: KindOf(pair.Rival, pair.Long)), pair => pair.Rival)
                .SelectMany(alike => Deciding([.. alike], byCreation: alike.Key.Kind.IsMadeWithIt))
                .Select(rival => rival.Key),
        ];
    }

    private static Interval ReachOf(Control control) =>
        new(Times.Min(control.Interval.Start, control.Created.Time) - Margin, control.LatestEnd());

    private static string ModesOf(Control control) => string.Join(' ', control.Modes.Modes);

    private static bool Bears(Control rival, Control control)
    {
        var mayMeet =
            rival.Binding
            || control.Binding
            || rival.Modes.SharesModeWith(control.Modes)
            || (CommandsRealPower(rival) && CommandsRealPower(control))
            || (rival.Modes.Limits(PowerFlow.Draw) && control.Modes.Limits(PowerFlow.Draw))
            || (rival.Modes.Modes.Any(MayExclude) && control.Modes.Modes.Any(MayExclude));
        return mayMeet && rival.LatestEnd() >= ReachOf(control).Start;
    }

    private static bool CommandsRealPower(Control control) =>
        control.Kind() == OrderKind.Share || control.Modes.Modes.Any(mode => mode.IsRealSetPoint);

    private static bool MayExclude(Mode mode) => DeviceTraits.ReactiveModes.Contains(mode);

    private static RivalKind KindOf(Control rival, Control control) =>
        new(
            rival.Program(),
            rival.Device?.Key,
            ModesOf(rival),
            (rival.Kind(), rival.Primacy, rival.Resume),
            IsCancelled: rival.Cancelled is not null,
            IsNewer: rival.Created.Sequence > control.Created.Sequence,
            Overlaps: rival.Interval.Overlaps(control.Interval),
            HasRunBesideIt: !rival.Effective().Clip(control.Interval).IsEmpty,
            IsMadeWithIt: (rival.Created.Time - control.Created.Time).Duration() < Margin
                && rival.Interval.Overlaps(control.Interval)
        );

    /// <param name="byCreation">They were made in the same moments as the long one, whose creationTime rests on all of them.</param>
    private static List<Control> Deciding(List<Control> alike, bool byCreation)
    {
        if (byCreation)
        {
            return alike;
        }

        List<Control> deciding =
        [
            alike.MinBy(rival => rival.Interval.Start)!,
            alike.MinBy(rival => rival.Created.Sequence)!,
            alike.MaxBy(rival => rival.LatestEnd())!,
            alike.MaxBy(rival => rival.Changed.Sequence)!,
        ];
        foreach (var mode in alike[0].Modes.Modes.Where(mode => mode.IsLimitOrSwitch || mode.IsSetPoint))
        {
            deciding.Add(alike.MinBy(rival => rival.Modes.Find(mode)!.Value.Number())!);
            deciding.Add(alike.MaxBy(rival => rival.Modes.Find(mode)!.Value.Number())!);
        }

        return deciding;
    }

    private IEnumerable<Control> CandidatesFor(Control rival) =>
        rival.Device is { } device ? _byDevice[device.Key].Concat(_byDevice[null]) : _distinct;

    private readonly record struct RivalKind(
        Key Program,
        Key? Device,
        string Modes,
        (OrderKind Kind, byte? Primacy, bool Resume) Standing,
        bool IsCancelled,
        bool IsNewer,
        bool Overlaps,
        bool HasRunBesideIt,
        bool IsMadeWithIt
    );
}
