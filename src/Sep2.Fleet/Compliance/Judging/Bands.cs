namespace Sep2.Fleet;

/// <summary>What one order allows at the two meters while a desired state lasts. Null is no bound at that meter.</summary>
internal readonly record struct Bands(Band? Der, Band? Site)
{
    public Band? At(MeasuringPoint point) => point == MeasuringPoint.Site ? Site : Der;

    /// <param name="control">It is in force in the state.</param>
    public static Bands Of(Control control, DesiredState state, JudgedDevice device, ComplianceRules rules)
    {
        var bands = control.Binding ? OfBinding(control, state, device.Ratings) : OfOrdinary(control, state, device);

        Band? WithTolerance(Band? band) =>
            band is null ? null : band with { ToleranceW = rules.ToleranceW(device.Ratings, band.AllowedFor(null)) };

        return new(WithTolerance(bands.Der), WithTolerance(bands.Site));
    }

    /// <summary>Whether a meter of real power can show that the setting is kept.</summary>
    public static bool CanBound(ModeSetting setting) =>
        setting.IsOff
        || setting.Mode.Limits is PowerFlow.Injection or PowerFlow.Draw
        || setting.Mode == Mode.TargetW
        || setting.Mode == Mode.FixedWPct;

    private static Bands OfOrdinary(Control control, DesiredState state, JudgedDevice device)
    {
        var own = new ModeSet(
            state.Applied.Where(applied => applied.Order.Control?.Key == control.Key).Select(applied => applied.Setting)
        );
        var setPoint = own.SetPointW(device.Ratings) is { } watts ? OfSetPoint(watts, state.Modes, device) : null;
        return own.Settings.Aggregate(new Bands(setPoint, null), (bands, setting) =>
            bands.With(setting, device.Ratings)
        );
    }

    /// <summary>A binding control is kept within its own values, even where another order is tighter.</summary>
    private static Bands OfBinding(Control control, DesiredState state, Ratings ratings)
    {
        var bands = default(Bands);
        var modes = state.Modes;
        foreach (var bound in state.Bound.Where(bound => bound.Binding.Control!.Key == control.Key))
        {
            var sent = modes.Find(bound.Mode)!.Value;
            if (sent.Mode.IsRealSetPoint)
            {
                bands = bands.With(MeasuringPoint.Der, HeldBySetPoint(control, sent, ratings));
            }
            else if (BandOf(bound.Form ?? sent, ratings) is { } band)
            {
                bands = bands.With(sent.Mode.Meter, band.Including(OwnBandFor(control, sent.Mode, ratings)));
            }
        }

        return bands;
    }

    /// <summary>The control's own limit, for which the mode may stand in. Where it has none, the mode stands in for an off.</summary>
    private static Band OwnBandFor(Control control, Mode sent, Ratings ratings)
    {
        if (sent.Limits is not { } flow)
        {
            return Band.Zero;
        }

        var watts = control.Modes.Find(sent)?.Absolute(ratings) ?? control.Modes.LimitOn(flow, ratings);
        return Band.OfLimit(flow, (double)(watts ?? 0));
    }

    private static Band? HeldBySetPoint(Control control, ModeSetting setPoint, Ratings ratings)
    {
        var own = control.Modes.Settings.Select(setting => BandOf(setting, ratings)).OfType<Band>().ToList();

        // The set-point may have been raised to the lawful minimum.
        return own.Count == 0
            ? null
            : own.Aggregate((one, other) => one.Within(other)).Including((double)(setPoint.Absolute(ratings) ?? 0));
    }

    /// <param name="all">All that applies, since another order's limit may keep the device from its set-point.</param>
    private static Band OfSetPoint(double watts, ModeSet all, JudgedDevice device)
    {
        var (flow, siteLimit, ratedW) =
            watts > 0
                ? (PowerFlow.Injection, Mode.ExpLimW, device.Ratings.InjectW())
                : (PowerFlow.Draw, Mode.ImpLimW, device.Ratings.AbsorbW());
        var band = new Band(watts, watts) { SetPointW = watts, MayBeHeldBack = all.Contains(siteLimit) };

        // Sun and demand may be short, so to a plant without storage a set-point says only how far it may go.
        if (!device.HasStorage || all.Settings.Any(setting => setting.IsOff))
        {
            return band.Including(0);
        }

        var limitW = all.Where(setting => setting.Mode != siteLimit).LimitOn(flow, device.Ratings);
        var reachableW = new[] { Math.Abs(watts), (double?)limitW, ratedW > 0 ? (double)ratedW : null }.Min();
        return band.Including(Math.Sign(watts) * reachableW!.Value);
    }

    /// <returns>Null unless the setting is a limit on real power of a known size, or an off.</returns>
    private static Band? BandOf(ModeSetting setting, Ratings ratings)
    {
        if (setting.IsOff)
        {
            return Band.Zero;
        }

        return
            setting.Mode.Limits is (PowerFlow.Injection or PowerFlow.Draw) and var flow
            && setting.Absolute(ratings) is { } watts
            ? Band.OfLimit(flow, (double)watts)
            : null;
    }

    private Bands With(ModeSetting setting, Ratings ratings) => With(setting.Mode.Meter, BandOf(setting, ratings));

    private Bands With(MeasuringPoint point, Band? limit)
    {
        if (limit is null)
        {
            return this;
        }

        var band = At(point)?.Within(limit) ?? limit;
        return point == MeasuringPoint.Site ? this with { Site = band } : this with { Der = band };
    }
}
