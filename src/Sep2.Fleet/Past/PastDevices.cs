namespace Sep2.Fleet;

/// <summary>Finds the devices that there were in a window, with those that have been deleted since.</summary>
internal sealed class PastDevices(
    DeviceIndex deviceIndex,
    PastGroups groups,
    IFleetStore store,
    Interval window,
    DateTimeOffset now
)
{
    private readonly Dictionary<Key, Device?> _aggregators = [];
    private Dictionary<Key, RecordedDevice>? _deleted;
    private Dictionary<Key, List<RecordedDevice>>? _byProgram;

    public GroupTree Groups => groups.Tree;

    public async ValueTask<RecordedDevice?> FindAsync(Key key)
    {
        if (deviceIndex.Find(key) is { } entry)
        {
            return RecordedDevice.Of(entry);
        }

        return _deleted?.GetValueOrDefault(key)
            ?? (
                await store.FindPastAsync(DeletedDevice.NameOf(key)) is DeletedDevice deleted
                    ? RecordedDevice.Of(deleted)
                    : null
            );
    }

    /// <summary>The devices that may have had a program, in order of id. The whole fleet is walked once for all programs.</summary>
    public async ValueTask<IReadOnlyList<RecordedDevice>> InProgramAsync(Key program)
    {
        _byProgram ??= await SortByProgramAsync();
        return _byProgram.GetValueOrDefault(program) ?? [];
    }

    /// <summary>The devices whose id sorts after this one, in that order. Memory is walked only as far as they are taken.</summary>
    public async ValueTask<IEnumerable<RecordedDevice>> AfterAsync(string? id)
    {
        var deleted = await ReadDeletedAsync();
        return Merge(
            deviceIndex.After(id).Select(RecordedDevice.Of),
            deleted.Values.Where(recorded => string.CompareOrdinal(recorded.Device.Id.ToString(), id) > 0)
        );
    }

    /// <param name="part">The part of the window for which the device's own former values are read.</param>
    public async ValueTask<PastDevice> ReadAsync(RecordedDevice recorded, Interval part)
    {
        var complete = await recorded.CompleteAsync(store, part);
        var programs = await groups.ProgramsOfAsync(complete.Device);
        return new(
            recorded,
            recorded.IsPartlyArchived ? part : window,
            complete,
            programs,
            await AggregatorsOfAsync(complete.Device),
            now
        );
    }

    private static IEnumerable<RecordedDevice> Merge(
        IEnumerable<RecordedDevice> presentInOrder,
        IEnumerable<RecordedDevice> deleted
    )
    {
        var waiting = new Queue<RecordedDevice>(deleted.Order(RecordedDevice.InOrder));
        foreach (var present in presentInOrder)
        {
            while (waiting.TryPeek(out var next) && RecordedDevice.InOrder.Compare(next, present) <= 0)
            {
                // A device that was deleted a moment ago is in both.
                if (waiting.Dequeue().Device.Key != present.Device.Key)
                {
                    yield return next;
                }
            }

            yield return present;
        }

        foreach (var rest in waiting)
        {
            yield return rest;
        }
    }

    private async ValueTask<Dictionary<Key, RecordedDevice>> ReadDeletedAsync() =>
        _deleted = await store
            .ReadAllAsync<DeletedDevice>(new(DeletedDevice.Folder) { After = $"{window.Start.UtcTicks:x16}" })
            .ToDictionaryAsync(deleted => deleted.Device.Key, RecordedDevice.Of);

    private async Task<Dictionary<Key, List<RecordedDevice>>> SortByProgramAsync()
    {
        // Memory is looked at first, so that a device that is deleted meanwhile is not missed.
        var present = deviceIndex.After(null).Select(RecordedDevice.Of).ToList();
        List<RecordedDevice> all = [.. Merge(present, (await ReadDeletedAsync()).Values)];
        var byProgram = new Dictionary<Key, List<RecordedDevice>> { [DeviceProgram.FleetKey] = all };
        foreach (var recorded in all)
        {
            var device = recorded.Device;
            if (device.FormerGroups.IsFull())
            {
                device = device with
                {
                    FormerGroups = await PastProperty.Groups.CompleteAsync(
                        store,
                        device.Key,
                        device.FormerGroups,
                        window
                    ),
                };
            }

            foreach (var group in (await groups.ProgramsOfAsync(device)).EverAssigned)
            {
                byProgram.TryAdd(group.Key, []);
                byProgram[group.Key].Add(recorded);
            }
        }

        return byProgram;
    }

    private async ValueTask<IReadOnlyList<Device>> AggregatorsOfAsync(Device device)
    {
        if (device is { Aggregator: null, FormerSetups.IsEmpty: true })
        {
            return [];
        }

        var found = new List<Device>();
        var keys = device.FormerSetups.Select(former => former.Value.Aggregator).Append(device.Aggregator);
        foreach (var key in keys.OfType<Key>().Distinct())
        {
            if (!_aggregators.TryGetValue(key, out var aggregator))
            {
                aggregator = await FindAsync(key) is { } recorded
                    ? (await recorded.CompleteAsync(store, window)).Device
                    : null;
                _aggregators[key] = aggregator;
            }

            if (aggregator is not null)
            {
                found.Add(aggregator);
            }
        }

        return found;
    }
}
