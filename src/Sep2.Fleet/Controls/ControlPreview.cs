namespace Sep2.Fleet;

/// <summary>What a control does on devices on which it does the same.</summary>
/// <param name="Overrides">The controls from which it takes a mode at some time.</param>
/// <param name="OverriddenBy">The controls that take one from it.</param>
public sealed record Effect(
    IReadOnlyList<DeviceEntry> Devices,
    IReadOnlyList<Control> Overrides,
    IReadOnlyList<Control> OverriddenBy
)
{
    public ModeGap? Gap { get; init; }

    /// <summary>The control limits the draw to less than the devices' lawful minimum, so they get that.</summary>
    public bool IsRaisedToMinimum { get; init; }

    /// <summary>Its set-point has the devices draw less than their lawful minimum.</summary>
    public bool IsBelowMinimum { get; init; }
}

/// <summary>Says what new controls do. Devices that are alike are resolved once, since a control may reach a million.</summary>
public sealed class ControlPreview(
    GroupIndex groupIndex,
    ControlIndex controlIndex,
    ScheduleIndex scheduleIndex,
    SeriesIndex seriesIndex,
    ProgramIndex programIndex,
    GroupMembers groupMembers,
    ModeSupport support,
    TimeProvider clock
)
{
    /// <summary>The effects of controls that are made together, by the key of each. They need not be stored yet.</summary>
    /// <param name="withOverrides">Whether to find what a binding control overrides, which is slow in a large fleet.</param>
    public ILookup<Key, Effect> EffectsOf(IReadOnlyList<Control> controls, bool withOverrides)
    {
        var window = new Interval(
            controls.Select(control => control.Interval.Start).DefaultIfEmpty().Min(),
            controls.Select(control => control.Interval.End).DefaultIfEmpty().Max()
        );
        var byDevice = controls.ToLookup(control => control.Device?.Key);
        var competing = controls.Where(control => withOverrides || !control.Binding).ToList();
        var ownControls = new OwnControlFilter(competing, window);
        var segments = new RivalSegments(scheduleIndex, seriesIndex, controls, window);
        var groups = groupIndex.Tree;

        EffectKey LikenessOf(DeviceEntry entry)
        {
            var hasOwnRivals =
                byDevice.Contains(entry.Key)
                || ownControls.IsAmong(controlIndex.Of(entry.Key))
                || entry.Series.Any(ownControls.MayBeIn);
            return new(
                entry,
                hasOwnRivals ? programIndex.Of(entry) : programIndex.WithoutOwnControls(entry.Device, groups),
                hasOwnRivals
            );
        }

        var addressees = controls.DistinctBy(control => control.Device?.Key ?? control.Program()).ToList();
        var reached = addressees.SelectMany(control => groupMembers.AddressedBy(control));
        return (addressees.Count == 1 ? reached : reached.Distinct())
            .GroupBy(LikenessOf)
            .SelectMany(alike =>
                EffectsOn([.. alike], alike.Key, [.. byDevice[null], .. byDevice[alike.First().Key]], segments, window)
            )
            .ToLookup(found => found.Control, found => found.Effect);
    }

    private IEnumerable<(Key Control, Effect Effect)> EffectsOn(
        List<DeviceEntry> alike,
        EffectKey effectKey,
        List<Control> made,
        RivalSegments segments,
        Interval window
    )
    {
        var entry = alike[0];
        var programs = effectKey.Programs;
        var traits = support.TraitsOf(entry);
        var all = programs.ControlsBearingOn(window.Start).UnionBy(made, control => control.Key).ToList();
        if (effectKey.Alone is not null)
        {
            all.AddRange(segments.Of(entry, all));
        }

        var states = Resolver.Resolve(programs.OrdersOf(all, clock.GetUtcNow()), traits, window, explain: true);
        var (overrides, overriddenBy) = Tally(
            entry.Device.Enabled ? states : [],
            [.. made.Select(control => control.Key)]
        );
        foreach (var control in made.Where(programs.Has))
        {
            yield return (
                control.Key,
                new(alike, [.. overrides[control.Key]], [.. overriddenBy[control.Key]])
                {
                    Gap = IsMoot(control, traits) ? null : support.GapOf(entry, control),
                    IsRaisedToMinimum = control.Modes.Settings.Any(setting =>
                        LawfulMinimum.Raise(setting, traits.Facts) != setting
                    ),
                    IsBelowMinimum = LawfulMinimum.IsUndercutBySetPoint(control.Modes, traits.Facts),
                }
            );
        }
    }

    private static (ILookup<Key, Control> Overrides, ILookup<Key, Control> OverriddenBy) Tally(
        IEnumerable<DesiredState> states,
        HashSet<Key> made
    )
    {
        var overrides = new Dictionary<(Key Winner, Key Loser), Control>();
        var overriddenBy = new Dictionary<(Key Loser, Key Winner), Control>();
        foreach (var loss in states.SelectMany(state => state.Losses))
        {
            if (loss is not { Order.Control: { } loser, Winner.Control: { } winner })
            {
                continue;
            }

            if (made.Contains(loser.Key))
            {
                overriddenBy[(loser.Key, RivalKeyOf(winner))] = winner;
            }

            if (made.Contains(winner.Key) && loss.IsRunnerUp)
            {
                overrides[(winner.Key, RivalKeyOf(loser))] = loser;
            }
        }

        return (
            overrides.ToLookup(pair => pair.Key.Winner, pair => pair.Value),
            overriddenBy.ToLookup(pair => pair.Key.Loser, pair => pair.Value)
        );
    }

    /// <summary>An envelope is one rival, and so are a member's shares of one schedule. One segment stands for them.</summary>
    private static Key RivalKeyOf(Control control) =>
        control.Segment is { } segment ? control.Schedule ?? segment.Series : control.Key;

    /// <summary>A heat pump keeps a backstop without being told, so it is no cause for alarm.</summary>
    private static bool IsMoot(Control control, DeviceTraits traits) =>
        control.Binding
        && traits.Ratings.MaxDischargeW == 0
        && control.Modes.Modes.All(mode => mode.Limits == PowerFlow.Injection);

    /// <summary>Tells quickly whether a device's own controls can matter to the new ones.</summary>
    private sealed class OwnControlFilter(List<Control> made, Interval window)
    {
        // On some devices every set-point excludes the others of its kind.
        private static readonly DeviceTraits Strictest = new(_ => true, DeviceFacts.Unknown)
        {
            RunsOneModeAtATime = true,
        };

        private readonly bool _anyBinds = made.Exists(control => control.Binding);
        private readonly HashSet<Mode> _quantities = [.. made.SelectMany(QuantitiesOf)];

        public bool IsAmong(ControlSet own) =>
            made.Count > 0
            && !own.IsEmpty
            && own.EndingAfter(window.Start)
                .Any(control => control.Effective().Overlaps(window) && MayCompete(control));

        public bool MayBeIn(OrderSeries series)
        {
            var sharesQuantity = _quantities.Any(mode =>
                mode.Limits is not null || (mode == Mode.TargetW && !series.IsEnvelope())
            );
            return (_anyBinds || sharesQuantity) && series.End > window.Start.ToUnixTimeSeconds();
        }

        private static IEnumerable<Mode> QuantitiesOf(Control control) =>
            control.Modes.Modes.Select(mode =>
                mode.Limits == PowerFlow.Draw ? Mode.LoadLimW : Strictest.QuantityOf(mode)
            );

        private bool MayCompete(Control control) =>
            _anyBinds
            || control.Binding
            || (control.Kind() == OrderKind.Share && _quantities.Contains(Mode.TargetW))
            || QuantitiesOf(control).Any(_quantities.Contains);
    }

    /// <summary>Everything that makes a control's effect on one device differ from that on another.</summary>
    /// <param name="Alone">The device's key, where no other device can stand for it.</param>
    private readonly record struct EffectKey(
        DevicePrograms Programs,
        DeviceFacts Facts,
        Profile? Profile,
        Key? Aggregator,
        bool Enabled,
        Key? Alone
    )
    {
        public EffectKey(DeviceEntry entry, DevicePrograms programs, bool hasOwnRivals)
            : this(
                programs,
                entry.Facts,
                entry.Device.Profile,
                entry.Device.Aggregator,
                entry.Device.Enabled,
                hasOwnRivals || entry.Device.Link.Protocol != LinkProtocol.Sep2 ? entry.Key : null
            ) { }
    }
}
