using Sep2.Iec104;

namespace Sep2.Links;

/// <summary>Notes on a connection's devices that measurements arrive which become no readings.</summary>
internal sealed class UnreadPoints(IReadOnlyList<LinkedDevice> devices)
{
    private readonly ILookup<CommonAddress, LinkedDevice> _byStation = devices.ToLookup(device =>
        PointMap.Of(device.Settings).Station
    );

    private readonly HashSet<(CommonAddress Station, string Note)> _noted = [];

    public void NoteIn(IReadOnlyList<MonitoredObject> batch)
    {
        foreach (var item in batch)
        {
            if (NoteOn(item) is not { } note || !_noted.Add((item.Station, note)))
            {
                continue;
            }

            foreach (var device in _byStation[item.Station])
            {
                device.Outbox.AddNote(note);
            }
        }
    }

    private string? NoteOn(MonitoredObject item)
    {
        var point = item.Point;
        var isMapped = _byStation[item.Station]
            .Any(device => PointMap.Of(device.Settings).Measured.Contains(point.Address));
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
