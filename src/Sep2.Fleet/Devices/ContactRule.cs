namespace Sep2.Fleet;

/// <summary>When a device counts as online.</summary>
/// <param name="SilenceLimit">See <see cref="Presence.SilenceLimit"/>.</param>
/// <param name="IsConnected">Null unless the server drives the device.</param>
internal readonly record struct ContactRule(TimeSpan SilenceLimit, bool? IsConnected)
{
    public static ContactRule Of(DeviceEntry entry, RateIndex rateIndex)
    {
        if (entry.Device.Link.IsDriven())
        {
            // A value that does not change is stored again once a minute at most.
            var limit = TimeSpan.FromSeconds(3 * Math.Max(60, entry.Device.Link.PollPeriod().TotalSeconds));
            return new(limit, entry.LinkStatus() is { Connected: true });
        }

        var rates = rateIndex.Of(entry);
        var period = Math.Max(rates.PollSeconds(PolledResource.DerProgramList), rates.PostSeconds() ?? 0);
        return new(TimeSpan.FromSeconds(3L * period), null);
    }

    /// <summary>The last moment at which the device is online unless it is heard from again, in UTC ticks.</summary>
    public long OnlineUntil(DeviceEntry entry) =>
        IsConnected switch
        {
            true => long.MaxValue,
            false => long.MinValue,
            null when entry.IsShutOut => long.MinValue,
            null => entry.LastSeen?.UtcTicks + SilenceLimit.Ticks ?? long.MinValue,
        };
}
