namespace Sep2.Fleet;

/// <summary>The arithmetic of holding a value within a limit or an off-switch.</summary>
internal static class Clamps
{
    /// <summary>Whether a set-point in this mode is enough to keep the limit or off-switch.</summary>
    public static bool CanBound(ModeSetting limit, Mode setPoint) =>
        limit.Mode.Limits is PowerFlow.VarInjection or PowerFlow.VarAbsorption
            ? setPoint.IsSetPoint && !setPoint.IsRealSetPoint
            : setPoint.IsRealSetPoint;

    /// <summary>For two settings of one mode. Off is tighter than on.</summary>
    public static bool IsTighter(ModeSetting one, ModeSetting other, Ratings ratings)
    {
        // Reactive limits may be shares of different ratings.
        if (
            one.Value is ModeValue.VarShare
            && one.Absolute(ratings) is { } first
            && other.Absolute(ratings) is { } second
        )
        {
            return first < second;
        }

        return one.Number() < other.Number();
    }

    /// <summary>The set-point, moved towards zero as far as the limit demands.</summary>
    /// <param name="isEnforced">The device keeps the limit by itself, which helps where a rating is unknown.</param>
    public static ModeSetting Clamp(ModeSetting setPoint, ModeSetting limit, Ratings ratings, bool isEnforced)
    {
        var number = setPoint.Number();
        if (number == 0 || !(limit.IsOff || limit.Mode.Limits == FlowOf(setPoint)))
        {
            return setPoint;
        }

        if (limit.Number() == 0)
        {
            return setPoint.WithNumber(0);
        }

        if (setPoint.Absolute(ratings) is { } wanted && limit.Absolute(ratings) is { } most)
        {
            return Math.Abs(wanted) <= most
                ? setPoint
                : setPoint.WithAbsolute(Math.Sign(number) * most, ratings) ?? setPoint.WithNumber(0);
        }

        if (setPoint.Mode == Mode.FixedWPct && (limit.Mode == Mode.MaxLimWPct || limit.Mode == Mode.MaxLimPctWAbsorb))
        {
            return setPoint.WithNumber(Math.Clamp(number, -limit.Number(), limit.Number()));
        }

        var limitsNothing = limit.Mode.IsPercentOfRating && limit.Number() == 100;
        return isEnforced || limitsNothing ? setPoint : setPoint.WithNumber(0);
    }

    private static PowerFlow FlowOf(ModeSetting setPoint) =>
        (setPoint.Mode.IsRealSetPoint, setPoint.Number() > 0) switch
        {
            (true, true) => PowerFlow.Injection,
            (true, false) => PowerFlow.Draw,
            (false, true) => PowerFlow.VarInjection,
            (false, false) => PowerFlow.VarAbsorption,
        };
}
