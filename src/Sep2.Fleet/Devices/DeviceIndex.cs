using System.Collections.Concurrent;

namespace Sep2.Fleet;

/// <summary>Every device in memory, by each thing that names one.</summary>
public sealed class DeviceIndex : IIndex
{
    private readonly ConcurrentDictionary<Key, DeviceEntry> _byKey = new();
    private readonly ConcurrentDictionary<string, DeviceEntry> _byId = new();
    private readonly ConcurrentDictionary<PeerId, DeviceEntry> _byLfdi = new();
    private readonly ConcurrentDictionary<TunnelRoute, DeviceEntry[]> _byTunnel = new();
    private readonly ConcurrentDictionary<Key, Meter> _meters = new();
    private readonly SortedIndex<ConnectionPointId, Key> _byConnectionPoint = new(Comparer<Key>.Default);
    private readonly SortedIndex<PeerId, Key> _unboundBySfdi = new(Comparer<Key>.Default);
    private readonly SortedIndex<Key, Device> _managed = new(Comparer<Device>.Create(CompareForListing));
    private readonly SortedIndex<Key, Meter> _managedMeters = new(Meter.ByNameDescending);
    private volatile ImmutableSortedSet<string> _ids = ImmutableSortedSet.Create<string>(StringComparer.Ordinal);
    private long _version;

    public int Count => _ids.Count;

    /// <summary>Every device, in no order, which is quicker than <see cref="After"/>.</summary>
    public IEnumerable<DeviceEntry> All => _byKey.Select(pair => pair.Value);

    internal Memberships Memberships { get; } = new();

    /// <summary>Grows whenever a device is registered, changed or deleted.</summary>
    internal long Version => Volatile.Read(ref _version);

    public DeviceEntry? Find(Key? key) => key is { } known ? _byKey.GetValueOrDefault(known) : null;

    public DeviceEntry? Find(Id<Device> id) => _byId.GetValueOrDefault(id.ToString());

    /// <summary>The device that stands for the controller: where several share it, the oldest that is enabled.</summary>
    public DeviceEntry? Find(TunnelRoute tunnel) =>
        Behind(tunnel).MinBy(entry => (!entry.Device.Enabled, entry.Device.Created.Sequence));

    public IReadOnlyList<DeviceEntry> Behind(TunnelRoute tunnel) => _byTunnel.GetValueOrDefault(tunnel, []);

    public DeviceEntry? FindByLfdi(PeerId lfdi) => _byLfdi.GetValueOrDefault(lfdi);

    /// <summary>The devices that hold the connection point, and those that only claim it, in no order.</summary>
    public IEnumerable<DeviceEntry> Naming(ConnectionPointId point) =>
        _byConnectionPoint[point.Canonical()].Select(key => Find(key)).OfType<DeviceEntry>();

    public IEnumerable<DeviceEntry> Holding(ConnectionPointId point) =>
        Naming(point).Where(entry => entry.Claim is null);

    public Meter? FindMeter(Key key) => _meters.GetValueOrDefault(key);

    /// <summary>The devices that were registered with this SFDI and have no LFDI yet.</summary>
    public IReadOnlyList<DeviceEntry> Unbound(PeerId sfdi) =>
        [.. _unboundBySfdi[sfdi].Select(key => Find(key)).OfType<DeviceEntry>()];

    /// <summary>An aggregator and the devices that it manages, last changed first.</summary>
    public IReadOnlyList<Device> ManagedBy(Key aggregator) => _managed[aggregator];

    /// <summary>The meters of <see cref="ManagedBy"/>.</summary>
    public IReadOnlyList<Meter> MetersManagedBy(Key aggregator) => _managedMeters[aggregator];

    /// <summary>The devices whose id sorts after <paramref name="id"/>, in that order.</summary>
    public IEnumerable<DeviceEntry> After(string? id) =>
        (id is null ? _ids : _ids.After(id)).Select(next => _byId.GetValueOrDefault(next)).OfType<DeviceEntry>();

    void IIndex.Apply(Commit commit)
    {
        foreach (var (record, deleted) in commit.Writes)
        {
            switch (record)
            {
                case Device device when deleted:
                    Remove(device);
                    break;
                case Device device:
                    Put(device);
                    break;
                case DevicePart part and not OrderSeries:
                    Apply(part, deleted);
                    break;
            }
        }
    }

