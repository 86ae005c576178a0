namespace Sep2.Fleet;

/// <summary>
/// Members divided by the digits of their keys, with a sum for each part. A new reading costs the sum of one small part
/// and of those above it. Its owner guards it against other threads.
/// </summary>
internal sealed class SumTree(int digits, int prefix)
{
    private const int MaxMembers = 64;
    private const int Branches = 16;

    private readonly List<DeviceEntry> _members = [];
    private SumTree?[]? _parts;
    private PresentSum _sum;
    private (int Changes, long Ticks)? _summed;

    public void Add(DeviceEntry entry)
    {
        _summed = null;
        if (_parts is not null)
        {
            PartOf(entry).Add(entry);
            return;
        }

        _members.Add(entry);
        if (_members.Count > MaxMembers && digits < ChangeCounters.MaxDigits)
        {
            _parts = new SumTree[Branches];
            _members.ForEach(Add);
            _members.Clear();
            _members.TrimExcess();
        }
    }

    public void Remove(Key device)
    {
        _summed = null;
        _parts?[device.Prefix(4 * (digits + 1)) % Branches]?.Remove(device);
        _members.RemoveAll(entry => entry.Key == device);
    }

    public void CopyTo(List<DeviceEntry> all)
    {
        all.AddRange(_members);
        foreach (var part in _parts ?? [])
        {
            part?.CopyTo(all);
        }
    }

    public ref readonly PresentSum SumAt(DateTimeOffset now, ChangeCounters counters, PresentValues values)
    {
        var changes = counters.Of(digits, prefix);
        if (
            _summed is { } summed
            && summed.Changes == changes
            && summed.Ticks <= now.UtcTicks
            && now.UtcTicks <= _sum.UntilTicks
        )
        {
            return ref _sum;
        }

        // The order of a sum decides its last digits, so it must not depend on when a member came.
        if (_summed is null)
        {
            _members.Sort((one, other) => string.CompareOrdinal(one.Device.Id.ToString(), other.Device.Id.ToString()));
        }

        var sum = new PresentSum();
        foreach (var entry in _members)
        {
            values.AddTo(ref sum, entry, now);
        }

        foreach (var part in _parts ?? [])
        {
            if (part is not null)
            {
                sum.Add(part.SumAt(now, counters, values));
            }
        }

        (_sum, _summed) = (sum, (changes, now.UtcTicks));
        return ref _sum;
    }

    private SumTree PartOf(DeviceEntry entry)
    {
        var longer = entry.Key.Prefix(4 * (digits + 1));
        return _parts![longer % Branches] ??= new(digits + 1, longer);
    }
}
