using System.Globalization;

namespace Sep2.Faults;

/// <summary>A PostgreSQL of the harness's own, on loopback, so that it can be crashed.</summary>
internal sealed class ScratchPostgres : IAsyncDisposable
{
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

    public async Task CreateAsync()
    {
        await (Environment.IsPrivilegedProcess ? Host.RunAsync("chown", "postgres", _folder) : Task.CompletedTask);
        await Host.RunAsync(Tool("initdb", "--auth=trust", "--username=sep2", "--no-sync"));
        await StartAsync();
    }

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

    // PostgreSQL refuses to run as root.
    private string[] Tool(string name, params string[] arguments) =>
        [
            .. Environment.IsPrivilegedProcess ? ["runuser", "-u", "postgres", "--"] : Array.Empty<string>(),
            Directory.Exists(Debian) ? Path.Combine(Directory.GetDirectories(Debian).Max()!, "bin", name) : name,
            "-D",
            Path.Combine(_folder, "data"),
            .. arguments,
        ];
}
