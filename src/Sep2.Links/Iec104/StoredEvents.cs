using Sep2.Iec104;

namespace Sep2.Links;

/// <summary>
/// The last events that were stored from one plant. After a switch-over the plant sends those again whose
/// acknowledgement it missed, and their time tags tell them from new ones. It is not thread-safe.
/// </summary>
internal sealed class StoredEvents
{
    // The standard's window of 12 frames holds up to 264 objects with a time tag.
    private const int Kept = 512;

    private readonly Queue<PointValue> _stored = new();
    private HashSet<PointValue> _mayComeAgain = [];

    public void ExpectRepeats() => _mayComeAgain = [.. _stored];

    public bool TakeIfRepeated(MonitoredObject item) => IsEvent(item) && _mayComeAgain.Remove(item.Point);

    public void Add(IEnumerable<MonitoredObject> stored)
    {
        foreach (var item in stored.Where(IsEvent))
        {
            _stored.Enqueue(item.Point);
            if (_stored.Count > Kept)
            {
                _stored.Dequeue();
            }
        }
    }

    private static bool IsEvent(MonitoredObject item) => item is { Cause: Cause.Spontaneous, Point.Time: not null };
}
