using Sep2.Storage;

namespace Sep2.Fleet.Tests.Store;

public sealed class PostgresTests : StoreContract
{
    private readonly ScratchSchema _schema = new();

    internal override string Postgres => _schema.ConnectionString;

    public override void Dispose()
    {
        _schema.Dispose();
        base.Dispose();
    }

    [Fact]
    public async Task A_feed_that_is_too_large_loses_its_oldest_batches_and_their_pages_but_not_the_last_ten_minutes()
    {
        await using var store = new PostgresStore(Postgres, Clock);
        foreach (var import in Enumerable.Range(0, 4))
        {
            var devices = Enumerable.Range(0, 300).Select(number => Device($"d{import}-{number}")).ToList();
            Assert.True(await store.TryCommitAsync(With(change => devices.ForEach(change.Put))));
        }

        await store.Large.MergeAllAsync();
        _schema.Run("update feed set written = written - interval '20 minutes' where last <= 2");
        var bytes = (long)_schema.Run("select sum(octet_length(content)) from prepared_pages")!;
        using var connection = store.Database.OpenForWriting();
        string KeptWithin(long mostBytes)
        {
            FeedTrimming.Run(connection, TimeSpan.FromHours(1), mostBytes);
            return $"{_schema.Run("select min(last) from feed")} {_schema.Run("select count(distinct change) from prepared_pages")}";
        }

        Assert.Equal("1 4", KeptWithin(2 * bytes));
        Assert.Equal("2 3", KeptWithin(bytes * 7 / 8));
        Assert.Equal("3 2", KeptWithin(1));
    }

    [Fact]
    public async Task Nodes_that_start_and_write_together_agree_on_one_order_and_one_winner_even_when_their_connections_drop()
    {
        var connectionString = Postgres;
        var stores = await Task.WhenAll(
            Enumerable.Range(0, 3).Select(_ => Task.Run(() => new PostgresStore(connectionString, Clock)))
        );
        var feeds = Array.ConvertAll(stores, _ => new List<string>());
        stores
            .Zip(feeds)
            .ToList()
            .ForEach(node =>
                new StoreMemory(node.First).Applied += commit =>
                    node.Second.Add($"{commit.Stamp.Sequence} {commit.Writes[0].Record.Path()}")
            );
        async Task RaceAsync(int from)
        {
            var races = await Task.WhenAll(
                Enumerable
                    .Range(from, 40)
                    .Select(n => Task.WhenAll(stores.Select(store => store.TryCommitAsync(Put(Device($"d{n}"))))))
            );
            Assert.All(races, outcomes => Assert.Single(outcomes, won => won));
        }

        await RaceAsync(0);
        _schema.Run(
            $"select pg_terminate_backend(pid, 10000) from pg_stat_activity where application_name = '{Database.SessionsOf(stores[0].Node)}'"
        );
        await RaceAsync(40);
        await Task.WhenAll(stores.Select(store => store.CatchUpAsync().AsTask()));

        Assert.Equal(Enumerable.Range(1, 80).Select(n => $"{n}"), feeds[0].Select(commit => commit.Split(' ')[0]));
        Assert.All(feeds, feed => Assert.Equal(feeds[0], feed));
        Assert.True((await AuditChain.VerifyAsync(stores[0], null)).Intact);
        await Task.WhenAll(stores.Select(store => store.DisposeAsync().AsTask()));
    }

    [Theory]
    [InlineData("update head set sequence = 0", "set back")]
    [InlineData("update feed set token = token + 1", "set back")]
    [InlineData("delete from feed; update head set sequence = 9", "no longer has the changes")]
    public async Task A_node_whose_memory_does_not_join_on_to_the_feed_writes_no_more(string mishap, string cause)
    {
        await using var store = new PostgresStore(Postgres, Clock);
        await store.TryCommitAsync(Put(Device("a")));
        _schema.Run(mishap);

        Assert.Contains(
            cause,
            await store.Lost.WaitAsync(TimeSpan.FromMinutes(1), TestContext.Current.CancellationToken),
            StringComparison.Ordinal
        );
        await Assert.ThrowsAsync<StoreException>(() => store.TryCommitAsync(Put(Device("b"))));
    }

    [Fact]
    public async Task Readings_go_into_weekly_partitions_but_a_wrong_clock_makes_none_and_upkeep_cuts_the_feed()
    {
        await using var store = new PostgresStore(Postgres, Clock);
        foreach (var time in new[] { DateTimeOffset.UnixEpoch, Clock.GetUtcNow().AddDays(-30), Clock.GetUtcNow() })
        {
            await store.TryCommitAsync(
                With(change => change.Add(new(new(1), new(Quantity.W), new(time, TimeSpan.Zero, 1, Quality.Good))))
            );
            await store.TryCommitAsync(Put(Device($"d{time.Ticks}")));
        }

        await store.FoldAsync(TestContext.Current.CancellationToken);
        _schema.Run("update feed set written = written - interval '2 hours' where last = 1");
        await store.KeepUpAsync(Clock.GetUtcNow(), TimeSpan.FromHours(1));

        Assert.Equal(
            "reading_runs_other reading_runs_20291210 reading_runs_20300114",
            _schema.Run("select string_agg(tableoid::regclass::text, ' ' order by time) from reading_runs")
        );
        Assert.Equal(2L, _schema.Run("select min(last) from feed"));
        await store.ExpireAsync(
            new(new(2030, 1, 1, 0, 0, 0, TimeSpan.Zero), TimeSpan.FromHours(1), default),
            TestContext.Current.CancellationToken
        );
        Assert.Equal(DBNull.Value, _schema.Run("select to_regclass('reading_runs_20291210')::text"));
        Assert.Equal(3, (await store.ReadSeriesAsync(new(1), new(Quantity.W), Interval.Always, 9)).Count);
    }

    [Theory]
    [InlineData("insert into migrations (number) values (99)", "format 99")]
    [InlineData("update records set json = 'nonsense'", "is damaged")]
    [InlineData("drop table records", "is damaged")]
    public async Task A_newer_or_damaged_store_is_refused(string mishap, string cause)
    {
        await using (var store = Open())
        {
            await store.TryCommitAsync(Put(Device("a")));
        }

        _schema.Run(mishap);

        Assert.Contains(
            cause,
            (
                await Assert.ThrowsAsync<StoreException>(async () =>
                {
                    await using var store = Open();
                    store.Follow(_ => { });
                })
            ).Message,
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData("postgres://sep2:s3cret@127.0.0.1/sep2")]
    [InlineData("Host=127.0.0.1 Password=s3cret")]
    [InlineData("Host=127.0.0.1;Password=abc;s3cret=1")]
    [InlineData("Host=127.0.0.1;Port=s3cret")]
    [InlineData("Host=127.0.0.1;Password='s3cret")]
    [InlineData("Host=FOLDER;Password=s3cret")]
    public void A_password_is_in_no_message(string given)
    {
        var failure = Assert.Throws<StoreException>(() =>
            new PostgresStore(given.Replace("FOLDER", Folder.Path, StringComparison.Ordinal), Clock)
        );

        Assert.Contains("Storage:Postgres", failure.Message, StringComparison.Ordinal);
        Assert.DoesNotContain("s3cret", failure.ToString(), StringComparison.Ordinal);
    }
}