    private void Put(Device device)
    {
        var entry = _byKey.GetOrAdd(device.Key, _ => new(device));
        var (before, connectionPoint) = (entry.Device, entry.ConnectionPointId);
        entry.Device = device;
        MoveConnectionPoint(entry, connectionPoint, entry.ConnectionPointId);
        _byId[device.Id.ToString()] = entry;
        _ids = _ids.Add(device.Id.ToString());
        Reindex(entry, ReferenceEquals(before, device) ? null : before, device);
    }

    private void Remove(Device device)
    {
        if (_byKey.TryRemove(device.Key, out var entry))
        {
            _ids = _ids.Remove(device.Id.ToString());
            _byId.TryRemove(device.Id.ToString(), out _);
            Reindex(entry, entry.Device, null);
            MoveConnectionPoint(entry, entry.ConnectionPointId, null);
            foreach (var meter in entry.Parts<Meter>())
            {
                _meters.TryRemove(meter.Key, out _);
            }
        }
    }

    private void Apply(DevicePart part, bool deleted)
    {
        var entry = _byKey[part.Device];
        var connectionPoint = part is DeviceReport { Topic: ReportTopic.ConnectionPoint }
            ? entry.ConnectionPointId
            : null;
        entry.Apply((part as DeviceReport)?.Sharing() ?? part, deleted);
        if (part is DeviceReport { Topic: ReportTopic.ConnectionPoint })
        {
            MoveConnectionPoint(entry, connectionPoint, entry.ConnectionPointId);
        }

        if (part is Meter meter)
        {
            Move(_meters, deleted ? (meter.Key, true) : default, deleted ? default : (meter.Key, true), meter);
            _managedMeters.Move(ManagerOf(entry.Device), meter, deleted ? null : ManagerOf(entry.Device), meter);
        }
    }

    // A name that stays is never absent in between, or a poll at that moment would be refused.
    private static void Move<TName, T>(
        ConcurrentDictionary<TName, T> index,
        (TName Name, bool Has) from,
        (TName Name, bool Has) to,
        T value
    )
        where TName : notnull
    {
        if (to.Has)
        {
            index[to.Name] = value;
        }

        if (from.Has && !from.Equals(to))
        {
            index.TryRemove(from.Name, out _);
        }
    }

    private static Key? ManagerOf(Device? device) =>
        device?.Role == DeviceRole.Aggregator ? device.Key : device?.Aggregator;

    private static PeerId? UnboundSfdiOf(Device? device) => device?.Lfdi is null ? device?.Sfdi : null;

    // The order of an EndDeviceList: changedTime descending, then SFDI.
    private static int CompareForListing(Device a, Device b)
    {
        var byTime = b.Changed.Time.ToUnixTimeSeconds().CompareTo(a.Changed.Time.ToUnixTimeSeconds());
        if (byTime != 0)
        {
            return byTime;
        }

        var bySfdi = string.CompareOrdinal(a.Sfdi?.Text, b.Sfdi?.Text);
        return bySfdi != 0 ? bySfdi : a.Key.CompareTo(b.Key);
    }

    private void MoveConnectionPoint(DeviceEntry entry, ConnectionPointId? from, ConnectionPointId? to) =>
        _byConnectionPoint.Move(from?.Canonical(), entry.Key, to?.Canonical(), entry.Key);

    private void Reindex(DeviceEntry entry, Device? before, Device? after)
    {
        foreach (var lfdi in after?.Lfdis() ?? [])
        {
            _byLfdi[lfdi] = entry;
        }

        foreach (var lfdi in before?.Lfdis().Except(after?.Lfdis() ?? []) ?? [])
        {
            _byLfdi.TryRemove(lfdi, out _);
        }

        foreach (var tunnel in new[] { after?.Link.Tunnel, before?.Link.Tunnel }.OfType<TunnelRoute>())
        {
            DeviceEntry[] behind =
            [
                .. Behind(tunnel)
                    .Append(entry)
                    .Distinct()
                    .Where(other => other != entry || tunnel == after?.Link.Tunnel),
            ];
            Move(_byTunnel, (tunnel, true), (tunnel, behind.Length > 0), behind);
        }

        Interlocked.Increment(ref _version);
        Memberships.Move(entry, before?.Groups ?? [], after?.Groups ?? []);
        _unboundBySfdi.Move(UnboundSfdiOf(before), entry.Key, UnboundSfdiOf(after), entry.Key);
        _managed.Move(ManagerOf(before), before!, ManagerOf(after), after!);
        foreach (var meter in entry.Parts<Meter>())
        {
            _managedMeters.Move(ManagerOf(before), meter, ManagerOf(after), meter);
        }
    }
}
