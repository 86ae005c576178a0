namespace Sep2.Fleet;

/// <summary>Every file in memory, without its content.</summary>
public sealed class FileIndex : IIndex
{
    private volatile Snapshot _files = new(
        ImmutableSortedDictionary.Create<string, HostedFile>(StringComparer.Ordinal)
    );

    /// <summary>In order of id.</summary>
    public IEnumerable<HostedFile> All => _files.ById.Values;

    public int Count => _files.ById.Count;

    public HostedFile? Find(Id<HostedFile> id) => _files.ById.GetValueOrDefault(id.ToString());

    public HostedFile? Find(Key key) => All.FirstOrDefault(file => file.Key == key);

    /// <summary>The files with content that name a device, or one of the given groups. Each comes once, in no order.</summary>
    public IEnumerable<HostedFile> OfferedTo(Key device, IEnumerable<Group> groups)
    {
        var byTarget = _files.ByTarget;
        return byTarget[device].Concat(groups.SelectMany(group => byTarget[group.Key])).DistinctBy(file => file.Key);
    }

    void IIndex.Apply(Commit commit)
    {
        foreach (var (file, deleted) in commit.WritesOf<HostedFile>())
        {
            var id = file.Id.ToString();
            _files = new(deleted ? _files.ById.Remove(id) : _files.ById.SetItem(id, file));
        }
    }

    private sealed record Snapshot(ImmutableSortedDictionary<string, HostedFile> ById)
    {
        public ILookup<Key, HostedFile> ByTarget =>
            field ??= ById
                .Values.Where(file => file.Content is not null)
                .SelectMany(
                    file => file.Group is { } group ? file.Devices.Add(group.Key) : file.Devices,
                    (file, target) => (File: file, Target: target)
                )
                .ToLookup(offer => offer.Target, offer => offer.File);
    }
}
