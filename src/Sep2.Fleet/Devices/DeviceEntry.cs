namespace Sep2.Fleet;

/// <summary>A device in memory. Each property is immutable, and the feed replaces it as a whole.</summary>
public sealed class DeviceEntry
{
    /// <summary>A client that invents a new fault with every message must not fill the store.</summary>
    public const int MaxNotes = 32;

    private static readonly string TooManyNotes =
        $"It has reached the limit of {MaxNotes} notes. Further faults are not noted.";

    private volatile Device _device;
    private volatile DevicePart[] _parts = [];
    private volatile OrderSeries[] _series = [];
    private volatile CachedFacts? _facts;
    private ReadingHistory? _readingHistory;
    private Action<Key>? _onNextContact;
    private long _lastSeenTicks;
    private long _storedSeenTicks;
    private long _shutOutTicks;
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

    /// <summary>Whether its client's certificate is refused. A request that was under way at the refusal does not disprove that.</summary>
    public bool IsShutOut =>
        Volatile.Read(ref _shutOutTicks) is > 0 and var ticks
        && Volatile.Read(ref _lastSeenTicks) <= ticks + (5 * TimeSpan.TicksPerSecond);

    public Milestones Milestones => (Milestones)Volatile.Read(ref _milestones);

    /// <summary>The one that an operator has set, or else the one that it has reported.</summary>
    public ConnectionPointId? ConnectionPointId => _device.ConnectionPointId ?? ReportedConnectionPoint;

    public ConnectionPointId? ReportedConnectionPoint =>
        Fleet.ConnectionPointId.TryParse(
            (Report(ReportTopic.ConnectionPoint)?.Facts as ReportedFacts.ConnectionPoint)?.Id
        );

    /// <summary>Its <see cref="ConnectionPointId"/>, unless it only claims that.</summary>
    public ConnectionPointId? HeldConnectionPoint => Claim is null ? ConnectionPointId : null;

    public SiteClaim? Claim => (SiteClaim?)Array.Find(_parts, part => part is SiteClaim);

    /// <summary>Both kinds of claim are decided by the device's id, so this one stands back behind its own <see cref="Claim"/>.</summary>
    public AggregatorClaim? AggregatorClaim => Claim is null ? Parts<AggregatorClaim>().FirstOrDefault() : null;

    public DeviceFacts Facts => FactsAndLastChange().Facts;

    /// <summary>Its envelope, and its shares in each group, in no order. Any change makes it another instance.</summary>
    public IReadOnlyList<OrderSeries> Series => _series;

    /// <summary>In no order. The <see cref="AlarmIndex"/> keeps them up to date.</summary>
    public IReadOnlyList<OpenAlarm> OpenAlarms { get; internal set; } = [];

    internal CachedPrograms? Programs { get; set; }

    internal CachedSettings? Settings { get; set; }

    internal Member? Member { get; set; }

    internal Sighting? Sighting => (Sighting?)Array.Find(_parts, part => part is Sighting);

    /// <summary>Another instance after any change to a part.</summary>
    internal object PartsVersion => _parts;

    /// <summary>The last contact that the store knows of.</summary>
    internal DateTimeOffset StoredContact => new(Volatile.Read(ref _storedSeenTicks), TimeSpan.Zero);

    internal ReadingHistory ReadingHistory => LazyInitializer.EnsureInitialized(ref _readingHistory, () => new());

    public IEnumerable<T> Parts<T>()
        where T : DevicePart => _parts.OfType<T>();

    /// <param name="group">Null for its envelope.</param>
    public OrderSeries? SeriesOf(Key? group)
    {
        foreach (var series in _series)
        {
            if (series.Group?.Key == group)
            {
                return series;
            }
        }

        return null;
    }

    public DeviceReport? Report(ReportTopic topic)
    {
        foreach (var part in _parts)
        {
            if (part is DeviceReport report && report.Topic == topic)
            {
                return report;
            }
        }

        return null;
    }

    /// <summary>Stores what the device has said.</summary>
    public void Report(Change change, ReportTopic topic, ReportedFacts facts, byte[] original) =>
        change.Overwrite(new DeviceReport(Key, topic, facts, original));

    /// <summary>The device's facts, with the sequence of their last change, which is 0 if they never changed.</summary>
    public (DeviceFacts Facts, long LastChange) FactsAndLastChange()
    {
        var device = _device;
        var capability = Report(ReportTopic.Capability);
        var settings = Report(ReportTopic.Settings);
        if (capability is null && settings is null && device.FormerLimits.IsEmpty)
        {
            return (new(device.Ratings ?? DeviceFacts.Unknown.Ratings, device.LawfulMinimumW), 0);
        }

        // Merging the three sources of ratings is too slow for every poll.
        var sources = (device.Changed.Sequence, capability?.Changed.Sequence ?? 0, settings?.Changed.Sequence ?? 0);
        if (_facts is not { } cached || cached.Sources != sources)
        {
            var lastChange = DeviceFacts.ChangesOf(this).Select(change => change.Sequence).Append(0).Max();
            _facts = cached = new(sources, DeviceFacts.Of(this), lastChange);
        }

        return (cached.Facts, cached.LastChange);
    }

