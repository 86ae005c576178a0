using Microsoft.Extensions.Logging;
using Sep2.Iec104;

namespace Sep2.Stations;

/// <summary>The masters of one redundancy group. The plant's changes become their events, also while none is connected.</summary>
internal sealed class RedundantMasters
{
    private readonly int _index;
    private readonly Plant _plant;
    private readonly Iec104StationOptions _options;
    private readonly ILogger _log;
    private bool _isDropping;

    /// <param name="index">The group's place in <see cref="TelecontrolOptions.RedundancyGroups"/>.</param>
    public RedundantMasters(
        int index,
        Plant plant,
        Iec104StationOptions options,
        List<Iec104Point> monitored,
        TimeProvider clock,
        ILogger log
    )
    {
        _index = index;
        _plant = plant;
        _options = options;
        _log = log;
        Group = new(options.EventLimit, options.Link.Link.TimeZone);
        Monitor = new(plant, options, monitored, clock, Keep);
    }

    public RedundancyGroup Group { get; }

    public Iec104Monitor Monitor { get; }

    public async Task RunAsync(CancellationToken stop)
    {
        using var watch = _plant.Watch();
        var isFailing = false;
        while (await watch.WaitAsync(stop))
        {
            try
            {
                await Monitor.ReportAsync(Keep);
                isFailing = false;
            }
            catch (Exception failure) when (!stop.IsCancellationRequested)
            {
                if (!isFailing)
                {
                    _log.ValuesUnread(failure, _options.Name);
                }

                isFailing = true;
            }
        }
    }

    private bool Keep(PointValue[] changes)
    {
        var drops = Group.Send(_options.CommonAddress, changes) > 0;
        if (drops && !_isDropping)
        {
            _log.EventsDropped(_options.Name, _index, _options.EventLimit);
        }

        _isDropping = drops;
        return true;
    }
}
