using Sep2.Iec104;

namespace Sep2.Links;

/// <summary>Notes on a connection's devices that measurements arrive which become no readings.</summary>
internal sealed class UnreadPoints(IReadOnlyList<LinkedDevice> devices)
{
    private readonly ILookup<CommonAddress, LinkedDevice> _byStation = devices.ToLookup(device =>
        PointMap.Of(device.Link).Station
    );

    private readonly HashSet<(CommonAddress Station, string Note)> _noted = [];
    private bool _hasNotedUnknownType;

    public void NoteIn(IReadOnlyList<MonitoredObject> batch)
    {
        foreach (var item in batch)
        {
            if (NoteOn(item) is not { } note || !_noted.Add((item.Station, note)))
            {
                continue;
            }

            // What belongs to no device of the connection concerns them all.
            foreach (var device in _byStation.Contains(item.Station) ? _byStation[item.Station] : devices)
            {
                device.Outbox.AddNote(note);
            }
        }
    }

    /// <param name="type">The last type that the connection has brought and the stack cannot read, if any.</param>
    public void NoteUnknown(TypeId? type)
    {
        if (type is null || Interlocked.Exchange(ref _hasNotedUnknownType, true))
        {
            return;
        }

        foreach (var device in devices)
        {
            device.Outbox.AddNote($"Its connection brings ASDUs of type {(int)type}, which cannot be read.");
        }
    }

    private string? NoteOn(MonitoredObject item)
    {
        var point = item.Point;
        if (!_byStation.Contains(item.Station))
        {
            return "Its connection brings points of a common address that no device has.";
        }

        var isMapped = _byStation[item.Station]
            .Any(device => PointMap.Of(device.Link).Measured.Contains(point.Address));
        if (isMapped && point.Quality.HasFlag(Sep2.Iec104.Quality.Test))
        {
            return "It marks measurements as a test, and those yield no readings.";
        }

        if (MeasuredPoint.IsMeasurement(point.Type))
        {
            return isMapped
                ? null
                : "It sends measurements that its link's points do not name. `sep2 iec104 interrogate` lists them.";
        }

        // The end of an initialization always has address 0.
        return isMapped && point.Type != TypeId.M_EI_NA_1
            ? $"Its point {point.Address} arrives as {point.Type}, which is no measurement, so it yields no reading."
            : null;
    }
}
