namespace Sep2.Fleet;

/// <summary>How often devices poll and post.</summary>
public sealed class RateIndex(DeviceIndex deviceIndex, ProgramIndex programIndex) : IIndex
{
    private readonly Dictionary<Key, (Rates, Placement)> _groups = [];
    private volatile ServerRates _server = new(Rates.Unset);
    private long _version;

    public ServerRates Server => _server;

    /// <summary>Changes when devices may have inherited other rates, which includes any move of a group.</summary>
    internal long Version => Volatile.Read(ref _version);

    /// <summary>The device's own rates, then its aggregator's, its groups' by primacy, and the server's.</summary>
    public IEnumerable<Rates> Of(DeviceEntry? entry)
    {
        if (entry is not null)
        {
            yield return entry.Device.Rates;
            foreach (var program in programIndex.Of(entry).Current)
            {
                yield return program.Group?.Rates
                    ?? deviceIndex.Find(entry.Device.Aggregator)?.Device.Rates
                    ?? Rates.Unset;
            }
        }

        yield return _server.Rates;
    }

    void IIndex.Apply(Commit commit)
    {
        var isChanged = commit.WritesOf<Device>().Any(write => write.Record.Role == DeviceRole.Aggregator);
        foreach (var (rates, _) in commit.WritesOf<ServerRates>())
        {
            _server = rates;
            isChanged = true;
        }

        foreach (var (group, deleted) in commit.WritesOf<Group>())
        {
            isChanged |=
                _groups.Remove(group.Key, out var before) && (deleted || before != (group.Rates, group.Placement));
            if (!deleted)
            {
                _groups[group.Key] = (group.Rates, group.Placement);
            }
        }

        if (isChanged)
        {
            Interlocked.Increment(ref _version);
        }
    }
}
