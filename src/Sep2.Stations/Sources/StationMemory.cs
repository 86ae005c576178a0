using System.Collections.Concurrent;

namespace Sep2.Stations;

/// <summary>What a station must know after a restart, in its protocol's own terms.</summary>
[StoredAs("station")]
internal sealed record StationMemory(string Station, byte[] Content) : LiveRecord
{
    public override string Path() => $"station/{Key.DerivedFrom(System.Text.Encoding.UTF8.GetBytes(Station))}";
}

internal sealed class StationMemoryIndex : IIndex
{
    private readonly ConcurrentDictionary<string, StationMemory> _byStation = new();

    public StationMemory? Of(string station) => _byStation.GetValueOrDefault(station);

    void IIndex.Apply(Commit commit)
    {
        foreach (var (memory, _) in commit.WritesOf<StationMemory>())
        {
            _byStation[memory.Station] = memory;
        }
    }
}
