using System.Collections.Concurrent;

namespace Sep2.Fleet;

/// <summary>Notes the commits that bear on totals, for <see cref="RunningTotals"/> to take in when it is next asked.</summary>
public sealed class MemberChanges(LatestReadings latest, RateIndex rateIndex) : IIndex
{
    private volatile TreeSet _trees = new();
    private long _ratesVersion;

    internal TreeSet Trees => _trees;

    void IIndex.Apply(Commit commit)
    {
        // The version also changes when a group gets another parent.
        if (_ratesVersion != rateIndex.Version)
        {
            (_ratesVersion, _trees) = (rateIndex.Version, new());
        }

        foreach (var (record, _) in commit.Writes)
        {
            if (record is Device device && !_trees.TryNote(device.Key))
            {
                _trees = new();
            }

            if (record is DeviceReport or LinkStatus)
            {
                latest.Changes.Count(((DevicePart)record).Device);
            }
        }
    }
}

/// <summary>The trees of the groups that have been asked about, and the devices that have been written since it was made.</summary>
internal sealed class TreeSet
{
    // Beyond this many, building the trees again costs less than keeping the list.
    private readonly Key[] _written = new Key[10_000];
    private volatile int _count;

    public ConcurrentDictionary<Key, GroupSums> ByGroup { get; } = new();

    public ReadOnlySpan<Key> Written => _written.AsSpan(0, _count);

    /// <summary>One thread at a time calls it.</summary>
    public bool TryNote(Key device)
    {
        if (_count == _written.Length)
        {
            return false;
        }

        _written[_count] = device;
        _count++;
        return true;
    }
}

internal sealed class GroupSums
{
    /// <summary>Guards the other properties.</summary>
    public Lock Lock { get; } = new();

    public SumTree? Tree { get; set; }

    /// <summary>How many of <see cref="TreeSet.Written"/> the tree has taken in.</summary>
    public int Taken { get; set; }
}
