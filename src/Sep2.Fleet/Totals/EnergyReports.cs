namespace Sep2.Fleet;

/// <summary>What devices have said of their charge and their available power. Only <see cref="LoadAsync"/> reads the store.</summary>
public sealed class EnergyReports(LatestReadings latest, Presence presence)
{
    /// <summary>Brings the last readings into memory, for the members whose reports do not say enough.</summary>
    internal async Task LoadAsync(IEnumerable<DeviceEntry> members, DateTimeOffset now)
    {
        try
        {
            foreach (var entry in members)
            {
                if (!latest.IsLoaded(entry) && NeedsReadings(entry, now))
                {
                    await latest.LoadAsync(entry);
                }
            }
        }
        catch (StoreException)
        {
            // A plan can do with what is in memory, and the next call tries again.
        }
    }

    /// <summary>
    /// The state of charge in percent, from the status or a reading, whichever is newer, or else from the stored energy.
    /// Null if it is bad or too old.
    /// </summary>
    internal Reading? ChargeOf(DeviceEntry entry, DateTimeOffset now)
    {
        var newest = ReportedCharge(entry);
        if (newest is null || !Counts(entry, newest.Value, now))
        {
            newest = ChargeIn(latest.InMemory(entry.Key, Quantity.StoredWh), entry);
        }

        return IsCharge(newest) && Counts(entry, newest!.Value, now) ? newest : null;
    }

    /// <summary>The last moment before <see cref="ChargeOf"/> turns to the stored energy. Null if it has already.</summary>
    internal DateTimeOffset? NextFallback(DeviceEntry entry, DateTimeOffset now) =>
        ReportedCharge(entry) is { } charge && Counts(entry, charge, now)
            ? charge.Time + charge.Duration + presence.SilenceLimit(entry) + GroupTotals.CarriedFor
            : null;

    /// <summary>The watts that the device could deliver on top of its output. Null if it has not said, or too long ago.</summary>
    internal Reading? HeadroomOf(DeviceEntry entry, DateTimeOffset now)
    {
        if (
            entry.Report(ReportTopic.Availability)
            is not { Facts: ReportedFacts.Availability { AvailableW: { } watts } availability } report
        )
        {
            return null;
        }

        var headroom = ReadingOf(report, availability.Time, Math.Max(0, watts));
        return Counts(entry, headroom, now) ? headroom : null;
    }

    /// <summary>The last reading of real power, if it was taken near enough to the time to say what flowed then.</summary>
    internal Reading? OutputNear(DeviceEntry entry, DateTimeOffset time) =>
        latest.InMemory(entry.Key, Quantity.W) is { UsableValue: not null } reading
        && (reading.Time + reading.Duration - time).Duration() <= presence.SilenceLimit(entry)
            ? reading
            : null;

    internal static double ChargePct(double storedWh, double capacityWh) => Math.Min(100, 100 * storedWh / capacityWh);

    /// <summary>A reading of stored energy as a state of charge. Null for a device without <c>maxWh</c>.</summary>
    private static Reading? ChargeIn(Reading? storedWh, DeviceEntry entry) =>
        storedWh is { UsableValue: { } wattHours } reading && Battery.Of(entry) is { } battery
            ? reading with
            {
                Value = ChargePct(wattHours, battery.CapacityWh),
            }
            : null;

    /// <summary>What a device reports has passed no range check.</summary>
    internal static bool IsCharge(Reading? reading) => reading is { UsableValue: >= 0 and <= 100 };

    private static Reading? ChargeInStatus(DeviceEntry entry) =>
        entry.Report(ReportTopic.Status) is { Facts: ReportedFacts.Status { SocPct: { } chargePct } status } report
            ? ReadingOf(report, status.Time, chargePct)
            : null;

    // A clock that is ahead must not keep a report fresh.
    private static Reading ReadingOf(DeviceReport report, DateTimeOffset time, double value) =>
        new(Times.Min(time, report.Changed.Time), TimeSpan.Zero, value, Quality.Good);

    private Reading? ReportedCharge(DeviceEntry entry)
    {
        var status = ChargeInStatus(entry);
        var reading = latest.InMemory(entry.Key, Quantity.Soc);
        return reading is null || status?.Time > reading.Value.Time ? status : reading;
    }

    private bool NeedsReadings(DeviceEntry entry, DateTimeOffset now)
    {
        if (entry.Report(ReportTopic.Availability) is not null)
        {
            return true;
        }

        return entry.Facts.Ratings.MaxWh is not null
            && !(now - ChargeInStatus(entry)?.Time <= presence.SilenceLimit(entry));
    }

    // A value counts in a plan for as long as it does in a total.
    private bool Counts(DeviceEntry entry, Reading reading, DateTimeOffset now)
    {
        var age = now - reading.Time - reading.Duration;
        return age <= GroupTotals.CarriedFor || age <= GroupTotals.CarriedFor + presence.SilenceLimit(entry);
    }
}
