using Npgsql;
using Sep2.Fleet;
using Sep2.Storage;

namespace Sep2Server.Tests.Limits;

public sealed class PostgresLimitTests : IDisposable
{
    private readonly ScratchSchema _schema = new();

    public void Dispose() => _schema.Dispose();

    [Fact]
    public async Task A_read_past_the_pool_names_it_and_the_feed_and_the_writer_go_on()
    {
        await using var store = new PostgresStore(
            $"{_schema.ConnectionString};Maximum Pool Size=8;Timeout=3",
            TimeProvider.System
        );
        var writer = new StoreMemory(store).Writer(TimeProvider.System);
        Task CommitAsync() => writer.CommitAsync("test", change => change.Audit(new("test", "")));
        await CommitAsync();
        await store.CatchUpAsync();

        // The pool serves in order, so the read is behind all of these.
        using var giveUp = new CancellationTokenSource();
        var others = Enumerable
            .Range(0, 8)
            .Select(_ => store.Database.Source.OpenConnectionAsync(giveUp.Token).AsTask())
            .ToList();
        var refusal = await Assert.ThrowsAsync<StoreException>(() => store.CountArchiveAsync(new("audit/")));
        await store.CatchUpAsync();
        await CommitAsync();

        Assert.Contains("Pool Size' (currently 8)", refusal.Message, StringComparison.Ordinal);
        await giveUp.CancelAsync();
        await Task.WhenAll(
            others.Select(other =>
                other.ContinueWith(
                    opened => (opened.IsCompletedSuccessfully ? opened.Result : null)?.Dispose(),
                    TaskScheduler.Default
                )
            )
        );
        Assert.Equal(2, await store.CountArchiveAsync(new("audit/")));
    }

    [Theory]
    [InlineData("Maximum Pool Size=7", "at least 8")]
    [InlineData("Target Session Attributes=primary", "multiple hosts")]
    public void A_connection_string_that_cannot_work_is_refused(string part, string cause)
    {
        var given = $"{_schema.ConnectionString};{part}";

        Assert.Contains(
            cause,
            Assert.Throws<StoreException>(() => new PostgresStore(given, TimeProvider.System)).Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task Of_several_hosts_only_a_primary_is_used()
    {
        var settings = new NpgsqlConnectionStringBuilder(_schema.ConnectionString);
        settings.Host = $"{settings.Host},{settings.Host}";
        await using var store = new PostgresStore(settings.ConnectionString, TimeProvider.System);

        Assert.Equal(
            "primary",
            new NpgsqlConnectionStringBuilder(store.DataSource.ConnectionString).TargetSessionAttributes
        );
    }
}
