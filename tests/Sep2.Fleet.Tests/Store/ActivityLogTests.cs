using Npgsql;
using Sep2.Storage;

namespace Sep2.Fleet.Tests.Store;

public sealed class ActivityLogTests : EngineTests
{
    [Theory]
    [MemberData(nameof(Engines))]
    public async Task Both_lanes_come_once_and_in_order_at_any_page_length_and_also_from_a_backup(bool postgres)
    {
        await using var store = Open(postgres);
        for (var number = 0; number < 30; number++)
        {
            await store.TryCommitAsync(
                number % 3 == 0 ? With(change => change.Audit(new("test", $"{number}"))) : Posting(1, number, number)
            );
        }

        await store.TryCommitAsync(
            With(change =>
            {
                Enumerable
                    .Range(30, 25_000)
                    .ToList()
                    .ForEach(number => change.Add(Posting(2, number, number).Readings[0]));
                change.Audit(new("test", "25030"));
            })
        );

        var expected = Enumerable.Range(0, 25_031).Select(number => $"{number}").ToList();
        var items = await ActivityAsync(store, limit: 7000);
        Assert.Equal(expected, items.Select(TextOf));
        Assert.Equal(expected[25_000..], (await ActivityAsync(store, items[24_999].Cursor, limit: 1)).Select(TextOf));
        Assert.Equal(11, (await store.Activity.ReadAsync(new(null, 100) { WithReadings = false })).Items.Count);
        Assert.Equal(items[^1].Cursor, await store.Activity.FindEndAsync());

        await using var copy = Copy(postgres);
        Assert.Equal(items[11..], await ActivityAsync(copy, items[10].Cursor, limit: 7000));
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task A_cursor_holds_until_an_item_after_it_expires_and_one_from_after_a_restored_backup_never_does(
        bool postgres
    )
    {
        await using var store = Open(postgres);
        for (var day = 0; day < 4; day++, Clock.Advance(TimeSpan.FromDays(1)))
        {
            await store.TryCommitAsync(Posting(1, day));
        }

        var items = await ActivityAsync(store);
        await store.Activity.ExpireAsync(items[2].Time, TestContext.Current.CancellationToken);

        Assert.Equal(["2", "3"], (await ActivityAsync(store, items[1].Cursor)).Select(TextOf));
        await Assert.ThrowsAsync<ExpiredCursorException>(() => ActivityAsync(store, default(ActivityCursor)));
        await Assert.ThrowsAsync<ExpiredCursorException>(() =>
            store.Activity.ReadSummariesAsync(default(ActivityCursor))
        );

        await using var restored = Copy(postgres);
        await store.TryCommitAsync(Posting(1, 4));
        var lost = await store.Activity.FindEndAsync();
        await Assert.ThrowsAsync<ExpiredCursorException>(() => ActivityAsync(restored, lost));
        await restored.TryCommitAsync(Posting(1, 5));
        await Assert.ThrowsAsync<ExpiredCursorException>(() => ActivityAsync(restored, lost));
    }

    [Fact]
    public async Task A_batch_that_commits_after_a_later_one_is_not_passed_over()
    {
        await using var store = OpenNode();
        var slow = Posting(1, 1);
        await using var connection = Schema.Connect();
        await using var transaction = await connection.BeginTransactionAsync(TestContext.Current.CancellationToken);
        await using var batch = new NpgsqlBatch(connection);
        PostgresActivity.Insert(batch, ActivityFormat.Encode([new(slow, new(default, [], []))], default).Single());
        await batch.ExecuteNonQueryAsync(TestContext.Current.CancellationToken);

        await store.TryCommitAsync(Posting(2, 2));
        var first = Assert.Single(await ActivityAsync(store));
        await transaction.CommitAsync(TestContext.Current.CancellationToken);

        Assert.Equal(("2", "1"), (TextOf(first), TextOf(Assert.Single(await ActivityAsync(store, first.Cursor)))));
    }

    [Fact]
    public async Task Telemetry_is_stored_and_read_while_another_node_holds_the_lock_of_the_orders_and_no_node_follows_it()
    {
        await using var store = OpenNode();
        await using var connection = Schema.Connect();
        await using var transaction = await connection.BeginTransactionAsync(TestContext.Current.CancellationToken);
        connection.Execute("select from head for update");
        var post = Posting(1, 7);
        post.Add(post.Readings[0] with { Series = new(Quantity.V) });
        post.AddSeen(new(new(2), post.Time));

        Assert.True(await store.TryCommitAsync(post));

        var summary = Assert.Single((await store.Activity.ReadSummariesAsync(null)).Summaries);
        Assert.Equal(
            (store.Node, post.Readings[0], post.Seen[0]),
            (summary.Node, Assert.Single(summary.Readings), Assert.Single(summary.Seen))
        );
        Assert.Equal(post.Readings, await store.ReadLatestAsync(new(1)));
        Assert.Equal(0L, Schema.Run("select count(*) from feed"));
    }

    private static string TextOf(ActivityItem item) =>
        item.Record is AuditEntry entry ? entry.Detail : $"{item.Reading!.Reading.Value}";
}
