namespace Sep2.Fleet;

/// <summary>Converts between watts and the amount of a <see cref="SharePiece"/>, for one member.</summary>
internal readonly struct ShareScale
{
    private const double FullScale = 10_000;

    private readonly double _injectBaseW;
    private readonly double _absorbBaseW;

    /// <param name="ratings">What the member's percentages are shares of.</param>
    public ShareScale(Mode? mode, Ratings ratings)
    {
        IsWatts = mode == Mode.TargetW;
        if (mode is not null && !IsWatts)
        {
            _injectBaseW = (double)(mode.Set(100).Absolute(ratings) ?? 0);
            _absorbBaseW = -(double)(mode.Set(-100).Absolute(ratings) ?? 0);
        }
    }

    public bool IsWatts { get; }

    /// <summary>A percentage is rounded towards zero, so that it never exceeds a limit.</summary>
    public long AmountOf(double watts)
    {
        if (IsWatts)
        {
            return (long)watts;
        }

        var baseW = watts < 0 ? _absorbBaseW : _injectBaseW;
        return baseW > 0 ? (long)Math.Clamp(watts * FullScale / baseW, -FullScale, FullScale) : 0;
    }

    /// <summary>The amount that <see cref="WattsOf"/> gave these watts for.</summary>
    public long NearestAmountOf(double watts)
    {
        if (IsWatts)
        {
            return (long)Math.Round(watts);
        }

        var baseW = watts < 0 ? _absorbBaseW : _injectBaseW;
        return baseW > 0 ? (long)Math.Round(watts * FullScale / baseW) : 0;
    }

    public double WattsOf(long amount)
    {
        if (IsWatts)
        {
            return amount;
        }

        var baseW = amount < 0 ? _absorbBaseW : _injectBaseW;
        return amount * baseW / FullScale;
    }
}
