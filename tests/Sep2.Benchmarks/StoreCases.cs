using System.Diagnostics;
using Sep2.Fleet;
using Sep2.Storage;

namespace Sep2.Benchmarks;

/// <summary>The store alone, without HTTP or XML: what the sizing of a large fleet is calculated from.</summary>
internal static class StoreCases
{
    private const int Devices = 10_000;
    private const int Rounds = 12;
    private const int SeriesCount = 5;

    /// <summary>The more devices post, the fewer posts of each the journal can gather for one write.</summary>
    public static async Task LiteDbAsync()
    {
        foreach (var (devices, rounds) in new[] { (4000, 256), (50_000, 64), (300_000, 8) })
        {
            var folder = Directory.CreateTempSubdirectory("sep2-benchmark-");
            try
            {
                await using var store = new LiteDbStore(folder.FullName);
                var (start, keys) = (
                    DateTimeOffset.UtcNow.AddDays(-1),
                    Enumerable.Range(0, devices).Select(_ => Key.New()).ToList()
                );
                var (cpu, watch) = (Environment.CpuUsage.TotalTime, Stopwatch.StartNew());
                foreach (
                    var time in Enumerable.Range(0, rounds).Select(round => start.AddSeconds(round * 3600 / rounds))
                )
                {
                    await Load.EachAsync(devices, Meters.AtOnce, async index =>
                        await store.TryCommitAsync(MirrorPost(keys[index], time))
                    );
                }

                // This folds what is left, so that every post is paid for.
                await store.ExpireAsync(new(default, TimeSpan.FromMinutes(15), default), default);
                var (posts, used, elapsed) = (devices * rounds, Environment.CpuUsage.TotalTime - cpu, watch.Elapsed);
                foreach (var key in keys.Take(50))
                {
                    var stored = await store.ReadSeriesAsync(key, new(Quantity.W), Interval.Always, int.MaxValue);
                    _ =
                        stored.Count == rounds
                            ? true
                            : throw new InvalidOperationException(
                                $"A device posted {rounds} readings, and has {stored.Count}."
                            );
                }

                Console.WriteLine(
                    $"  {devices:N0} devices, {rounds} posts each: {posts / elapsed.TotalSeconds:N0} posts a second, {used.TotalMicroseconds / posts:N0} µs of CPU each"
                );
            }
            finally
            {
                folder.Delete(recursive: true);
            }
        }
    }

    /// <summary>An hour of five-minute posts, each of five readings, and then its backup and its roll-up.</summary>
    public static async Task PostgresAsync()
    {
        if (Environment.GetEnvironmentVariable("SEP2_TEST_POSTGRES") is not { Length: > 0 } database)
        {
            Console.WriteLine("  skipped: SEP2_TEST_POSTGRES names no PostgreSQL database");
            return;
        }

        var (schema, folder) = ($"benchmark_{Guid.NewGuid():N}", Directory.CreateTempSubdirectory("sep2-benchmark-"));
        await using var store = new PostgresStore($"{database};Search Path={schema}", TimeProvider.System);
        async Task<double> RunAsync(string sql)
        {
            await using var command = store.DataSource.CreateCommand(sql);
            return await command.ExecuteScalarAsync() is decimal number ? (double)number : 0;
        }

        Task<double> SizeAsync(string table) =>
            RunAsync(
                $"select sum(pg_total_relation_size(oid)) from pg_class where relkind = 'r' and relnamespace = '{schema}'::regnamespace and relname like '{table}%'"
            );
        try
        {
            var (today, readings) = (DateTimeOffset.UtcNow.Floor(TimeSpan.FromDays(1)), Devices * Rounds * SeriesCount);
            var (keys, watch) = (Enumerable.Range(0, Devices).Select(_ => Key.New()).ToList(), Stopwatch.StartNew());
            for (var round = 0; round < Rounds; round++)
            {
                await Task.WhenAll(
                    keys.Select(key => store.TryCommitAsync(Post(key, today.AddHours(-1).AddMinutes(5 * round))))
                );
            }

            Console.WriteLine(
                $"  {Devices * Rounds / watch.Elapsed.TotalSeconds:N0} posts a second, of {SeriesCount} readings each"
            );
            var inPosts = await SizeAsync("posts");
            watch.Restart();
            await store.FoldAsync(default);
            Console.WriteLine($"  packing: {readings / watch.Elapsed.TotalSeconds:N0} readings a second");
            Console.WriteLine(
                $"  {await SizeAsync("reading_runs") / readings:F1} bytes a reading (target: at most 25); {inPosts / readings:F0} until the full hour, and {await SizeAsync("activity") / readings:F0} in the feed"
            );

            folder.CreateSubdirectory("pki");
            watch.Restart();
            var backup = new Backups(folder.FullName, $"{database};Search Path={schema}", TimeProvider.System).Take(
                Path.Combine(folder.FullName, "backup"),
                overwrite: false,
                default
            );
            Console.WriteLine(
                $"  backup: {backup.Readings / watch.Elapsed.TotalSeconds:N0} readings a second, {backup.Bytes / backup.Readings} bytes each"
            );

            watch.Restart();
            var expired = await store.ExpireAsync(new(today, TimeSpan.FromMinutes(15), default), default);
            Console.WriteLine(
                $"  roll-up: {expired.Raw / watch.Elapsed.TotalSeconds:N0} readings a second, {await SizeAsync("interval_runs") / (readings / 3):F0} bytes an interval"
            );
        }
        finally
        {
            await RunAsync($"drop schema {schema} cascade");
            folder.Delete(recursive: true);
        }
    }

    /// <summary>What a 2030.5 post of one reading stores: the reading, and the document that its client can read back.</summary>
    private static Change MirrorPost(Key device, DateTimeOffset time)
    {
        var change = new Change("benchmark", time);
        change.Add(new(device, new(Quantity.W), new(time, TimeSpan.Zero, 44_300, Quality.Good, new(44_300, 0))));
        change.Archive(new DeviceDocument(device, "current", new byte[160]) { AsOf = time });
        return change;
    }

    private static Change Post(Key device, DateTimeOffset time)
    {
        var change = new Change("benchmark", time);
        for (var quantity = 0; quantity < SeriesCount; quantity++)
        {
            var value = Random.Shared.Next(50_000);
            change.Add(
                new(
                    device,
                    new((Quantity)quantity),
                    new(time, TimeSpan.FromMinutes(5), value, Quality.Good, new(value, 0))
                )
            );
        }

        return change;
    }
}
