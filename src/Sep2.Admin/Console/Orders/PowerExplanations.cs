using Microsoft.AspNetCore.Components;
using static Sep2.Admin.Wording;

namespace Sep2.Admin;

/// <summary>Says in a sentence why a device is at its power. The resolver has settled what applies, and this holds the meter against that.</summary>
internal sealed class PowerExplanations(
    Timelines timelines,
    GroupIndex groupIndex,
    GroupTotals totals,
    Presence presence,
    ReadingQueries readings,
    ComplianceRuleHistory rules,
    TimeProvider clock
)
{
    private const int MostSiteReadings = 5000;

    /// <summary>From the most telling to the least.</summary>
    private enum Bearing
    {
        Exceeded,
        Reached,
        Missed,
        Unmeasured,
        Slack,
    }

    public async Task<RenderFragment> OfAsync(DeviceEntry entry, Scope scope)
    {
        if (!entry.Device.Enabled)
        {
            return Say(T("It is disabled, so it gets no orders."));
        }

        var reading = await totals.NowAsync(entry, Quantity.W);
        var watts = reading is { Quality: < Quality.Questionable, Value: { } value } ? value : (double?)null;
        var siteWatts = await SiteWattsAsync(entry);
        var bounds = timelines
            .At(entry, clock.GetUtcNow().WholeSeconds())
            .Applied.Select(applied =>
                BoundOf(
                    applied,
                    entry.PercentBases(),
                    applied.Setting.Mode.Meter == MeasuringPoint.Site ? siteWatts : watts
                )
            )
            .OfType<Bound>()
            .OrderBy(bound =>
                (
                    bound.Bearing,
                    !bound.Applied.Setting.IsOff,
                    bound.Applied.Order.Kind != OrderKind.Binding,
                    Math.Abs(bound.Watts ?? double.MaxValue)
                )
            );
        if (bounds.FirstOrDefault() is not { } deciding)
        {
            return watts is null
                ? Say(T("Its power is not known, since it has no current reading. No order bounds its power."))
                : Say(T("It is at {0} by itself: no order bounds its power."), Power(watts));
        }

        var (setting, order) = (deciding.Applied.Setting, deciding.Applied.Order);
        var what =
            setting.Mode.IsPercentOfRating && deciding.Watts is { } absolute
                ? $"{ModeWording.Setting(setting)} ({Power(absolute)})"
                : ModeWording.Setting(setting);
        var state = deciding switch
        {
            { MeasuredW: { } atSite } when setting.Mode.Meter == MeasuringPoint.Site => T(
                "Its site is at {0}",
                Power(atSite)
            ),
            _ when watts is null => T("Its power is not known"),
            _ => T("It is at {0}", Power(watts)),
        };
        var sentence = deciding.Bearing switch
        {
            Bearing.Exceeded => T("{0}, which is beyond what {1} allows: {2}."),
            Bearing.Reached => T("{0}, because {1} holds it there: {2}."),
            Bearing.Missed => T("{0}, although {1} asks for more: {2}."),
            Bearing.Slack => T("{0} by itself, within what {1} allows: {2}."),
            _ => T("{0}, and no current reading shows whether it keeps what {1} orders: {2}."),
        };
        var raised = deciding.Applied.IsRaisedToMinimum ? T(", raised to the lawful minimum") : "";
        return Say(sentence, state, OrderWording.SubjectOf(order, scope, groupIndex.Tree), what + raised);
    }

    /// <returns>Null for a mode that does not bound real power.</returns>
    private Bound? BoundOf(AppliedMode applied, Ratings ratings, double? measuredW)
    {
        var (setting, mode) = (applied.Setting, applied.Setting.Mode);
        var isSetPoint = mode == Mode.TargetW || mode == Mode.FixedWPct;
        if (!setting.IsOff && !isSetPoint && mode.Limits is not (PowerFlow.Injection or PowerFlow.Draw))
        {
            return null;
        }

        var orderedW = (double?)setting.Absolute(ratings);
        if (measuredW is not { } measured || orderedW is not { } ordered)
        {
            return new(applied, orderedW, measuredW, Bearing.Unmeasured);
        }

        var isDraw =
            mode.Limits == PowerFlow.Draw || (mode.Limits is null && (ordered < 0 || (ordered == 0 && measured < 0)));
        var beyondW = (isDraw ? -measured : measured) - Math.Abs(ordered);
        var toleranceW = rules.Present.ToleranceW(ratings, ordered);
        var bearing = beyondW switch
        {
            _ when beyondW > toleranceW => Bearing.Exceeded,
            _ when beyondW >= -toleranceW => Bearing.Reached,
            _ => isSetPoint ? Bearing.Missed : Bearing.Slack,
        };
        return new(applied, orderedW, measuredW, bearing);
    }

    private async Task<double?> SiteWattsAsync(DeviceEntry entry)
    {
        var now = clock.GetUtcNow();
        var fresh = new Interval(now - presence.SilenceLimit(entry), now.AddSeconds(1));
        var found = await readings.ReadAsync(entry.Key, new(Quantity.W, MeasuringPoint.Site), fresh, MostSiteReadings);
        return found is [.., var last] ? last.Reading.UsableValue : null;
    }

    /// <param name="Watts">What the mode orders. Null for a share of a rating that is unknown.</param>
    /// <param name="MeasuredW">At the meter at which the mode applies.</param>
    private sealed record Bound(AppliedMode Applied, double? Watts, double? MeasuredW, Bearing Bearing);
}
