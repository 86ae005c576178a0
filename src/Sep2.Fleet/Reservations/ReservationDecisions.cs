namespace Sep2.Fleet;

/// <summary>Decides what a reservation is granted: within its device's limits in force, and each capacity above it.</summary>
public sealed class ReservationDecisions(
    GroupIndex groupIndex,
    ProgramIndex programIndex,
    ReservationPolicyIndex policyIndex,
    Timelines timelines
)
{
    // A gain below this share of the energy is not worth a device's starting again.
    private const double LeastImprovement = 0.01;

    private static readonly TimeSpan LeastAdvance = TimeSpan.FromMinutes(1);

    internal List<ReservationPolicy> PoliciesOf(DeviceEntry entry) => [.. policyIndex.Of(programIndex.Of(entry))];

    internal bool IsLeftToDerms(DeviceEntry entry) =>
        PoliciesOf(entry) is var policies
        && (policies.Count == 0 || policies.Exists(policy => policy.DecidedBy == ReservationDecider.Derms));

    /// <summary>The reservation, counting against the groups that its device is in now.</summary>
    internal Reservation Placed(Reservation reservation, DeviceEntry entry)
    {
        var groups = PoliciesOf(entry).Select(policy => policy.Group).Order().ToList();
        return groups.SequenceEqual(reservation.Groups) ? reservation : reservation with { Groups = [.. groups] };
    }

    /// <summary>The best terms that there is room for from now on, which may be those of a denial.</summary>
    /// <param name="others">Without the reservation's own grant.</param>
    internal (FlowTerms Terms, string? Reason) Plan(
        Reservation reservation,
        DeviceEntry entry,
        GrantedPower others,
        DateTimeOffset now
    )
    {
        var ceiling = reservation.Ceiling();
        var window = ceiling.Interval.From(now.WholeSeconds());
        var energyWh = Math.Floor(Math.Abs(ceiling.EnergyWh) - reservation.UsedWh(now));
        if (window.IsEmpty || energyWh < 1)
        {
            return (FlowTerms.NothingAt(now.WholeSeconds()), "No time or energy is left of the request.");
        }

        var headroom = HeadroomOf(reservation, entry, others, window);
        var leastSeconds = reservation.UsedWh(now) > 0 ? 0 : reservation.Request.DurationSeconds ?? 0;
        var best = GrantPlanner.Best(headroom, energyWh, leastSeconds);
        var causes = headroom.Select(step => step.Cause).OfType<string>().Distinct().ToList();
        var heldBack = causes.Count == 0 ? "The window is too short for the energy." : string.Join(' ', causes);
        if (best is null)
        {
            return (FlowTerms.NothingAt(window.Start), heldBack);
        }

        var sign = Math.Sign(reservation.Request.Terms.EnergyWh);
        var isAsAsked =
            best.EnergyWh >= energyWh && best.PowerW >= WantedW(reservation) && best.Interval.Start == window.Start;
        return (new(best.Interval, sign * best.PowerW, sign * best.EnergyWh), isAsAsked ? null : heldBack);
    }

    /// <summary>Whether there is still room for what is left of its grant.</summary>
    internal bool Fits(Reservation reservation, DeviceEntry entry, GrantedPower others, DateTimeOffset now) =>
        reservation.Standing() is not { } terms
        || terms.Interval.From(now.WholeSeconds()) is not { IsEmpty: false } rest
        || HeadroomOf(reservation, entry, others, rest).TrueForAll(step => step.W >= Math.Abs(terms.PowerW));

    /// <summary>
    /// Whether other terms give more energy than is left of its grant, or as much but sooner. They must not make the
    /// device wait longer.
    /// </summary>
    internal static bool Improves(FlowTerms terms, Reservation reservation, DateTimeOffset now)
    {
        var leastGainWh = Math.Max(1, LeastImprovement * Math.Abs(reservation.Ceiling().EnergyWh));
        if (reservation.Standing() is not { } standing || standing.Interval.End <= now)
        {
            return Math.Abs(terms.EnergyWh) >= leastGainWh;
        }

        if (terms.PowerW == 0 || terms.Interval.Start > Times.Max(now, standing.Interval.Start))
        {
            return false;
        }

        // A plan is in whole watt-hours, so the same energy may come out a fraction lower.
        var gainWh = Math.Abs(terms.EnergyWh) - (Math.Abs(standing.EnergyWh) - standing.UsedWh(now));
        var isSooner =
            standing.Interval.Start - terms.Interval.Start >= LeastAdvance
            || standing.DoneAt() - terms.DoneAt() >= LeastAdvance;
        return gainWh >= leastGainWh || (gainWh > -1 && isSooner);
    }

    private static long WantedW(Reservation reservation) => (long)Math.Abs(reservation.Ceiling().PowerW);

    private List<PowerStep> HeadroomOf(Reservation reservation, DeviceEntry entry, GrantedPower others, Interval window)
    {
        var flow = reservation.Flow();
        var own = PowerSteps.Less(
            DeviceHeadroom.Of(entry, flow, window, timelines),
            others.Of(entry.Key, flow, window)
        );
        var headroom = PowerSteps.Lower([new(window, WantedW(reservation))], own);
        foreach (var policy in PoliciesOf(entry))
        {
            if (policy.CapacityW(flow) is { } capacityW)
            {
                var cause = $"It is held back by the capacity of group '{groupIndex.Tree.Find(policy.Group)?.Id}'.";
                var left = PowerSteps.Less(
                    [new(window, (long)capacityW, cause)],
                    others.Of(policy.Group, flow, window)
                );
                headroom = PowerSteps.Lower(headroom, left);
            }
        }

        return headroom;
    }
}
