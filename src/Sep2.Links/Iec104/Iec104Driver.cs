using System.IO.Pipelines;
using Sep2.Iec104;

namespace Sep2.Links;

internal sealed class Iec104Driver(TimeProvider clock) : ILinkDriver
{
    public LinkProtocol Protocol { get; } = LinkProtocol.Of<Iec104Settings>();

    // Making the map throws at a setting that is wrong.
    public void Check(DeviceLink link) => PointMap.Of(link);

    public bool Clash(DeviceLink one, DeviceLink other) =>
        PointMap.Of(one).Station == PointMap.Of(other).Station
        && PointMap.Of(one).Commanded.Intersect(PointMap.Of(other).Commanded).Any();

    public IFrameDecoder NewFrameDecoder(bool sent) => new Iec104FrameDecoder();

    public bool IsRefusal(Exception failure) =>
        failure is RequestRefusedException or TimeoutException or InvalidDataException;

    public string? WhyNot(DeviceEntry entry, ModeSetting setting)
    {
        var (map, mode) = (PointMap.Of(entry.Device.Link), setting.Mode);
        if (map.Commands.TryGetValue(mode, out var point))
        {
            if (point.Holds || point.ReleaseValue(entry) is not null)
            {
                return null;
            }

            return $"Its {mode} could not be released: give the device a rating, or the point a release value.";
        }

        if (map.Schedule is null || !ScheduleFeed.Modes.Contains(mode))
        {
            return $"Its link has no point for {mode}.";
        }

        if (ScheduleFeed.RatingOf(entry) == 0)
        {
            return "A schedule gives shares of the rating, and it has no ratings.maxW.";
        }

        return setting.WhyNoWatts(entry.PercentBases());
    }

    public ModeSetting? ReleasedSetPoint(DeviceEntry entry) =>
        PointMap
            .Of(entry.Device.Link)
            .Commands.Values.Where(point => point.Mode.IsRealSetPoint)
            .Select(point =>
                point.ReleaseValue(entry) is { } value and not 0 ? point.Mode.Set((decimal)value) : (ModeSetting?)null
            )
            .FirstOrDefault(setPoint => setPoint is not null);

    public Func<IDuplexPipe, IStandbySession>? StandbyFor(IReadOnlyList<LinkedDevice> devices) =>
        devices[0].Link.SettingsAs<Iec104Settings>().Standby == false
            ? null
            : pipe => new Iec104Standby(pipe, devices, clock);

    public async Task<ILinkSession> OpenAsync(
        IDuplexPipe pipe,
        IReadOnlyList<LinkedDevice> devices,
        CancellationToken cancel
    )
    {
        var master = new ControllingStation(pipe, PointMap.Of(devices[0].Link).Options, clock);
        try
        {
            await master.StartAsync(cancel);
            return new Iec104Session(master, devices, clock);
        }
        catch
        {
            await master.DisposeAsync();
            throw;
        }
    }
}
