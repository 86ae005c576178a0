namespace Sep2.Csip;

/// <summary>The one place where the sign of a reservation turns. On the wire charging is positive, and in the fleet it is negative.</summary>
internal static class FlowWire
{
    public static FlowTerms TermsOf(FlowReservationRequest request)
    {
        var chargeWh = WireValues.Scaled(
            request.EnergyRequested.Value,
            request.EnergyRequested.Multiplier,
            "energyRequested"
        );
        var chargeW = WireValues.Scaled(
            request.PowerRequested.Value,
            request.PowerRequested.Multiplier,
            "powerRequested"
        );

        // The schema gives a sign only to the energy, so a power may come as a magnitude. A negative one can only mean discharging.
        if (chargeWh > 0 && chargeW < 0)
        {
            throw Refused.Value(
                "The energyRequested is positive, which is charging, but the powerRequested is negative."
            );
        }

        var start = WireValues.TimeOf(request.IntervalRequested.Start, "intervalRequested");
        var window = new Interval(start, start.AddSeconds(request.IntervalRequested.Duration));
        return new(window, (double)(-Math.Sign(chargeWh) * Math.Abs(chargeW)), (double)-chargeWh);
    }

    public static SignedRealEnergy EnergyOf(FlowTerms terms) => new() { Value = (long)-terms.EnergyWh };

    public static ActivePower PowerOf(FlowTerms terms) => WireValues.PowerOf((decimal)-terms.PowerW);
}
