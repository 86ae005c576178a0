namespace Sep2.Fleet;

/// <summary>A device in memory. Each property is immutable, and the feed replaces it as a whole.</summary>
public sealed class DeviceEntry
{
    /// <summary>A client that invents a new fault with every message must not fill the store.</summary>
    public const int MaxNotes = 32;

    private volatile Device _device;
    private volatile DevicePart[] _parts = [];
    private long _lastSeenTicks;
    private int _milestones;

    internal DeviceEntry(Device device) => _device = device;

    public Device Device
    {
        get => _device;
        internal set => _device = value;
    }

    public Key Key => _device.Key;

    public DateTimeOffset? LastSeen =>
        Volatile.Read(ref _lastSeenTicks) is > 0 and var ticks ? new(ticks, TimeSpan.Zero) : null;

    public Milestones Milestones => (Milestones)Volatile.Read(ref _milestones);

    internal CachedPrograms? Programs { get; set; }

    public IEnumerable<T> Parts<T>()
        where T : DevicePart => _parts.OfType<T>();

    public DeviceReport? Report(ReportTopic topic) =>
        Parts<DeviceReport>().FirstOrDefault(report => report.Topic == topic);

    public LinkStatus? LinkStatus() => Parts<LinkStatus>().FirstOrDefault();

    /// <summary>This bypasses the store, because polls never touch it. <see cref="Presence"/> saves it later.</summary>
    public void MarkSeen(DateTimeOffset time) => Volatile.Write(ref _lastSeenTicks, time.UtcTicks);

    /// <inheritdoc cref="MarkSeen"/>
    public void Reach(Milestones milestones)
    {
        if ((Milestones & milestones) != milestones)
        {
            Interlocked.Or(ref _milestones, (int)milestones);
        }
    }

    /// <summary>Adds those of the notes that the device does not have yet.</summary>
    public void Note(Change change, IEnumerable<string> notes)
    {
        var known = Parts<DeviceNote>().Select(note => note.Text).ToList();
        foreach (var text in notes.Except(known).Take(MaxNotes - known.Count))
        {
            change.RequireExisting(Device);
            change.Overwrite(new DeviceNote(Key, text));
        }
    }

    internal void Apply(DevicePart part, bool deleted)
    {
        var slot = part.Slot();
        var others = _parts.Where(other => other.GetType() != part.GetType() || other.Slot() != slot);
        _parts = deleted ? [.. others] : [.. others, part];
        if (part is Sighting sighting)
        {
            MarkSeen(Times.Max(LastSeen ?? default, sighting.Time));
            Reach(sighting.Milestones);
        }
    }
}

internal sealed record CachedPrograms(Device Device, DevicePrograms Programs);
