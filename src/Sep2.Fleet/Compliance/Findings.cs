namespace Sep2.Fleet;

/// <summary>The findings for the evidence. Those that are stored are read, and the others are judged on the spot.</summary>
public sealed class Findings(Judges judges, ResultPages pages, IFleetStore store, TimeProvider clock)
{
    /// <summary>The findings on a stored control, by the keys of the devices.</summary>
    /// <param name="devices">Some of those that it has reached, which follow each other in order of id.</param>
    public async Task<IReadOnlyDictionary<Key, Finding>> OfAsync(
        PastFleet fleet,
        Control control,
        IReadOnlyList<PastDevice> devices,
        CancellationToken cancel = default
    )
    {
        var now = clock.GetUtcNow();
        var findings = new Dictionary<Key, Finding>();

        // Once a control is over, what was stored while it ran would be replaced a moment later.
        var summary = devices.Count == 0 ? null : await pages.FindSummaryAsync(control, now);
        if (summary is not null && (summary.IsFinal || now < Expectation.RunOf(control).End))
        {
            var positions = devices
                .Select(device => DeviceResult.PositionOf(device.Id, device.Key))
                .Order(StringComparer.Ordinal)
                .ToList();
            await foreach (var result in pages.ReadAsync(control, positions[0], positions[^1]).WithCancellation(cancel))
            {
                findings[result.Device.Key] = result.Finding;
            }
        }

        var rest = devices.Where(device => !findings.ContainsKey(device.Key));
        foreach (var (device, judge) in await judges.OfAsync(fleet, control, rest, cancel))
        {
            findings[device] = judge.FindingAt(now);
        }

        return findings;
    }

    /// <summary>The findings on segments of one device's series, by the keys of the segments.</summary>
    public async Task<IReadOnlyDictionary<Key, Finding>> OfSegmentsAsync(
        PastFleet fleet,
        PastDevice device,
        IReadOnlyList<Control> segments,
        CancellationToken cancel = default
    )
    {
        var findings = new Dictionary<Key, Finding>();
        var today = clock.GetUtcNow().Floor(SegmentFindings.Day);
        foreach (var ofDay in segments.GroupBy(SegmentFindings.PlaceOf))
        {
            var (series, day) = ofDay.Key;
            var stored =
                day < today
                    ? await store.FindArchivedAsync(SegmentFindings.PathOf(series, day)) as SegmentFindings
                    : null;
            var known = stored?.Unpack() ?? [];
            var rest = ofDay.Where(segment => !known.ContainsKey(segment.Key)).ToList();
            var judged = rest.Count == 0 ? [] : await judges.OfOneDeviceAsync(fleet, device, rest, cancel);
            foreach (var segment in ofDay)
            {
                findings[segment.Key] = known.GetValueOrDefault(segment.Key) ?? judged[segment.Key];
            }
        }

        return findings;
    }
}
