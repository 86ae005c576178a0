namespace Sep2.Fleet;

/// <summary>A device's store of energy, from its ratings and settings.</summary>
/// <param name="ReserveWh">What dispatch leaves in it.</param>
/// <param name="Efficiency">The part of the energy that arrives, on the way in and again on the way out.</param>
internal sealed record Battery(double CapacityWh, double ReserveWh, double Efficiency)
{
    /// <returns>Null for a device without <c>maxWh</c>.</returns>
    public static Battery? Of(DeviceEntry entry)
    {
        // The facts are cached, so a device without any capacity costs no merging of its ratings.
        if (entry.Facts.Ratings.MaxWh is null || entry.LeastRatings().MaxWh is not (> 0 and var capacityWh))
        {
            return null;
        }

        var device = entry.Device;
        return new(capacityWh, capacityWh * (device.ReservePct ?? 0) / 100, (device.EfficiencyPct ?? 100) / 100);
    }

    /// <summary>Whether a state of charge is to be expected of the device.</summary>
    public static bool MayBePartOf(DeviceEntry entry) =>
        entry.Facts.Ratings is { MaxWh: > 0 } or { MaxChargeW: > 0, MaxDischargeW: not 0 }
        || entry.Report(ReportTopic.Status)?.Facts is ReportedFacts.Status { SocPct: not null };

    public static void ValidateSettingsOf(Device device)
    {
        if (device.ReservePct is not (null or (>= 0 and <= 100)))
        {
            throw FleetException.Invalid(
                "reservePct",
                $"reservePct is {device.ReservePct}, but a reserve is from 0 to 100."
            );
        }

        // An efficiency of 1 or less is most likely a fraction, and would silently leave the battery unused.
        if (device.EfficiencyPct is not (null or (> 1 and <= 100)))
        {
            throw FleetException.Invalid(
                "efficiencyPct",
                $"efficiencyPct is {device.EfficiencyPct}, but an efficiency is a percentage above 1 and up to 100, such as 95."
            );
        }
    }

    public double StoredWhAt(double chargePct) => CapacityWh * chargePct / 100;

    /// <summary>What the grid can still get from it.</summary>
    public double DeliverableWh(double storedWh) => Math.Max(0, storedWh - ReserveWh) * Efficiency;

    /// <summary>What it can still take from the grid.</summary>
    public double AbsorbableWh(double storedWh) => Math.Max(0, CapacityWh - storedWh) / Efficiency;

    /// <param name="exportedWh">Negative where the energy is drawn from the grid.</param>
    public double StoredWhAfter(double storedWh, double exportedWh)
    {
        var takenWh = exportedWh > 0 ? exportedWh / Efficiency : exportedWh * Efficiency;
        return Math.Clamp(storedWh - takenWh, 0, CapacityWh);
    }
}
