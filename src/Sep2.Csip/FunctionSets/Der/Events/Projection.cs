namespace Sep2.Csip;

/// <summary>
/// Asks the resolver what the events of one device must say. A client may hold events from any earlier poll, so the
/// question is put for earlier commits too.
/// </summary>
/// <param name="carries">Whether the device's edition has a setting.</param>
/// <param name="entry">Null where the answer is the same for every device with these programs.</param>
/// <param name="series">The device's envelope and shares.</param>
internal sealed class Projection(
    DevicePrograms programs,
    Func<ModeSetting, bool> carries,
    DeviceEntry? entry,
    IReadOnlyList<OrderSeries> series
)
{
    private readonly Dictionary<long, DeviceTraits> _traits = [];

    public DevicePrograms Programs => programs;

    public SeriesModes Series => field ??= new(series, TraitsAt);

    /// <summary>The changes of defaults, groups, ratings and lawful minimum, which can alter what any control must say.</summary>
    public IReadOnlyList<Stamp> DeviceChanges { get; } =
        entry is null || entry.FactsAndLastChange().LastChange == 0
            ? programs.Changes
            : Stamp.InOrder(programs.Changes.Concat(DeviceFacts.ChangesOf(entry)));

    public bool Carries(ModeSetting setting) => carries(setting);

    /// <summary>What the control's events must say at a time, as things stood just after a commit.</summary>
    public ModeSet ModesOf(Control control, IEnumerable<Control> competitors, DateTimeOffset time, long sequence) =>
        ModesOf(
            control,
            programs.OrdersOf(competitors.Append(control), DateTimeOffset.MaxValue, sequence),
            time,
            sequence
        );

    /// <summary>What the control's events must say while there is no other control.</summary>
    public ModeSet ModesAlone(Control control, long sequence) =>
        ModesOf(
            control,
            programs.DefaultsAt(sequence).Append(control.ToOrder(control.Interval, 0)),
            control.Interval.Start,
            sequence
        );

    /// <summary>What the event of a series must say at a time, as things stood just after a commit.</summary>
    /// <param name="own">The segment that the series has then, unless that is a gap.</param>
    /// <param name="controls">With the segments, also that one.</param>
    /// <returns>Null if it says nothing.</returns>
    public EventContent? ContentOf(
        OrderSeries of,
        Control? own,
        List<Control> controls,
        DateTimeOffset time,
        long sequence
    )
    {
        var traits = TraitsAt(sequence);
        var isEnvelopeAlone = of.IsEnvelope() && own is not null && controls.Count == 1;
        if (isEnvelopeAlone && Resolver.AppliesAsGiven(own!.Modes, programs.DefaultsAt(sequence), traits))
        {
            return new(own.Modes, own, controls);
        }

        var orders = programs.OrdersOf(controls, DateTimeOffset.MaxValue, sequence);
        return ContentOf(of, own, Resolver.At(orders, traits, time), sequence);
    }

    /// <summary>The DefaultDERControl of each program that has one, by the program's key.</summary>
    public Dictionary<Key, ModeSet> Defaults()
    {
        var defaults = programs.DefaultsAt(long.MaxValue).ToList();
        var winning = ModesOfDefaults(defaults, long.MaxValue);
        var published = new Dictionary<Key, ModeSet>();
        foreach (var (position, own) in defaults.Index())
        {
            // Some clients take only the best program's default, so each includes those below it. Others take
            // all of them mode by mode, so none may have a set-point that has lost to one in another mode.
            if (!ModesOfDefaults([own], long.MaxValue).IsEmpty)
            {
                published[own.Program] = ModesOfDefaults(defaults.Skip(position), long.MaxValue)
                    .Where(setting => winning.Contains(setting.Mode));
            }
        }

        return published;
    }

    /// <summary>A binding control says all that it bounds, in the one list that it is served in, so no poll can miss a part.</summary>
    private static Control? SourceOf(AppliedMode applied, DesiredState state)
    {
        if (applied.Order.Kind == OrderKind.Binding)
        {
            return applied.Order.Control;
        }

        foreach (var (binding, mode) in state.Bound)
        {
            if (mode == applied.Setting.Mode)
            {
                return binding.Control;
            }
        }

        return applied.Order.Control;
    }

    private EventContent? ContentOf(OrderSeries of, Control? own, DesiredState state, long sequence)
    {
        var settings = new List<ModeSetting>(state.Applied.Length);
        foreach (var applied in state.Applied)
        {
            if (ReferenceEquals(SeriesSaying(applied, state, sequence), of))
            {
                settings.Add(applied.Setting);
            }
        }

        var modes = new ModeSet(settings);
        var carried = new List<Control>(1);
        foreach (var (control, mode) in state.ControlsInForce)
        {
            if (modes.Contains(mode) && !carried.Contains(control, ReferenceEqualityComparer.Instance))
            {
                carried.Add(control);
            }
        }

        var source = carried.Find(control => control.Binding) ?? carried.FirstOrDefault() ?? own;
        if (modes.IsEmpty || source is null)
        {
            return null;
        }

        var covers = CoversForDefaults(settings, state, sequence);
        return new(covers.Count == 0 ? modes : new(settings.Concat(covers)), source, carried);
    }

    private ModeSet ModesOf(Control control, IEnumerable<Order> orders, DateTimeOffset time, long sequence)
    {
        var state = Resolver.At(orders, TraitsAt(sequence), time);
        var own = state
            .Applied.Where(applied => SourceOf(applied, state)?.Key == control.Key)
            .Where(applied => Series.SeriesSaying(control, applied.Setting.Mode, sequence) is null)
            .Select(applied => applied.Setting)
            .ToList();
        return new(own.Concat(CoversForDefaults(own, state, sequence)));
    }

    /// <returns>Null if a control's own events say it, or the default does.</returns>
    private OrderSeries? SeriesSaying(AppliedMode applied, DesiredState state, long sequence)
    {
        var mode = applied.Setting.Mode;
        var source = SourceOf(applied, state);
        if (source is null && ModesOfDefaults(programs.DefaultsAt(sequence), sequence).Find(mode) == applied.Setting)
        {
            return null;
        }

        if (Series.OfEnvelopeAt(sequence).Contains(mode))
        {
            return Series.Envelope;
        }

        return SeriesOfShare(applied, state, source, sequence);
    }

    private OrderSeries? SeriesOfShare(AppliedMode applied, DesiredState state, Control? source, long sequence)
    {
        var mode = applied.Setting.Mode;

        // A share stays in its series when a binding control clamps it.
        var share = state
            .Losses.Where(loss => loss.Reason == LossReason.Binding && loss.Setting.Mode == mode)
            .Select(loss => loss.Order.Control)
            .Prepend(applied.Order.Control)
            .FirstOrDefault(control => control?.Segment is not null);
        return share is not null
            ? series.FirstOrDefault(shares => shares.Group?.Key == share.Group?.Key)
            : Series.SeriesSaying(source, mode, sequence) ?? Series.SeriesSaying(applied.Order.Control, mode, sequence);
    }

    /// <summary>A client lets an event displace a default of the same mode only, so a set-point is repeated in the default's mode.</summary>
    private List<ModeSetting> CoversForDefaults(List<ModeSetting> own, DesiredState state, long sequence) =>
        own.Exists(setting => setting.Mode.IsRealSetPoint || setting.Mode == Mode.MaxLimWPct)
            ? [.. SetPointsInOtherModes(own, state, sequence)]
            : [];

    private IEnumerable<ModeSetting> SetPointsInOtherModes(List<ModeSetting> own, DesiredState state, long sequence)
    {
        var ratings = TraitsAt(sequence).Facts.Ratings;
        var displaced = state.Losses.Where(loss =>
            loss is { Order.Kind: OrderKind.Default, Reason: LossReason.Control }
        );
        foreach (
            var loss in displaced.Where(loss => state.Applied.All(applied => applied.Setting.Mode != loss.Setting.Mode))
        )
        {
            var setPoint = own.Find(setting => setting.Mode.IsRealSetPoint) is { Mode: not null } given
                ? given
                : own.Find(setting =>
                    setting.Mode == Mode.MaxLimWPct && loss.Winner!.Control?.IsShareAsLimit() == true
                );
            if (
                setPoint.Mode is not null
                && ModesOfDefaults(programs.DefaultsAt(sequence), sequence).Contains(loss.Setting.Mode)
            )
            {
                // Without a rating the two cannot be made equal, and 0 asks for nothing that was not ordered.
                yield return loss.Setting.WithAbsolute(setPoint.Absolute(ratings) ?? 0, ratings)
                    ?? loss.Setting.WithNumber(0);
            }
        }
    }

    private ModeSet ModesOfDefaults(IEnumerable<Order> defaults, long sequence) =>
        Resolver.At(defaults, TraitsAt(sequence), default).Modes;

    private DeviceTraits TraitsAt(long sequence)
    {
        var version = 0L;
        for (var index = 0; index < DeviceChanges.Count && DeviceChanges[index].Sequence <= sequence; index++)
        {
            version = DeviceChanges[index].Sequence;
        }

        if (!_traits.TryGetValue(version, out var traits))
        {
            _traits[version] = traits = new(carries, FactsAt(version));
        }

        return traits;
    }

    private DeviceFacts FactsAt(long sequence)
    {
        if (entry is null)
        {
            return DeviceFacts.Unknown;
        }

        var (present, lastChange) = entry.FactsAndLastChange();
        return lastChange <= sequence ? present : DeviceFacts.Of(entry, sequence);
    }
}
