namespace Sep2.Csip;

/// <summary>
/// Which of a device's series says which mode. A client cannot add an envelope to a control, or rank a share by its
/// schedule, so a series says the result, and the controls' own events leave those modes out.
/// </summary>
/// <param name="traitsAt">The device just after the commit with a sequence.</param>
internal sealed class SeriesModes(IReadOnlyList<OrderSeries> all, Func<long, DeviceTraits> traitsAt)
{
    private readonly List<(int Limits, DeviceTraits Traits, HashSet<Mode> Modes)> _ofEnvelope = [];

    public IReadOnlyList<OrderSeries> All => all;

    public OrderSeries? Envelope { get; } = all.FirstOrDefault(series => series.IsEnvelope());

    /// <summary>The changes at which a series first had a mode. One may come twice.</summary>
    public IEnumerable<Stamp> Changes => all.SelectMany(series => series.Modes).Select(mode => mode.From);

    /// <summary>Text that is the same for two devices if their series take the same from their controls.</summary>
    public static string KeyOf(IReadOnlyList<OrderSeries> all) =>
        string.Join(
            ' ',
            all.SelectMany(series =>
                    series
                        .Modes.Select(mode => $"{mode.Value}@{mode.From.Sequence}")
                        .Concat(series.Displaced.Select(control => $"{control.Value}@{control.From.Sequence}"))
                )
                .Order(StringComparer.Ordinal)
        );

    /// <summary>The modes on the wire that the envelope says, for every control, just after a commit.</summary>
    public HashSet<Mode> OfEnvelopeAt(long sequence)
    {
        var (limits, traits) = (0, traitsAt(sequence));
        foreach (var mode in Envelope?.Modes ?? [])
        {
            limits += mode.From.Sequence <= sequence ? 1 : 0;
        }

        foreach (var known in _ofEnvelope)
        {
            if (known.Limits == limits && ReferenceEquals(known.Traits, traits))
            {
                return known.Modes;
            }
        }

        _ofEnvelope.Add((limits, traits, ModesOfFirst(limits, traits)));
        return _ofEnvelope[^1].Modes;
    }

    /// <summary>Whether a control in this mode competes with the device's shares.</summary>
    public bool IsShareMode(Mode mode, long sequence) =>
        mode.IsRealSetPoint || (mode == Mode.MaxLimWPct && HasShareAsLimit(sequence));

    /// <summary>Whether shares and the envelope go out in one mode, so that the envelope says both.</summary>
    public bool DoSharesMeetEnvelope(long sequence) =>
        HasShareAsLimit(sequence) && OfEnvelopeAt(sequence).Contains(Mode.MaxLimWPct);

    /// <summary>The series that says this mode for a stored control, or null if the control's own events do.</summary>
    public OrderSeries? SeriesSaying(Control? control, Mode mode, long sequence)
    {
        if (all.Count == 0)
        {
            return null;
        }

        if (OfEnvelopeAt(sequence).Contains(mode))
        {
            return Envelope;
        }

        return
            control is not null
            && IsShareMode(mode, sequence)
            && DisplacementOf(control) is { } displacement
            && displacement.From.Sequence <= sequence
            ? displacement.Value
            : null;
    }

    /// <summary>The first series that the control has given way to. That one says it from then on.</summary>
    public Since<OrderSeries>? DisplacementOf(Control control) =>
        all.Select(series => series.DisplacementOf(control) is { } from ? new Since<OrderSeries>(series, from) : null)
            .OfType<Since<OrderSeries>>()
            .MinBy(displacement => (displacement.From.Sequence, displacement.Value.Group?.Key.Bits));

    /// <summary>The changes at which a series may have taken a mode from the control's own events.</summary>
    public IEnumerable<Stamp> ChangesFor(Control control)
    {
        if (DisplacementOf(control) is { } displacement)
        {
            return Changes.Append(displacement.From);
        }

        var mayMeetEnvelope = control.Modes.Modes.Any(mode => mode.IsLimitOrSwitch);
        return mayMeetEnvelope ? Envelope?.Modes.Select(mode => mode.From) ?? [] : [];
    }

    /// <summary>Whether the control can alter what the series says, as things stood just after a commit.</summary>
    public bool BearsOn(Control control, OrderSeries series, long sequence)
    {
        if (control.Binding)
        {
            return true;
        }

        var meetsShares = control.Modes.Modes.Any(mode => IsShareMode(mode, sequence));
        if (!series.IsEnvelope())
        {
            return meetsShares;
        }

        // A limit on the draw may go out in any other mode that limits the draw.
        var said = OfEnvelopeAt(sequence);
        return control.Modes.Modes.Any(said.Contains)
            || (control.Modes.Limits(PowerFlow.Draw) && said.Any(mode => mode.Limits == PowerFlow.Draw))
            || (meetsShares && DoSharesMeetEnvelope(sequence));
    }

    /// <summary>Whether the segments of the other series can alter what this one says.</summary>
    public bool BearsOn(OrderSeries other, OrderSeries series, long sequence) =>
        !ReferenceEquals(other, series)
        && !other.IsEnvelope()
        && other.Modes[0].From.Sequence <= sequence
        && (!series.IsEnvelope() || DoSharesMeetEnvelope(sequence));

    // A series lists its modes in the order in which they came.
    private HashSet<Mode> ModesOfFirst(int limits, DeviceTraits traits) =>
        [.. (Envelope?.Modes ?? []).Take(limits).SelectMany(limit => traits.ModesOfEnvelope(limit.Value))];

    private bool HasShareAsLimit(long sequence) =>
        all.Any(series => series.Modes.Any(mode => mode.Value == Mode.MaxLimWPct && mode.From.Sequence <= sequence));
}
