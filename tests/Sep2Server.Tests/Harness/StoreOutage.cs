using System.Collections.Concurrent;
using Microsoft.Extensions.DependencyInjection;
using Sep2.Fleet;

namespace Sep2Server.Tests.Harness;

/// <summary>Makes a server's commits fail for a while, or holds one up. Reads go on, so that a test can look at what is on disk.</summary>
internal sealed class StoreOutage
{
    private volatile bool _isOn;

    /// <summary>Raised with each change that is refused.</summary>
    public event Action<Change>? Refused;

    public bool IsOn
    {
        get => _isOn;
        set => _isOn = value;
    }

    /// <summary>Runs once, between the next decision and its commit.</summary>
    public Func<Task>? BeforeNextCommit { get; set; }

    /// <summary>The devices whose readings were read for their newest values, or in bulk.</summary>
    public ConcurrentQueue<Key> DevicesRead { get; } = new();

    /// <summary>The audit entries that were read as part of a range.</summary>
    public ConcurrentQueue<AuditEntry> EntriesListed { get; } = new();

    public void AddTo(IServiceCollection services)
    {
        var open = services.Last(service => service.ServiceType == typeof(IFleetStore)).ImplementationFactory!;
        services.AddSingleton<IFleetStore>(provider => new FailingStore((IFleetStore)open(provider), this));
    }

    private sealed class FailingStore(IFleetStore store, StoreOutage outage) : IFleetStore
    {
        public string? Fault => outage.IsOn ? "The disk is full." : store.Fault;

        public string? StaleReason => store.StaleReason;

        public async Task<bool> TryCommitAsync(Change change)
        {
            if (outage.BeforeNextCommit is { } other)
            {
                outage.BeforeNextCommit = null;
                await other();
            }

            if (Fault is not { } fault)
            {
                return await store.TryCommitAsync(change);
            }

            outage.Refused?.Invoke(change);
            throw new StoreException(fault);
        }

        public IActivityLog Activity => store.Activity;

        public Task<IReadOnlyList<DeviceReading>> ReadWindowAsync(
            IReadOnlyList<Key> devices,
            Interval window,
            Func<Series, bool> isWanted
        )
        {
            devices.ToList().ForEach(outage.DevicesRead.Enqueue);
            return store.ReadWindowAsync(devices, window, isWanted);
        }

        public void Follow(Action<Commit> follower) => store.Follow(follower);

        public ValueTask CatchUpAsync() => store.CatchUpAsync();

        public async Task<IReadOnlyList<ArchivedRecord>> ReadArchiveAsync(ArchiveQuery query)
        {
            var records = await store.ReadArchiveAsync(query);
            records.OfType<AuditEntry>().ToList().ForEach(outage.EntriesListed.Enqueue);
            return records;
        }

        public Task<int> CountArchiveAsync(ArchiveQuery query) => store.CountArchiveAsync(query);

        public Task<ArchivedRecord?> FindArchivedAsync(string pathOrAlias) => store.FindArchivedAsync(pathOrAlias);

        public Task<IReadOnlyList<Reading>> ReadSeriesAsync(Key device, Series series, Interval window, int limit) =>
            store.ReadSeriesAsync(device, series, window, limit);

        public Task<IReadOnlyList<DeviceReading>> ReadLatestAsync(Key device)
        {
            outage.DevicesRead.Enqueue(device);
            return store.ReadLatestAsync(device);
        }

        public Task<ExpiredReadings> ExpireAsync(ReadingExpiry expiry, CancellationToken cancel) =>
            store.ExpireAsync(expiry, cancel);

        public ValueTask DisposeAsync() => store.DisposeAsync();
    }
}
