using Sep2.Storage;

namespace Sep2.Fleet.Tests.Store;

public sealed class StoreFeedTests
{
    [Fact]
    public async Task A_subscriber_that_throws_is_reported_and_stops_neither_the_store_nor_the_next_subscriber()
    {
        using var folder = new TempFolder();
        await using var store = new LiteDbStore(folder.Path);
        var (failures, seen) = (new List<string>(), new List<long>());
        var feed = new StoreFeed(store, [], (commit, failure) =>
            failures.Add($"{commit.Stamp.Sequence} {failure.Message}")
        );
        feed.Applied += _ => throw new InvalidOperationException("broken");
        feed.Applied += commit => seen.Add(commit.Stamp.Sequence);
        var writer = new FleetWriter(
            store,
            feed,
            new(failure => throw failure),
            new(),
            new(new(), new()),
            TimeProvider.System
        );

        await writer.CommitAsync("test", change => change.Audit(new("test", "")));
        await writer.CommitAsync("test", change => change.Audit(new("test", "")));

        Assert.Equal(["1 broken", "2 broken"], failures);
        Assert.Equal([1, 2], seen);
        Assert.Null(store.Fault);
    }

    [Fact]
    public async Task The_store_goes_on_writing_while_a_subscriber_is_stuck()
    {
        using var folder = new TempFolder();
        await using var store = new LiteDbStore(folder.Path);
        using var release = new ManualResetEventSlim();
        var feed = new StoreFeed(store, [], (_, failure) => throw failure);
        feed.Applied += _ => release.Wait();

        foreach (var _ in Enumerable.Range(0, 2))
        {
            var change = new Change("test", DateTimeOffset.UnixEpoch);
            change.Audit(new("test", ""));
            Assert.True(await store.TryCommitAsync(change));
        }

        Assert.Equal((2, false), (feed.Sequence, feed.WhenDeliveredAsync().IsCompleted));
        release.Set();
        await feed.WhenDeliveredAsync();
    }
}
