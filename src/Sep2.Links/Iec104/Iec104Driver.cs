using System.IO.Pipelines;
using Sep2.Iec104;

namespace Sep2.Links;

internal sealed class Iec104Driver(TimeProvider clock) : ILinkDriver
{
    public LinkProtocol Protocol => LinkProtocol.Iec104;

    public void Check(DriverSettings settings) => _ = new PointMap(settings);

    public bool Clash(DriverSettings one, DriverSettings other) =>
        (one.CommonAddress ?? 1) == (other.CommonAddress ?? 1)
        && PointMap.Of(one).Commanded.Intersect(PointMap.Of(other).Commanded).Any();

    public bool IsRefusal(Exception failure) =>
        failure is RequestRefusedException or TimeoutException or InvalidDataException;

    public string? WhyNot(DeviceEntry entry, ModeSetting setting)
    {
        var (map, mode) = (PointMap.Of(entry.Device.Link.Settings), setting.Mode);
        return map.Commands.TryGetValue(mode, out var point)
            ? point.Holds || point.ReleaseValue(entry) is not null
                ? null
                : $"Its {mode} could not be released: give the device a rating, or the point a release value."
            : map.Schedule is null || !ScheduleFeed.Modes.Contains(mode)
                ? $"Its link has no point for {mode}."
                : ScheduleFeed.RatingOf(entry) == 0
                    ? "A schedule gives shares of the rating, and it has no ratings.maxW."
                    : setting.WhyNoWatts(entry.PercentBases());
    }

    public ModeSetting? ReleasedSetPoint(DeviceEntry entry) =>
        PointMap
            .Of(entry.Device.Link.Settings)
            .Commands.Values.Where(point => point.Mode.IsRealSetPoint)
            .Select(point =>
                point.ReleaseValue(entry) is { } value and not 0 ? point.Mode.Set((decimal)value) : (ModeSetting?)null
            )
            .FirstOrDefault(setPoint => setPoint is not null);

    public async Task<ILinkSession> OpenAsync(
        IDuplexPipe pipe,
        IReadOnlyList<LinkedDevice> devices,
        CancellationToken cancel
    )
    {
        var master = new ControllingStation(pipe, PointMap.Of(devices[0].Settings).Options, clock);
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
