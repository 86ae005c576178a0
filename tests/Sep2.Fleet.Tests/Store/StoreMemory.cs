using Sep2.Fleet;

namespace Sep2.Testing;

/// <summary>The devices of a store that no server has open.</summary>
internal sealed class StoreMemory : IIndex
{
    private readonly IFleetStore _store;

    public StoreMemory(IFleetStore store, params IIndex[] others)
    {
        _store = store;
        Feed = new(store, [Devices, .. others, this], (_, failure) => throw failure);
    }

    /// <summary>Raised on the store's writer.</summary>
    public event Action<Commit>? Applied;

    public DeviceIndex Devices { get; } = new();

    public StoreFeed Feed { get; }

    public FleetWriter Writer(TimeProvider clock) =>
        new(_store, Feed, new(failure => throw failure), Devices, new(Devices, new()), clock);

    void IIndex.Apply(Commit commit) => Applied?.Invoke(commit);
}
