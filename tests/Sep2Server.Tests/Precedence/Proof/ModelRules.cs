namespace Sep2Server.Tests.Precedence.Proof;

/// <summary>A mode that an order with <c>"resume": false</c> has lost on a device.</summary>
internal sealed record GivenUp(ModelOrder Order, ModelDevice Device, ModelMode Mode);

/// <summary>The rules of docs/reference/precedence.md and docs/reference/dispatch.md, for one device at one time.</summary>
/// <param name="orders">Those in force that reach the device, newest first.</param>
internal sealed class ModelRules(ModelDevice device, List<ModelOrder> orders, IReadOnlySet<GivenUp> givenUp)
{
    public double Watts()
    {
        var setPointW = SetPointW() ?? StandInSetPointW();
        bool Holds(ModelMode mode) => setPointW is not null || CanLimit(mode.Effect);
        var bounds = ModelMode
            .All.Where(device.Carried.Contains)
            .SelectMany(Bounds)
            .Where(bound => !IsFallback(bound))
            .Concat(EnvelopeBounds().Where(bound => CanLimit(bound.Mode.Effect)))
            .Concat(BindingBounds().Where(bound => Holds(bound.Mode)));
        return Within(setPointW ?? device.FreeRunningW, [.. bounds]);
    }

    /// <summary>What orders with <c>"resume": false</c> lose by rule 2.</summary>
    public List<GivenUp> Losses() =>
        [
            .. ModelMode
                .All.DistinctBy(mode => mode.Quantity)
                .SelectMany(mode => Contest(mode).Skip(1))
                .Where(claim => !claim.Order.Resume)
                .Select(claim => new GivenUp(claim.Order, device, claim.Setting.Mode)),
        ];

    private double? SetPointW()
    {
        if (Contest(ModelMode.TargetW).FirstOrDefault() is not { } winner)
        {
            return DefaultOf(ModelMode.TargetW) is { } fallback ? WattsOf(fallback) : null;
        }

        if (winner.Order.Source is null)
        {
            return WattsOf(winner.Setting);
        }

        // A share stays within every limit in force, also one that the link cannot carry.
        return Within(winner.Setting.Value, [.. ModelMode.All.SelectMany(Bounds), .. BindingBounds()]);
    }

    /// <summary>A binding off or limit of 0 becomes a set-point on a device that has no other means.</summary>
    private double? StandInSetPointW() =>
        BindingBounds().Any(bound => WattsOf(bound) == 0 && !CanLimit(bound.Mode.Effect)) ? 0 : null;

    /// <summary>Rules 1 and 2: the ordinary orders that compete for the mode's quantity, best first.</summary>
    private IEnumerable<Claim> Contest(ModelMode mode) =>
        ClaimsOn(mode)
            .Where(claim => mode.Effect == Effect.SetPoint || claim.Order.Source is null)
            .OrderBy(claim => claim.Order.Primacy);

    /// <summary>Rule 3: the winning control, the envelope, and each station that the control does not outrank. Without those, the default.</summary>
    private IEnumerable<ModelSetting> Bounds(ModelMode mode)
    {
        if (mode.Effect == Effect.SetPoint)
        {
            return [];
        }

        var winner = Contest(mode).FirstOrDefault();
        var ofStations = ClaimsOn(mode)
            .Where(claim => claim.Order.Source is not null)
            .Where(claim => claim.Order.IsEnvelope || winner is null || winner.Order.Primacy >= claim.Order.Primacy);
        var settings = ofStations.Append(winner).OfType<Claim>().Select(claim => claim.Setting);
        return settings.DefaultIfEmpty(DefaultOf(mode)).OfType<ModelSetting>();
    }

    /// <summary>An envelope reaches a device that lacks its mode in another that limits the same flow.</summary>
    private IEnumerable<ModelSetting> EnvelopeBounds() =>
        orders.Where(order => order.IsEnvelope).SelectMany(order => order.Settings);

    private bool IsFallback(ModelSetting bound) =>
        device.TakesEnvelopeAsPercent
        && ReferenceEquals(bound, DefaultOf(ModelMode.MaxLimWPct))
        && EnvelopeBounds().Any(limit => limit.Mode == ModelMode.GenLimW);

    /// <summary>Rule 4.</summary>
    private IEnumerable<ModelSetting> BindingBounds() =>
        orders.Where(order => order.Binding).SelectMany(order => order.Settings);

    private IEnumerable<Claim> ClaimsOn(ModelMode mode) =>
        from order in orders
        where !order.Binding
        from setting in order.Settings
        where setting.Mode.Quantity == mode.Quantity && !givenUp.Contains(new(order, device, setting.Mode))
        where order.Source is not null || Competes(setting)
        select new Claim(order, setting);

    private ModelSetting? DefaultOf(ModelMode mode) =>
        device
            .Default.Concat(device.AllGroups.OrderBy(group => group.Primacy).SelectMany(group => group.Default))
            .FirstOrDefault(setting => setting.Mode.Quantity == mode.Quantity && Competes(setting));

    private bool Competes(ModelSetting setting) =>
        setting.Mode.Effect != Effect.SetPoint || device.Carried.Contains(setting.Mode);

    private bool CanLimit(Effect effect) =>
        device.Carried.Any(mode => mode.Effect == effect)
        && !(effect == Effect.DrawLimit && device.LimitsDrawOnlyBySetPoint);

    private double Within(double watts, List<ModelSetting> bounds)
    {
        double Lowest(Effect effect, double rating) =>
            bounds.Where(bound => bound.Mode.Effect == effect).Select(WattsOf).Append(rating).Min();
        var isOn = Lowest(Effect.Switch, 1) == 1;
        var (injectW, drawW) = (
            Lowest(Effect.InjectionLimit, device.MaxW),
            Lowest(Effect.DrawLimit, device.MaxChargeW)
        );
        return isOn ? Math.Clamp(watts, -drawW, injectW) : 0;
    }

    /// <summary>With rule 5.</summary>
    private double WattsOf(ModelSetting setting)
    {
        var watts = setting.Mode.IsPercent ? device.WattsOfPercent(setting.Value) : setting.Value;
        return setting.Mode.Effect == Effect.DrawLimit ? Math.Max(watts, device.LawfulMinimumW) : watts;
    }

    private sealed record Claim(ModelOrder Order, ModelSetting Setting);
}