    public LinkStatus? LinkStatus() => Parts<LinkStatus>().FirstOrDefault();

    /// <summary>This bypasses the store, because polls never touch it. <see cref="Presence"/> saves it later.</summary>
    public void MarkSeen(DateTimeOffset time)
    {
        Interlocked.Exchange(ref _lastSeenTicks, time.UtcTicks);
        if (Volatile.Read(ref _onNextContact) is not null)
        {
            Interlocked.Exchange(ref _onNextContact, null)?.Invoke(Key);
        }
    }

    /// <inheritdoc cref="MarkSeen"/>
    public void Reach(Milestones milestones)
    {
        if ((Milestones & milestones) != milestones)
        {
            Interlocked.Or(ref _milestones, (int)milestones);
        }
    }

    /// <summary>Adds those of the notes that the device does not have yet. The last that fits says that there are more.</summary>
    public void Note(Change change, IEnumerable<string> notes)
    {
        if (!notes.Any())
        {
            return;
        }

        var known = Parts<DeviceNote>().Select(note => note.Text).ToList();
        var added = notes.Except(known).ToList();
        if (known.Count + added.Count >= MaxNotes)
        {
            added = known.Count < MaxNotes ? [.. added.Take(MaxNotes - known.Count - 1), TooManyNotes] : [];
        }

        foreach (var text in added)
        {
            change.RequireExisting(Device);
            change.Overwrite(new DeviceNote(Key, text));
        }
    }

    /// <summary>Has the change decided again if the device reports on the topic meanwhile.</summary>
    internal void RequireSameReport(Change change, ReportTopic topic) =>
        change.Require(new Guard.Version(DeviceReport.PathOf(Key, topic), Report(topic)?.Changed.Sequence ?? 0));

    /// <summary>Read <see cref="LastSeen"/> again afterwards, since a contact may just have come.</summary>
    internal void CallAtNextContact(Action<Key> callback) => Interlocked.Exchange(ref _onNextContact, callback);

    /// <param name="since">Null lets it in again.</param>
    internal void ShutOut(DateTimeOffset? since) => Volatile.Write(ref _shutOutTicks, since?.UtcTicks ?? 0);

    /// <summary>Takes a contact that this node or another has stored.</summary>
    internal void TakeStoredContact(DateTimeOffset time)
    {
        Volatile.Write(ref _storedSeenTicks, Times.Max(StoredContact, time).UtcTicks);
        if (time > (LastSeen ?? default))
        {
            MarkSeen(time);
        }
    }

    /// <summary>The revisions of a series that this node has served lately, and those that another has told of.</summary>
    internal IEnumerable<Stamp> FetchedRevisionsOf(OrderSeries series)
    {
        var told = Sighting?.Fetches ?? [];
        return told.Where(fetch => fetch.Group == series.Group?.Key)
            .Select(fetch => fetch.Revision)
            .Concat(series.FetchMark?.FetchedRevisions() ?? []);
    }

    internal void Apply(OrderSeries series, bool deleted)
    {
        var before = SeriesOf(series.Group?.Key);
        var others = _series.Where(other => !ReferenceEquals(other, before));
        series.FetchMark = new(series.Changed, before?.FetchMark);
        series.KnownKey = (before ?? series).SeriesKey();
        _series = deleted ? [.. others] : [.. others, series];
    }

    internal void Apply(DevicePart part, bool deleted)
    {
        var index = IndexOfSlot(part);
        ReadOnlySpan<DevicePart> before = index < 0 ? _parts : _parts.AsSpan(..index),
            after = index < 0 ? [] : _parts.AsSpan(index + 1);
        _parts = deleted ? [.. before, .. after] : [.. before, .. after, part];
        if (part is Sighting sighting)
        {
            TakeStoredContact(sighting.Time);
            Reach(sighting.Milestones);
        }
    }

    private int IndexOfSlot(DevicePart part)
    {
        for (var index = 0; index < _parts.Length; index++)
        {
            if (_parts[index].GetType() == part.GetType() && _parts[index].Slot() == part.Slot())
            {
                return index;
            }
        }

        return -1;
    }
}

internal sealed record CachedPrograms(Device Device, DevicePrograms Programs);

/// <param name="Sources">The sequences of the registration, the capability and the settings.</param>
internal sealed record CachedFacts((long, long, long) Sources, DeviceFacts Facts, long LastChange);
