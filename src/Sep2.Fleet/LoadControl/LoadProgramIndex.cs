using System.Collections.Concurrent;
using System.Collections.Immutable;

namespace Sep2.Fleet;

public sealed class LoadProgramIndex : IIndex
{
    private readonly ConcurrentDictionary<Key, LoadProgram> _byKey = new();
    private readonly SortedIndex<Key, Key> _byAudience = new(Comparer<Key>.Default);
    private volatile ImmutableSortedDictionary<string, LoadProgram> _byId = ImmutableSortedDictionary.Create<
        string,
        LoadProgram
    >(StringComparer.Ordinal);

    public bool IsEmpty => _byId.IsEmpty;

    /// <summary>In order of id.</summary>
    public IEnumerable<LoadProgram> All => _byId.Values;

    public LoadProgram? Find(Key key) => _byKey.GetValueOrDefault(key);

    public LoadProgram? Find(Id<LoadProgram> id) => _byId.GetValueOrDefault(id.ToString());

    /// <summary>The programs in which a device takes part now, in no order.</summary>
    public IEnumerable<LoadProgram> Of(DevicePrograms programs) =>
        programs.Current.Skip(1).Select(program => program.Key).Append(DeviceProgram.FleetKey).SelectMany(Of);

    void IIndex.Apply(Commit commit)
    {
        foreach (var (program, deleted) in commit.WritesOf<LoadProgram>())
        {
            var audience = program.Audience();
            if (deleted)
            {
                _byAudience.Move(audience, program.Key, null, program.Key);
                _byId = _byId.Remove(program.Id.ToString());
                _byKey.TryRemove(program.Key, out _);
            }
            else
            {
                _byKey[program.Key] = program;
                _byId = _byId.SetItem(program.Id.ToString(), program);
                _byAudience.Move(null, program.Key, audience, program.Key);
            }
        }
    }

    /// <summary>The programs that are for one group itself, or for the fleet.</summary>
    internal IEnumerable<LoadProgram> Of(Key audience) => _byAudience[audience].Select(Find).OfType<LoadProgram>();
}
