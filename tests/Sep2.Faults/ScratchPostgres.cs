using System.Globalization;
using Npgsql;

namespace Sep2.Faults;

/// <summary>A PostgreSQL of the harness's own, on loopback, so that it can be crashed.</summary>
internal sealed class ScratchPostgres : IAsyncDisposable
{
    /// <summary>A connection string without its host.</summary>
    public const string Login = "Database=postgres;Username=sep2;SSL Mode=Disable";

    private const string Debian = "/usr/lib/postgresql";

    private readonly string _folder = Directory.CreateTempSubdirectory("sep2-postgres-").FullName;

    public int Port { get; } = Host.FreePort();

    /// <summary>The postmaster, and then its children.</summary>
    public IEnumerable<int> Processes =>
        File.ReadLines(Path.Combine(_folder, "data/postmaster.pid")).First() is var id
            ? $"{id} {File.ReadAllText($"/proc/{id}/task/{id}/children")}"
                .Split(' ', StringSplitOptions.RemoveEmptyEntries)
                .Select(text => int.Parse(text, CultureInfo.InvariantCulture))
            : [];

    private string DataFolder => Path.Combine(_folder, "data");

    public async Task CreateAsync()
    {
        await OwnFolderAsync();
        await Host.RunAsync(Tool("initdb", "--auth=trust", "--username=sep2", "--no-sync"));
        await StartAsync();
    }

    /// <summary>Starts as a fresh copy of the primary, which from then on acknowledges no commit that this one lacks.</summary>
    public async Task BecomeStandbyOfAsync(ScratchPostgres primary)
    {
        await OwnFolderAsync();
        if (Directory.Exists(DataFolder))
        {
            Directory.Delete(DataFolder, recursive: true);
        }

        await primary.QueryAsync("alter system set synchronous_standby_names = '*'");
        await primary.QueryAsync("select pg_reload_conf()");
        await Host.RunAsync(
            Tool(
                "pg_basebackup",
                "--host=127.0.0.1",
                $"--port={primary.Port}",
                "--username=sep2",
                "--write-recovery-conf",
                "--checkpoint=fast",
                "--no-sync"
            )
        );
        await StartAsync();
        await Checks.UntilAsync("the standby is synchronous", async () =>
            await primary.QueryAsync(
                "select 1 from pg_stat_replication where sync_state = 'sync' and state = 'streaming'"
            )
                is not null
        );
    }

    public Task PromoteAsync() => Host.RunAsync(Tool("pg_ctl", "promote", "--wait"));

    /// <summary>Also where it runs already.</summary>
    public Task StartAsync() =>
        Checks.UntilAsync("PostgreSQL starts", async () =>
            await Host.TryAsync(Tool("pg_ctl", "status")) is null
            || await Host.TryAsync(
                Tool(
                    "pg_ctl",
                    "start",
                    "--wait",
                    "--log",
                    Path.Combine(_folder, "log"),
                    "-o",
                    $"-p {Port} -h 127.0.0.1 -k ''"
                )
            )
                is null
        );

    /// <param name="mode"><c>immediate</c> is a crash.</param>
    public Task StopAsync(string mode) => Host.TryAsync(Tool("pg_ctl", "stop", "--wait", "--mode", mode));

    public async ValueTask DisposeAsync()
    {
        await StopAsync("immediate");
        Directory.Delete(_folder, recursive: true);
    }

    private Task OwnFolderAsync() =>
        Environment.IsPrivilegedProcess ? Host.RunAsync("chown", "postgres", _folder) : Task.CompletedTask;

    private async Task<object?> QueryAsync(string sql)
    {
        await using var connection = new NpgsqlConnection(
            $"Host=127.0.0.1;Port={Port};{Login};Pooling=false;GSS Encryption Mode=Disable"
        );
        await connection.OpenAsync();
        await using var command = new NpgsqlCommand(sql, connection);
        return await command.ExecuteScalarAsync();
    }

    // PostgreSQL refuses to run as root.
    private string[] Tool(string name, params string[] arguments) =>
        [
            .. Environment.IsPrivilegedProcess ? ["runuser", "-u", "postgres", "--"] : Array.Empty<string>(),
            Directory.Exists(Debian) ? Path.Combine(Directory.GetDirectories(Debian).Max()!, "bin", name) : name,
            "-D",
            DataFolder,
            .. arguments,
        ];
}
