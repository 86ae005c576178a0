using Sep2.Fleet;

namespace Sep2.Field;

/// <summary>The translator's device as a battery that reserves its charging. A grant becomes its set-point.</summary>
internal sealed class DrivenBattery(FollowerContext context, double wantedPct) : IReservingStore
{
    public FlowTerms? NeedAt(DateTimeOffset now)
    {
        if (context is not { Ratings: { } ratings, Reading: { } reading })
        {
            return null;
        }

        var powerW = ratings.MaxChargeW ?? ratings.MaxW;
        if (reading.StateOfChargePct is null || !(ratings.MaxWh > 0 && powerW > 0))
        {
            context.Complain(
                "No energy is reserved. The device lacks a state of charge, a capacity or a charge rating."
            );
        }

        return ChargingNeed.Of(now, wantedPct, reading.StateOfChargePct, ratings.MaxWh, powerW);
    }

    public void Follow(double? grantedW) =>
        context.Own.SetPoint = grantedW is { } watts ? new(Mode.TargetW, new ModeValue.Amount((decimal)watts)) : null;

    public bool HasTaken(double grantedW) => context.Applied?.Modes.Find(Mode.TargetW)?.Number() == (decimal)grantedW;
}
